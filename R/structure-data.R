# The loci that a scan is given, once they are known to be enough and to fit in memory.

#' `structure_data()` for the polymorphic loci, if they are enough and fit in memory
#'
#' It also has the `fitted` loci of `markers`. Any reference loci come after those in its counts.
#' @param caller String: the function that the user called.
#' @param neutral The result of `neutral_for()`.
#' @param tests Integer: how many variables are tested.
#' @param threads A whole number or `NULL`.
#' @noRd
checked_structure_data <- function(markers, caller, neutral, tests, threads) {
  loci <- loci_to_fit(markers, marker_totals(markers)$observed, TRUE)
  fitted <- loci <- without_error_sites(markers, loci)
  if (!is.null(neutral$reference)) {
    markers <- join_reference(markers, fitted, neutral$reference)
    loci <- seq_along(markers$loci)
  }
  obstacle <- structure_obstacle(markers, loci)
  if (!is.null(obstacle)) {
    abort_scan(c(
      "{.fn {caller}} cannot run: {obstacle}.",
      i = if (caller != "population_structure") {
        "To judge a few loci against others, give {.code structure = population_structure(others)}."
      },
      i = "{.fn bayescenv} and {.fn bayescan} take fewer."
    ))
  }
  data <- structure_data(markers, loci)
  check_memory(
    structure_memory(data, tests, check_threads(threads)),
    c(i = if (tests > 1L) "Scan fewer variables at a time.", i = "Use fewer threads or loci.")
  )
  c(data, list(omega = neutral$omega, fitted = fitted))
}

#' The bytes that learning and scoring take at their peak, beyond the markers
#' @param data The result of `locus_data()`.
#' @param tests,threads Integers: their numbers, or 0 if no loci are scored.
#' @noRd
structure_memory <- function(data, tests, threads) {
  populations <- length(data$populations)
  n_alleles <- data$n_alleles[data$loci]
  alleles <- sum(as.double(n_alleles) - (n_alleles == 2L))
  constants <- structure_constants()
  is_low_rank <- isTRUE(data$settings$individuals) && populations > constants$few_individuals
  # Up to nine matrices hold a value for each cell, and three a value for each scale.
  allele <- (if (is_low_rank) 60 else 72) * populations + 480
  sample <- min(alleles, constants$sample) * (allele + 400 + 16 * tests)
  together <- if (is_low_rank) min(threads, 4) else threads
  stretches <- min(alleles, together * rs_stretch() * alleles / length(n_alleles)) * allele
  squares <- if (is_low_rank) 32 + 24 * tests else 160 + 56 * tests
  max(sample, stretches) + squares * populations^2 + alleles * (100 + 250 * tests)
}
