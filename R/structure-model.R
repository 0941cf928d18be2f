# What the tests that allow for structure give to Rust. `vignette("structure-model")` has the model.

# The neutral model is learned from the loci, so there must be enough of them.
fewest_structure_loci <- 50L
fewest_structure_populations <- 3L

#' The numbers that the model neither derives nor learns, by name
#' @noRd
structure_constants <- function() {
  rust_value(rs_constants())
}

#' The result of `locus_data()` for the integer `loci`, with the model's `settings`
#'
#' The loci are put in genome order, or else in that of their names. So linked ones are side by
#' side, and the order in which they were read changes nothing.
#' @param null_loci Logical: are counts to be drawn from the model? That needs normal scores.
#' @noRd
structure_data <- function(markers, loci, null_loci = FALSE) {
  names <- markers$loci[loci]
  keys <- Filter(length, list(markers$chrom[loci], markers$pos[loci], nchar(names, "bytes"), names))
  sorted <- loci[do.call(order, c(keys, method = "radix"))]
  settings <- list(
    constants = structure_constants(),
    samples = as.double(length(markers$populations)),
    individuals = has_single_samples(markers),
    draw = null_loci
  )
  starts <- which(!duplicated(markers$chrom[sorted]))
  c(locus_data(markers, sorted), list(settings = settings, chromosome_starts = starts))
}

#' Whether each sample of the `markers` is one individual. A table of counts does not say so, but
#' the samples' sizes do.
#' @noRd
has_single_samples <- function(markers) {
  columns <- unique(round(seq(1, ncol(markers$counts), length.out = 1000L)))
  is_individuals(markers) || (markers$type != "pools" && max(counts_at(markers, columns)) <= 2L)
}

#' Why the structure cannot be learned from the integer `loci` of `markers`, or `NULL`
#' @noRd
structure_obstacle <- function(markers, loci) {
  testable <- run_job(rs_testable(locus_data(markers, loci), fewest_structure_loci))
  if (testable < fewest_structure_loci) {
    sprintf(
      paste(
        "what is neutral is learned from at least %d polymorphic loci with data in three",
        "populations or more, and these markers have %d"
      ),
      fewest_structure_loci,
      testable
    )
  }
}

#' A covariance `omega` about the plain mean of the `populations` (character), which name it
#' @noRd
centred_covariance <- function(omega, populations) {
  omega <- omega - outer(rowMeans(omega), colMeans(omega), `+`) + mean(omega)
  dimnames(omega) <- list(populations, populations)
  (omega + t(omega)) / 2
}

#' @param converged Logical, by the names of what was learned.
#' @noRd
warn_if_unsettled <- function(converged) {
  if (!all(converged)) {
    warn(
      c(
        "The neutral model had not settled when learning stopped{if (length(converged) > 1L)
         paste(', for', name_some(names(which(!converged))))}.",
        i = "Treat loci near the threshold with caution. Removing rare alleles and thinning linked
             loci usually helps."
      ),
      "bayescenv_warning_convergence"
    )
  }
}
