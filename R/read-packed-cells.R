# Tables whose cells hold more than one number, or an allele and its number.

#' The alleles in rows such as `A  C,T  0.1,0.2`
#' @param columns Integer: those of the `table`'s layout.
#' @param k Integer: the one that has the measure.
#' @return A list: each row's `reference` allele, and the others' `rows`, `allele` and `value`.
#' @noRd
plink2_alleles <- function(table, columns, k) {
  alleles <- strsplit(table$text(columns[["allele"]]), ",", fixed = TRUE)
  values <- as.list(table$text(k))
  several <- lengths(alleles) > 1L
  values[several] <- strsplit(as.character(values[several]), ",", fixed = TRUE)
  check_listed(table, lengths(values) == lengths(alleles))
  list(
    reference = table$text(columns[["reference"]]),
    rows = rep(seq_along(alleles), lengths(alleles)),
    allele = unlist(alleles),
    value = unlist(values)
  )
}

#' As `plink2_alleles()`, for rows that end in `A:0.7  C:0.1  T:0.2`, or in the numbers alone
#' @noRd
vcftools_alleles <- function(table, columns, k) {
  listed <- table$numbers(columns[["listed"]])
  room <- (if (is.null(table$widths)) length(table$names) else table$widths) - k + 1L
  check_listed(table, is_count(listed) & listed >= 1 & listed <= room)
  # A site with one allele gets a second, which has no name and no copies.
  rows <- rep(seq_along(listed), pmax(listed - 1, 1))
  place <- sequence(pmax(listed - 1, 1)) + 1L
  text <- rep(".:0", length(rows))
  for (i in seq_len(max(listed))[-1L]) {
    own <- place == i & listed[rows] > 1
    text[own] <- table$text(k + i - 1L)[rows[own]]
  }
  name <- function(text, place) ifelse(grepl(":", text), sub(":[^:]*$", "", text), place)
  list(
    reference = name(table$text(k), "1"),
    rows = rows,
    allele = name(text, place),
    value = sub("^-nan$", "nan", sub("^.*:", "", text))
  )
}

check_listed <- function(table, is_whole) {
  if (!all(is_whole)) {
    problem <- "The row does not have a value for each of its alleles."
    abort_input(table$input, table$lines[!is_whole][1L], problem, "Correct it, or delete it.")
  }
}

#' PoPoolation2 spells out each pool's own major and minor base, and gives each as `reads/depth`
#' @noRd
popoolation_markers <- function(table, columns, options) {
  if (is.null(options$pool_size)) {
    abort_no_pool_size(table$input, "It holds the reads of pools.")
  }
  bases <- c("A", "T", "C", "G")
  pools <- (length(table$names) - columns[["minor"]]) %/% 2L
  counts <- matrix(0, 4L * length(table$lines), pools)
  for (side in 0:1) {
    spelled <- toupper(table$text(columns[[c("major", "minor")[side + 1L]]]))
    check_listed(table, nchar(spelled) %in% pools)
    for (pool in seq_len(pools)) {
      reads <- cell_reads(table, columns[["minor"]] + side * pools + pool, options)[, 1L]
      cells <- 4 * seq_along(reads) - 4 + match(substr(spelled, pool, pool), bases)
      counts[cells[!is.na(cells)], pool] <- reads[!is.na(cells)]
    }
  }
  names <- table$names[columns[["minor"]] + seq_len(pools)]
  names <- if (!all(grepl("^maa.?[0-9]+$", names))) sub("^maa[._]|[._]maa$", "", names)
  pool_row_markers(t(counts), 4L, names, table, seq_len(columns[["major"]]), bases)
}

# Reads of each allele in one cell, such as 31/24 or 31,24,0.
reads_pattern <- "^[0-9]+( ?[/,:|] ?([0-9]+|[.]))+$"

