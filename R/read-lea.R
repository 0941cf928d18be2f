# LEA's formats hold copies of one allele, with 9 for missing, and no names.

#' A .lfmm file has a row an individual
#' @noRd
read_lfmm <- function(input, options) {
  cells <- read_cells(input)
  lea_markers(row_grid(cells, 0L, check_widths(cells)), options)
}

#' A .geno file has a row a locus, and a character an individual
#' @noRd
read_geno <- function(input, options) {
  cells <- read_cells(input, "")
  samples <- check_widths(cells)
  lea_markers(
    c(
      cells[c("codes", "words", "input")],
      list(
        starts = as.double(seq_len(samples)),
        stride = as.double(samples),
        loci = as.double(length(cells$starts)),
        locus_lines = cells$lines
      )
    ),
    options
  )
}

lea_markers <- function(grid, options) {
  values <- as_number(grid$words)
  missing <- values %in% c(9, -9) | grid$words == "NA"
  notation <- if (identical(options$type, "dominant")) {
    band_notation(values, missing)
  } else {
    dosage_notation(values, missing, c(options$ploidy, 2L)[1L])
  }
  groups <- assign_populations(options$pop, list(count = length(grid$starts)), grid$input)
  count_genotypes(grid, notation, groups, cure = "Correct it, or give {.arg ploidy}; 9 is missing.")
}
