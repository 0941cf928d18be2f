# GenAlEx: a row with the numbers of loci, samples and populations, and each population's size; a
# row with a title; a header; then each sample's name, its population and its loci.

#' Whether a file's first `lines` are GenAlEx's
#' @noRd
is_genalex <- function(lines) {
  sizes <- as_number(strsplit(gsub("[\" ]", "", substr(lines[1L], 1L, 20000L)), "[,;\t]")[[1L]])
  length(sizes) > 3L &&
    are_sizes(sizes[1:3]) &&
    isTRUE(sum(utils::head(sizes[-(1:3)], sizes[3L])) == sizes[2L] || is.na(sizes[4L])) &&
    any(grepl("^\"?[^-0-9,;\t\"]", lines[2:3]))
}

read_genalex <- function(input, options) {
  cells <- read_sheet(input, c(input$sep, if (!is_excel(input)) genalex_separator(input))[1L])
  sizes <- as_number(cell_row(cells, 1L))
  # The title's row may be blank.
  top <- sum(cells$lines <= cells$lines[1L] + 2L)
  if (!are_sizes(sizes[1:3]) || top < 2L) {
    problem <- "It does not start with its numbers of loci, samples and populations."
    abort_input(input, cells$lines[1L], problem, "Check the file and {.arg format}.")
  }
  body <- keep_rows(cells, -seq_len(top))
  if (length(body$starts) != sizes[2L]) {
    problem <- "Its first row promises {sizes[2L]} samples, but it has {length(body$starts)}."
    abort_input(
      input,
      NULL,
      problem,
      "Correct that number or, if the file is cut short, copy it again."
    )
  }
  header <- cell_row(cells, top)[-(1:2)]
  size <- genalex_columns(header, sizes[1L], options)
  short <- which(body$widths < 2 + size * sizes[1L])[1L]
  if (!is.na(short)) {
    abort_ragged(body, short, 2 + size * sizes[1L])
  }
  columns <- 2L + seq_len(size * sizes[1L])
  grid <- group_cells(plain_grid(row_grid(body, columns, header[columns - 2L])), columns = size)
  groups <- find_groups(options, genalex_samples(body, sizes), input)
  cure <- "Alleles are whole numbers, and 0 is missing. Correct that, or the number of loci."
  # GenAlEx writes bands as 0 and 1, and numbers alleles from 1.
  are_bands <- size == 1L &&
    is.null(options$ploidy) &&
    all(as_number(sample_genotypes(grid)) %in% c(-1:1, NA))
  if (identical(with_defaults(options, type = if (are_bands) "dominant")$type, "dominant")) {
    return(count_genotypes(grid, function(words) band_notation(words, options), groups, cure))
  }
  options$zero_is_missing <- size > 1L || !all(as_number(sample_genotypes(grid)) %in% c(-1:1, NA))
  count_alleles(grid, groups, options, cure)
}

genalex_separator <- function(input) {
  sub("^[^,;\t]*([,;\t]?).*", "\\1", paste0(read_head(input, 1L), ","))
}

#' The columns that each of so many `loci` takes, from the `header` above them
#' @noRd
genalex_columns <- function(header, loci, options) {
  if (!is.null(options$ploidy)) {
    return(options$ploidy)
  }
  # The other columns of a locus have no name, or one like its own. Coordinates may follow a gap.
  groups <- column_groups(c(header, "")[seq_len(min(length(header) + 1L, 2L * loci))])
  named <- which(header != "")
  if (loci > 1L && length(named) > 1L && named[2L] > 2L) {
    named[2L] - 1L
  } else if (!is.null(groups) && groups$columns[1L] == 1L) {
    groups$size
  } else if (loci > 1L && sum(named <= 2 * loci) == 2 * loci) {
    2L
  } else {
    1L
  }
}

genalex_samples <- function(body, sizes) {
  own <- label_text(cell_column(body, 2L))
  counts <- utils::head(sizes[-(1:3)], sizes[3L])
  is_sized <- isTRUE(sum(counts) == length(own))
  blocks <- if (is_sized) rep(seq_along(counts), counts)
  if (all(is.na(own))) {
    own <- blocks
  } else if (is_sized && !identical(match(own, own), match(blocks, blocks))) {
    inform(
      "The populations were taken from its second column, which disagrees with the sizes in its
       first row."
    )
  }
  list(count = length(body$starts), names = cell_column(body, 1L), populations = own)
}
