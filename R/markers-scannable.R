# What every scan asks of its markers.

max_scan_populations <- 2000L
max_scan_individuals <- 5000L

#' `as_markers()`, and the checks that come before the environment is matched
#' @noRd
scannable_markers <- function(markers) {
  markers <- as_markers(markers)
  populations <- length(markers$populations)
  most <- if (is_individuals(markers)) max_scan_individuals else max_scan_populations
  if (populations < 2L || populations > most) {
    abort_scan(c(
      "{.arg markers} has {populations} population{?s}; a scan takes from two to
       {big_number(most)}.",
      i = "Group the samples into populations with {.arg pop} when you read them."
    ))
  }
  markers
}

#' The indices of the loci that enter the fit
#' @param observed Integer: each locus's observed alleles, or -1 where its counts are impossible.
#' @param drop_monomorphic Logical.
#' @noRd
loci_to_fit <- function(markers, observed, drop_monomorphic) {
  if (any(observed < 0L)) {
    abort_scan(c(
      "Locus {name_some(markers$loci[observed < 0L])} has a count that is missing, negative or
       over 100 million.",
      i = "Make the markers again with {.fn read_markers} or {.fn as_markers}."
    ))
  }
  loci <- if (drop_monomorphic) which(observed >= 2L) else seq_along(observed)
  if (length(loci) == 0L) {
    abort_scan(c(
      "No locus has two observed alleles, so there is nothing to scan.",
      i = "Check how the markers were read and filtered, with {.code summary(markers)}."
    ))
  }
  left_out <- length(observed) - length(loci)
  if (left_out > 0L) {
    inform(
      "Left out {big_number(left_out)} {cli::qty(left_out)}{?locus/loci} with fewer than two
            observed alleles; {?its row holds/their rows hold} {.code NA}."
    )
  }
  loci
}

#' What a Rust job reads of the integer `loci` of `markers`. It shares the counts without a copy.
#' @noRd
locus_data <- function(markers, loci) {
  list(
    counts = markers$counts,
    n_alleles = markers$n_alleles,
    populations = markers$populations,
    loci = loci,
    pools = if (markers$type == "pools") unclass(markers)[c("genes", "error_rate")],
    likelihoods = markers[["likelihoods"]]
  )
}

#' Some loci of the result of `locus_data()`, with no more counts than they need
#' @param places Integer, rising: positions in `data$loci`.
#' @noRd
slice_loci <- function(data, places) {
  loci <- data$loci[places]
  data$counts <- data$counts[, columns_of_loci(data$n_alleles, loci), drop = FALSE]
  data$n_alleles <- data$n_alleles[loci]
  data["likelihoods"] <- list(keep_likelihoods(data$likelihoods, length(data$populations), loci))
  data$loci <- seq_along(loci)
  data
}
