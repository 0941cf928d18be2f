# FSTAT: the numbers of populations, loci, alleles and digits; a line for each locus's name; then
# each individual's population and genotypes.

#' Whether a file's first `lines` are FSTAT's. Some programs leave out the number of alleles.
#' @noRd
is_fstat <- function(lines) {
  fields <- strsplit(trimws(utils::head(lines, 2L)), "[ \t]+")
  length(lines) > 2L &&
    grepl("^\\s*([0-9]+\\s+){2,3}[1-3]\\s*$", lines[1L]) &&
    (length(fields[[2L]]) == 1L || anyNA(as_number(fields[[2L]][1L])))
}

read_fstat <- function(input, options) {
  cells <- read_cells(input)
  sizes <- as_number(cell_row(cells, 1L))
  if (
    !length(sizes) %in% 3:4 ||
      !are_sizes(sizes) ||
      sizes[length(sizes)] > 3L ||
      sizes[2L] >= length(cells$starts) - 1L
  ) {
    problem <- "It does not give the numbers of populations, loci, alleles and digits that follow."
    abort_input(
      input,
      cells$lines[1L],
      problem,
      "Check that the file is whole, and its {.arg format}."
    )
  }
  heading <- seq_len(sizes[2L] + 1L)
  loci <- row_texts(keep_rows(cells, heading[-1L]))
  body <- keep_rows(cells, -heading)
  width <- check_widths(body, max(most_common(body$widths), length(loci) + 1L))
  if (width > length(loci) + 1L) {
    inform("Set aside {count_of(width - length(loci) - 1L, 'column')} after the loci.")
  }
  numbers <- as_number(cell_column(body, 1L))
  stray <- which(!vapply(numbers, are_sizes, NA) | numbers > sizes[1L])[1L]
  if (!is.na(stray)) {
    problem <- "{name_some(cell_row(body, stray)[1L])} is not one of its {sizes[1L]} populations."
    abort_input(input, body$lines[stray], problem, "Correct that row, or the file's first line.")
  }
  if (max(numbers) < sizes[1L]) {
    inform(
      "Its first line promises {sizes[1L]} populations, but the last is {max(numbers)}.
       Check that it is whole."
    )
  }
  grid <- row_grid(body, 1L + seq_along(loci), loci)
  digits <- sizes[length(sizes)]
  # Haploids have one allele's digits.
  options <- with_defaults(options, ploidy = if (all(nchar(sample_genotypes(grid)) <= digits)) 1L)
  count_genotypes(
    grid,
    function(words) digit_notation(words, options, digits),
    find_groups(options, list(count = length(numbers), populations = numbers), input),
    cure = "Correct that value, or the number of digits in the file's first line."
  )
}
