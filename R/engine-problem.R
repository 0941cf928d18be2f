# A scan is what an engine is given: counts, the loci to use, a prior and, once `fit_scans()` has
# added it, one variable's differentiation as `env`. It shares the markers' counts without a copy.

max_quadrature_genes <- 1e7

max_scan_populations <- 2000L

#' `as_markers()`, and the checks that come before the environment is matched
#' @noRd
scannable_markers <- function(markers) {
  markers <- as_markers(markers)
  populations <- length(markers$populations)
  if (populations < 2L || populations > max_scan_populations) {
    abort_scan(c(
      "{.arg markers} has {populations} population{?s}; a scan takes from two to
       {big_number(max_scan_populations)}.",
      i = "Group the samples into populations with {.arg pop} when you read them."
    ))
  }
  markers
}

abort_scan <- function(message, env = parent.frame()) {
  abort(message, "bayescenv_error_markers", env)
}

#' @param markers A markers object.
#' @param prior The result of `scan_prior()`.
#' @param options The result of `check_run_options()`.
#' @noRd
new_scan <- function(markers, prior, options) {
  survey <- marker_totals(markers)
  loci <- loci_to_fit(markers, survey$observed, options$control$drop_monomorphic)
  likelihood <- choose_likelihood(markers, loci, options$control$estimate_fis)
  obstacle <- quadrature_obstacle(likelihood, max(markers$n_alleles[loci]), max(survey$genes))
  if (options$method == "quadrature" && !is.null(obstacle)) {
    abort(
      c(
        "The quadrature takes biallelic codominant markers, but {obstacle}.",
        i = "Use {.code method = \"rjmcmc\"}.",
        i = if (any(markers$n_alleles > 2L)) {
          "Or keep the biallelic loci, with {.code filter_markers(markers, biallelic = TRUE)}."
        }
      ),
      "bayescenv_error_method"
    )
  }
  list(
    counts = markers$counts,
    n_alleles = markers$n_alleles,
    loci = loci,
    likelihood = likelihood,
    heterozygotes = if (likelihood == "genotypes") markers$heterozygotes,
    prior = c(prior[c("pi", "p", "alpha_mean", "g_max")], options$control["latent_bound"]),
    fis_prior = fis_distribution(prior),
    suits_quadrature = is.null(obstacle),
    genes = sum(survey$largest)
  )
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

#' `"codominant"`, `"dominant"` or `"genotypes"`
#' @param loci Integer: the loci that enter the fit.
#' @param estimate_fis Logical.
#' @noRd
choose_likelihood <- function(markers, loci, estimate_fis) {
  if (!estimate_fis) {
    return(markers$type)
  }
  if (markers$type == "dominant") {
    abort_scan(c(
      "Fis cannot be estimated from dominant markers, which hide heterozygotes.",
      i = "Leave {.arg estimate_fis} out, and give what you know of Fis to {.fn scan_prior}."
    ))
  }
  if (is.null(markers$heterozygotes) || any(markers$n_alleles[loci] > 2L)) {
    abort_scan(c(
      "Estimating Fis needs whole diploid genotypes at biallelic loci, which these markers lack.",
      i = "Read them from a genotype matrix, or leave {.arg estimate_fis} out."
    ))
  }
  "genotypes"
}

#' Why the quadrature cannot take the data, or `NULL`
#' @param alleles,genes Numbers: the most that any locus has.
#' @noRd
quadrature_obstacle <- function(likelihood, alleles, genes) {
  if (likelihood == "dominant") {
    "these are dominant"
  } else if (likelihood == "genotypes") {
    "it cannot estimate Fis"
  } else if (alleles > 2L) {
    paste("a locus here has", alleles, "alleles")
  } else if (genes > max_quadrature_genes) {
    paste("only up to", big_number(max_quadrature_genes), "genes a locus, not", big_number(genes))
  }
}

#' Some of a scan's loci, with no more counts than they need
#' @param places Integer, rising: positions in `scan$loci`.
#' @noRd
slice_scan <- function(scan, places) {
  loci <- scan$loci[places]
  scan$counts <- scan$counts[, columns_of_loci(scan$n_alleles, loci), drop = FALSE]
  scan$n_alleles <- scan$n_alleles[loci]
  scan$loci <- seq_along(loci)
  scan
}
