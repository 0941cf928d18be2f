# Counts of two alleles by population, without names for the loci.

#' BayPass has a row a SNP, with each population's two counts side by side
#' @noRd
read_baypass <- function(input, options) {
  counts <- count_matrix(read_numbers(input))
  check_even(nrow(counts), "column", "BayPass has two for each population", input)
  dim(counts) <- c(2L, nrow(counts) / 2L, ncol(counts))
  paired_markers(aperm(counts, c(2L, 1L, 3L)), NULL, input, options)
}

#' Bayenv has two rows a SNP, and a column a population
#' @noRd
read_bayenv <- function(input, options) {
  counts <- count_matrix(read_numbers(input))
  check_even(ncol(counts), "row", "Bayenv has two for each SNP", input)
  paired_markers(counts, NULL, input, options)
}

#' TreeMix has the populations' names, then a row a SNP with counts such as 12,8
#' @noRd
read_treemix <- function(input, options) {
  cells <- without_remarks(read_cells(input))
  check_widths(cells, cells$widths[1L])
  populations <- cell_row(cells, 1L)
  cells <- keep_rows(cells, -1L)
  halves <- lapply(c("^([^,]+),[^,]+$", "^[^,]+,([^,]+)$"), function(pattern) {
    count_matrix(cells, ifelse(grepl(pattern, cells$words), sub(pattern, "\\1", cells$words), ""))
  })
  check_distinct_populations(populations, input)
  paired_markers(matrix(do.call(rbind, halves), length(populations)), populations, input, options)
}

#' The `cells` as an integer matrix with a column for each of their rows
#' @param words Character: the count that each of the cells' words stands for.
#' @noRd
count_matrix <- function(cells, words = cells$words) {
  grid <- row_grid(cells)
  values <- as_number(words)
  most <- size_limit("genes") / 2
  valid <- !is.na(values) & values >= 0 & values == round(values) & values <= most
  # With equally wide rows, the cells follow each other.
  codes <- if (cells$starts[1L] == 1 && length(cells$codes) == prod(grid_size(grid))) {
    cells$codes
  } else {
    grid_codes(turn_grid(grid))
  }
  counts <- as.integer(replace(values, !valid, NA))[codes]
  if (anyNA(counts)) {
    cell <- find_cell(grid, !valid)
    abort_input(
      cells$input,
      cell$line,
      "{name_some(cell$word)} is not a count.",
      "Counts are whole numbers from 0 to {big_number(most)}. Correct it, or give the file's
       {.arg format}."
    )
  }
  structure(counts, dim = c(length(grid$steps), length(grid$starts)))
}

check_even <- function(count, what, rule, input) {
  if (count %% 2L == 1L) {
    problem <- "It has {count_of(count, what)}, but {rule}."
    abort_input(input, NULL, problem, "Check the file, or give its {.arg format}.")
  }
}

#' Markers from an array of `counts` with a row a population, and then each locus's two alleles
#' @noRd
paired_markers <- function(counts, populations, input, options) {
  dim(counts) <- c(nrow(counts), length(counts) / nrow(counts))
  n_alleles <- rep(2L, ncol(counts) / 2L)
  check_size(n_alleles, nrow(counts), input)
  markers <- name_populations(new_markers(counts, n_alleles, NULL, populations), options$pop)
  if (is.null(options$pool_size)) {
    warn_if_reads(markers)
  }
  markers
}

#' Markers from a list of the `counts` of two alleles, each with a row a population
#' @param map A list with any of the loci's `names`, `chrom` and `pos`.
#' @param ... Passed to `new_markers()`.
#' @noRd
pair_markers <- function(counts, populations, map, input, ...) {
  shape <- dim(counts[[1L]])
  n_alleles <- rep(2L, shape[2L])
  check_size(n_alleles, shape[1L], input)
  check_distinct_populations(populations, input)
  counts <- matrix(as.integer(do.call(rbind, counts)), shape[1L])
  loci <- distinct_locus_names(name_loci(map))
  new_markers(counts, n_alleles, loci, populations, chrom = map$chrom, pos = map$pos, ...)
}

check_distinct_populations <- function(populations, input) {
  if (anyNA(populations)) {
    abort_input(input, NULL, "A population has no name.", "Give each a name of its own.")
  }
  if (anyDuplicated(populations)) {
    problem <- "Two populations are called {name_some(populations[duplicated(populations)], 1L)}."
    abort_input(input, NULL, problem, "Give each a name of its own.")
  }
}

#' Counts of genes add up to twice the individuals typed; reads add up to anything
#' @noRd
warn_if_reads <- function(markers) {
  first <- 2L * utils::head(seq_along(markers$loci), 2000L) - 1L
  totals <- markers$counts[, first, drop = FALSE] + markers$counts[, first + 1L, drop = FALSE]
  spread <- stats::median(apply(totals, 1L, function(x) max(x) / max(1, stats::median(x))))
  if (length(first) >= 10L && mean(totals %% 2L) > 0.25 && spread > 1.3) {
    warn_pooled(
      "These counts look like reads from pools: their totals vary widely, and many are odd."
    )
  }
}
