# BayPass: a row a SNP, with each population's counts of its two alleles side by side.
read_baypass <- function(input, options) {
  cells <- read_cells(input)
  width <- check_widths(cells)
  if (width %% 2L == 1L) {
    abort_input(
      input,
      cells$lines[1L],
      "It has {width} column{?s}, but BayPass has two for each population.",
      "Check the file, or give its {.arg format}."
    )
  }
  values <- as_number(cells$words)
  valid <- !is.na(values) & values >= 0 & values == round(values) & values <= most_genes / 2
  counts <- as.integer(replace(values, !valid, NA))[cells$codes]
  if (anyNA(counts)) {
    cell <- which(is.na(counts))[1L]
    abort_input(
      input,
      cells$lines[findInterval(cell, cells$starts)],
      "{name_some(cells$words[cells$codes[cell]])} is not a count.",
      "BayPass counts are whole numbers from 0 to {big_number(most_genes / 2)}. Correct it, or give
       the file's {.arg format}."
    )
  }
  n_alleles <- rep(2L, length(cells$starts))
  check_size(n_alleles, width / 2L, input)
  dim(counts) <- c(2L, width / 2L, length(n_alleles))
  counts <- aperm(counts, c(2L, 1L, 3L))
  dim(counts) <- c(width / 2L, 2L * length(n_alleles))
  name_populations(new_markers(counts, n_alleles), options$pop)
}
