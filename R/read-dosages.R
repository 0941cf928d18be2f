# Matrices of copies of one allele that have no header: LEA's, pcadapt's and vcftools'.

#' LEA's .lfmm has a row an individual
#' @noRd
read_lfmm <- function(input, options) {
  dosage_markers(oriented_grid(read_numbers(input), "samples", options), options)
}

#' pcadapt's matrix has a row a locus
#' @noRd
read_pcadapt <- function(input, options) {
  dosage_markers(oriented_grid(read_numbers(input), "loci", options), options)
}

#' LEA's .geno has a row a locus, and a character an individual
#' @noRd
read_geno <- function(input, options) {
  dosage_markers(oriented_grid(read_cells(input, ""), "loci", options), options)
}

#' The grid of `cells` whose format has such `rows` (a string), unless the user says otherwise
#' @noRd
oriented_grid <- function(cells, rows, options) {
  grid <- row_grid(cells)
  if (c(options$rows, rows)[1L] == "loci") turn_grid(grid) else grid
}

#' vcftools --012 numbers its rows, and lists their samples and the loci in two files beside it
#' @noRd
read_012 <- function(input, options) {
  cells <- read_numbers(input)
  grid <- row_grid(cells, seq_len(check_widths(cells))[-1L])
  size <- grid_size(grid)
  beside <- function(extension, what) {
    path <- path_beside(sub("[.](gz|zip)$", "", input$file), extension)
    rows <- if (!is.na(path)) read_cells(new_input(path, input$encoding), "\t")
    if (!is.na(path) && length(rows$starts) != size[[what]]) {
      problem <- "It has {size[[what]]} {what}, but {.file {path}} lists {length(rows$starts)}."
      abort_input(input, NULL, problem, "Check that the three files are whole and belong together.")
    }
    rows
  }
  samples <- beside("indv", "samples")
  places <- beside("pos", "loci")
  if (!is.null(places)) {
    grid[c("chrom", "pos")] <- list(cell_column(places, 1L), as_number(cell_column(places, 2L)))
    grid$names <- name_loci(grid[c("names", "chrom", "pos")])
  }
  options <- with_defaults(options, missing = -1, ploidy = 2L)
  dosage_markers(grid, options, if (!is.null(samples)) cell_column(samples, 1L))
}

#' @param names Character or `NULL`: the samples' names.
#' @noRd
dosage_markers <- function(grid, options, names = NULL) {
  groups <- find_groups(options, list(count = length(grid$starts), names = names), grid$input)
  # In these formats 9 goes without saying.
  options$missing <- c(options$missing, if (ploidy_of(options) < 9L) 9)
  count_cells(plain_grid(grid), groups, options, c("dosage", "centred"))
}
