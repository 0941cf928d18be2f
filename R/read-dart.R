# The reports of Diversity Arrays Technology: rows about the plates, a header, and then one or two
# rows a locus, each with the locus's metrics and a column a sample.

dart_ids <- c("alleleid", "cloneid", "markername")

is_dart <- function(lines) {
  lines <- utils::head(lines, 12L)
  any(grepl(
    "^[\" ]*(AlleleID|CloneID|MarkerName)[\" ]*[,;\t].*(CallRate|AlleleSequence)",
    lines,
    ignore.case = TRUE
  ))
}

read_dart <- function(input, options) {
  cells <- read_sheet(input)
  top <- which(fold_header(utils::head(cell_column(cells, 1L), 20L)) %in% dart_ids)[1L]
  if (is.na(top)) {
    problem <- "It has no header that starts with AlleleID or CloneID."
    abort_input(input, NULL, problem, "Check the file and {.arg format}.")
  }
  header <- cell_row(cells, top)
  header <- header[seq_len(max(which(header != "")))]
  body <- keep_rows(cells, -seq_len(top))
  check_widths(body, max(length(header), most_common(body$widths)))
  table <- row_grid(body, seq_along(header), header)
  metrics <- seq_len(c(options$label_columns, count_dart_metrics(cells, top, header))[1L])
  column <- function(pattern) {
    found <- grep(pattern, header[metrics], ignore.case = TRUE)
    if (length(found) > 0L) grid_column(table, found[1L])
  }
  grid <- turn_grid(
    new_grid(body, body$starts, seq_along(header)[-metrics] - 1, body$lines),
    grid_column(table, 1L)
  )
  places <- list(label_text(column("^Chrom(?:_|$)")), as_number(column("^ChromPos(Snp)?(_|$)")))
  if (all(lengths(places) > 0L)) {
    grid[c("chrom", "pos")] <- list(places[[1L]], replace(places[[2L]], places[[2L]] %in% 0, NA))
  }
  samples <- list(count = length(grid$starts), names = header[-metrics])
  count_dart(plain_grid(grid), column("^SNP$"), find_groups(options, samples, input), options)
}

#' How many columns come before the samples. The rows above the header have a star in each.
#' @noRd
count_dart_metrics <- function(cells, top, header) {
  stars <- if (top > 1L) which(cell_row(cells, 1L) == "*")
  last <- "^(repavg|reproducibility|callrate|avgcount|avgpic|pic(ref|snp|$)|ratioavg|totalpic|qpmr)"
  max(1L, if (length(stars) > 0L) stars else grep(last, fold_header(header)))
}

#' @param changes Character or `NULL`: each row's SNP, such as `19:C>T`. SilicoDArT has none.
#' @noRd
count_dart <- function(grid, changes, groups, options) {
  used <- count_words(grid) > 0
  values <- as_number(grid$words[used])
  if (any(values > 2, na.rm = TRUE)) {
    problem <- "It is a DArT report of read counts, not of genotypes."
    abort_input(grid$input, NULL, problem, "Use the SNP or SilicoDArT report of the same order.")
  }
  has_snps <- !is.null(changes) ||
    2 %in% values ||
    any(grepl("[ACGT]>[ACGT]", utils::head(grid$names)))
  if (identical(options$type, "dominant") || is.null(options$type) && !has_snps) {
    markers <- count_genotypes(
      grid,
      function(words) band_notation(words, options),
      groups,
      used = used
    )
    return(structure(markers, layout = "SilicoDArT"))
  }
  # The reference allele's row, which has no SNP, comes before the other's.
  is_reference <- if (is.null(changes)) grepl("--[0-9]+:", grid$names) else is_missing_word(changes)
  layout <- "one row a locus"
  codes <- c("0" = 0, "2" = 1, "1" = 2)
  if (any(is_reference) && !2 %in% values) {
    odd <- which(c(is_reference, TRUE) != rep_len(c(TRUE, FALSE), length(is_reference) + 1L))[1L]
    if (!is.na(odd)) {
      line <- grid$column_lines[min(odd, length(is_reference))]
      abort_input(
        grid$input,
        line,
        "A locus lacks one of its two rows.",
        "Keep the rows in DArT's pairs."
      )
    }
    grid <- join_pairs(grid)
    changes <- changes[!is_reference]
    layout <- "two rows a locus"
    codes <- c("1/0" = 0, "1/1" = 1, "0/1" = 2)
  }
  notate <- function(words) {
    is_missing <- words %in%
      "0/0" |
      is_declared_missing(sub("/.*", "", words), options) |
      is_declared_missing(sub(".*/", "", words), options)
    notation <- dosage_notation(
      ifelse(is_missing, "", ifelse(words %in% names(codes), codes[words], "x")),
      list()
    )
    replace(notation, "expected", "one of DArT's genotypes")
  }
  is_named <- length(changes) > 0L && all(grepl("[ACGT]>[ACGT]$", changes))
  alleles <- if (is_named) {
    as.vector(rbind(sub(".*(.)>.$", "\\1", changes), sub(".*>", "", changes)))
  }
  structure(count_genotypes(grid, notate, groups, alleles = alleles), layout = layout)
}

#' A `grid` in which each two columns of another are one, with words such as `1/0`
#' @noRd
join_pairs <- function(grid) {
  used <- which(count_words(grid) > 0)
  # A few words make few pairs. More can only be errors, which the last stands for.
  kept <- utils::head(used, 30L)
  place <- match(seq_along(grid$words), kept, length(kept) + 1L)
  words <- c(grid$words[kept], "...")
  first <- keep_cells(grid, columns = c(TRUE, FALSE))
  second <- keep_cells(grid, columns = c(FALSE, TRUE))
  codes <- place[grid_codes(first)] + length(words) * (place[grid_codes(second)] - 1L)
  joined <- column_grid(
    codes,
    as.vector(outer(words, words, paste, sep = "/")),
    grid_size(first),
    second$names,
    grid$input
  )
  parts <- c("lines", "column_lines", "chrom", "pos")
  replace(joined, parts, second[parts])
}
