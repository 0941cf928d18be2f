# STRUCTURE: optional rows about the loci, then each individual's labels and alleles, in one row or
# in a row for each gene. The file does not say which; R/read-structure-layout.R weighs that.
read_structure <- function(input, options) {
  cells <- read_numbers(input)
  options$zero_is_missing <- is_stacks(row_texts(keep_rows(cells, 1L))) && is.null(options$missing)
  parts <- split_structure(without_remarks(cells))
  layout <- choose_structure_layout(parts$body, parts$names, options)
  grid <- layout$grid
  groups <- find_groups(options, layout$samples, input)
  recessive <- recessive_alleles(parts$extra, grid, options)
  markers <- if (is.null(recessive)) {
    cure <- "Alleles are whole numbers. Correct that value, or give {.arg label_columns}."
    spell <- function(words) ifelse(is.na(as_number(words)), words, label_text(as_number(words)))
    count_alleles(grid, groups, options, cure, spell)
  } else {
    count_structure_bands(grid, recessive, groups, options)
  }
  structure(markers, layout = layout$rows)
}

is_stacks <- function(lines) {
  grepl("^# *Stacks", lines[1L])
}

#' The parts of a STRUCTURE file's `cells`
#' @return A list: the loci's `names` (or `NULL`), the `extra` rows of numbers under those, and the
#'   grid of the `body`.
#' @noRd
split_structure <- function(cells) {
  width <- body_width(cells)
  first <- cell_row(cells, 1L)
  # Rows of recessive alleles and of map distances may follow the names, with a value a locus.
  is_heading <- cumsum(cells$widths == width) == 0L &
    seq_along(cells$widths) <= 3L &
    cells$widths == cells$widths[1L]
  is_heading[1L] <- is_heading[1L] || is.na(as_number(first[length(first)]))
  heading <- lapply(which(is_heading), cell_row, cells = cells)
  has_names <- is_heading[1L] &&
    (anyNA(as_number(first)) || !anyDuplicated(first) && first[1L] != "-1")
  body <- keep_rows(cells, !is_heading)
  # A row of probabilities may follow each individual, to give its phase.
  short <- which(body$widths != width)
  is_phase <- length(short) > 1L &&
    length(unique(diff(c(0L, short, length(body$widths) + short[1L])))) == 1L &&
    length(unique(body$widths[short])) == 1L &&
    isTRUE(all(abs(as_number(cell_row(body, short[1L])) - 0.5) <= 0.5))
  if (is_phase) {
    inform("Skipped the rows that give each individual's phase.")
    body <- keep_rows(body, -short)
  }
  list(
    names = if (has_names) first,
    extra = lapply(if (has_names) heading[-1L] else heading, as_number),
    body = row_grid(body, seq_len(check_widths(body, width)))
  )
}

#' The width of the rows of individuals, which phase rows may be as many as
#' @noRd
body_width <- function(cells) {
  widths <- unique(rev(cells$widths))
  times <- tabulate(match(cells$widths, widths))
  if (length(cells$widths) > 3L) {
    max(widths[times >= 0.9 * max(times)])
  } else {
    most_common(rev(cells$widths))
  }
}

#' Each locus's recessive allele, or `NULL` if the markers are codominant
#' @param extra A list of the rows of numbers above the individuals.
#' @noRd
recessive_alleles <- function(extra, grid, options) {
  # Distances start with -1, and a missing value stands for no recessive allele.
  rows <- Filter(function(row) !isTRUE(row[1L] == -1) && any(row >= 0, na.rm = TRUE), extra)
  is_recessive <- length(rows) > 0L && !identical(options$type, "codominant")
  if (length(extra) > is_recessive) {
    inform(
      "Skipped {count_of(length(extra) - is_recessive, 'row')} of numbers above the individuals."
    )
  }
  if (is_recessive) {
    rows[[1L]]
  } else if (identical(options$type, "dominant")) {
    numeric(grid_size(grid)[["loci"]])
  }
}

#' An individual has a band if it has any allele but the `recessive` one (numeric, one a locus)
#' @noRd
count_structure_bands <- function(grid, recessive, groups, options) {
  size <- grid_size(grid)
  values <- as_number(grid$words)
  values[values < 0 | is_declared_missing(grid$words, options)] <- NA
  genes <- array(
    values[grid_codes(grid)],
    c(grid$sample_cells, size[[1L]], grid$locus_cells, size[[2L]])
  )
  genes <- matrix(aperm(genes, c(1L, 3L, 2L, 4L)), ncol = prod(size))
  shown <- genes != rep(recessive, each = nrow(genes) * size[[1L]], length.out = length(genes))
  bands <- matrix(
    ifelse(colSums(!is.na(shown)) > 0L, colSums(shown, na.rm = TRUE) > 0L, NA),
    size[[1L]]
  )
  others <- apply(matrix(replace(genes, !shown, NA), ncol = size[[2L]]), 2L, function(x) {
    length(unique(x[!is.na(x)]))
  })
  is_text <- is.na(as_number(grid$words)) & !is_missing_word(grid$words) & count_words(grid) > 0
  if (
    length(recessive) != size[[2L]] ||
      !isTRUE(all(recessive >= 0)) ||
      any(others > 1L) ||
      any(is_text)
  ) {
    abort_input(
      grid$input,
      NULL,
      "It has recessive alleles, but its loci are not all a band and its absence.",
      "Give {.code type = \"codominant\"} to count the alleles as they stand, which ignores null
       alleles."
    )
  }
  colnames(bands) <- every(grid$names, grid$locus_cells)
  count_genotypes(matrix_grid(bands + 0L, grid$input), band_notation, groups)
}