#' The columns of a `table` whose cells hold the reads of each allele, in a table of pools
#' @noRd
reads_columns <- function(table, options) {
  if (is.null(options$pool_size) || !is.null(c(options$depth, options$notation))) {
    return(NULL)
  }
  some <- function(k) {
    text <- utils::head(table$text(k), 1000L)
    text[!is_declared_missing(text, options) & !grepl("^([./,]+|0)$", text)]
  }
  # The last pool shows the mark, so that a locus called 1:5300 is not taken for reads.
  mark <- function(k) {
    text <- some(k)
    is_packed <- grepl(reads_pattern, text)
    if (isTRUE(mean(is_packed) > 0.5)) substr(sub("^[0-9 ]+", "", text[is_packed][1L]), 1L, 1L)
  }
  # GATK and bcftools name the field after each pool.
  fields <- grepl(".[._:]AD$", table$names)
  is_label <- fold_header(table$names) %in%
    unlist(locus_headers) |
    table$names == "" & any(table$names != "") |
    seq_along(fields) <= max(0L, options$label_columns)
  open <- which(!is_label & (fields | !any(fields)))
  last <- Find(function(k) !is.null(mark(k)), utils::tail(open, 10L), right = TRUE)
  if (length(last) == 0L || last == 1L) {
    return(NULL)
  }
  own <- mark(last)
  columns <- open[open >= Find(function(k) identical(mark(k), own), open) & open <= last]
  text <- unlist(lapply(utils::head(columns, 5L), some))
  # Numbers that never pass 2 are genotypes, and those that all start "0," are frequencies.
  if (any(grepl("[3-9]|[0-9]{2}", text)) && !all(grepl("^(0,[0-9]+|1,0+|1)$", text))) columns
}

#' The reads in column `k` of a `table`, as a matrix with its rows and a column an allele
#' @noRd
cell_reads <- function(table, k, options) {
  text <- table$text(k)
  words <- unique(text)
  is_blank <- is_declared_missing(words, options) | grepl("^([./,]+|0)$", words)
  parts <- strsplit(replace(words, is_blank, "0/0"), " ?[/,:|] ?")
  reads <- matrix(0, length(words), min(max(lengths(parts)), size_limit("alleles")))
  is_valid <- is_blank | grepl(reads_pattern, words) & lengths(parts) <= ncol(reads)
  sizes <- lengths(parts) * is_valid
  reads[cbind(rep(seq_along(words), sizes), sequence(sizes))] <- as_number(unlist(parts[is_valid]))
  reads[is.na(reads)] <- 0
  odd <- words[!is_valid | !is_count(rowSums(reads))][1L]
  if (!is.na(odd)) {
    cure <- "Write the reads like {.val 31/24}, or name that value in {.arg missing}."
    abort_cell(table, match(odd, text), k, odd, "the reads of two alleles", cure)
  }
  reads[match(text, words), , drop = FALSE]
}

#' Markers from the `reads_columns()` of a `table` with a row a locus
#' @noRd
cell_reads_markers <- function(table, columns, options) {
  pools <- lapply(columns, cell_reads, table = table, options = options)
  alleles <- max(vapply(pools, ncol, 0L))
  counts <- do.call(
    rbind,
    lapply(pools, function(reads) {
      as.vector(t(cbind(reads, matrix(0, nrow(reads), alleles - ncol(reads)))))
    })
  )
  second <- c(FALSE, TRUE)
  if (alleles == 2L && sum(counts > 0) >= 40L && all(counts[, !second] <= counts[, second])) {
    warn_misread(
      "No cell's first number is above its second, so they were taken as an allele's reads and the
       depth.",
      "If they are the reads of two alleles, give each its own column, such as {.val north.ref}."
    )
    counts[, second] <- counts[, second] - counts[, !second]
  }
  names <- if (any(table$names != "")) label_text(sub("(.)[._:]AD$", "\\1", table$names[columns]))
  pool_row_markers(counts, alleles, names, table, setdiff(seq_along(table$names), columns))
}

#' Markers from `counts` with a row a pool, and so many `alleles` for each row of a `table`
#' @param labels Integer: the table's columns that may describe the loci.
#' @param bases Character or `NULL`: the names of every locus's alleles.
#' @noRd
pool_row_markers <- function(counts, alleles, pools, table, labels, bases = NULL) {
  n_alleles <- rep(alleles, length(table$lines))
  check_size(n_alleles, nrow(counts), table$input)
  check_distinct_populations(pools, table$input)
  map <- row_loci(table, labels)
  loci <- distinct_locus_names(name_loci(map))
  storage.mode(counts) <- "integer"
  new_markers(counts, n_alleles, loci, pools, rep(bases, length(n_alleles)), map$chrom, map$pos)
}
