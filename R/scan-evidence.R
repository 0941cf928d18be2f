# Each kind of scan's evidence, as Bayes factors that can be averaged over loci.

# The shifts, in standard deviations, that a selected locus's score is taken to have.
calibrated_shifts <- 2:6

#' @param ln_factor Numeric: the log Bayes factors.
#' @param ln_odds Numeric: the log posterior odds; `NULL` if all loci have one prior.
#' @noRd
new_evidence <- function(ln_factor, ln_odds = NULL) {
  list(
    ln_factor = ln_factor,
    ln_prior = if (is.null(ln_odds)) 0 * ln_factor else ln_odds - ln_factor
  )
}

#' The log Bayes factors of the numeric one-sided `p` values. Neutral loci's factors average 1.
#' @noRd
p_value_factors <- function(p) {
  z <- stats::qnorm(pmin(p, 1 - 1e-9), lower.tail = FALSE)
  ln_mean_exp(lapply(calibrated_shifts, function(shift) shift * z - shift^2 / 2))
}

#' @export
scan_evidence.bayescenv_fit <- function(x, model) {
  if (model == "calibrated") {
    return(new_evidence(p_value_factors(scan_p_values(x))))
  }
  ln_prior <- stats::qlogis(model_priors(x$prior)[[model]])
  new_evidence(
    if (is.finite(ln_prior)) -scan_ranks(x, model) - ln_prior else NA * scan_ranks(x, model)
  )
}

# The file does not hold the prior. If the model is right, the probabilities average to it.
#' @export
scan_evidence.bayescenv_imported <- function(x, model) {
  if (is.null(scan_ranks(x, model))) {
    return(NULL)
  }
  # The programs count 5,000 draws, so they cannot tell a probability from 0 more finely than this.
  least <- 1e-4
  pep <- pmin(pmax(scan_ranks(x, model), least), 1 - least)
  usual <- stats::ave(pep, scan_table(x)$variable, FUN = function(pep) mean(pep, na.rm = TRUE))
  new_evidence(stats::qlogis(usual) - stats::qlogis(pep))
}

# Along a chain of populations, the scan learns a part of the neutral tail as outliers, and its own
# Bayes factors then average well over 1. Those of its p-values do not.
#' @export
scan_evidence.bayescenv_outliers <- function(x, model) {
  list(
    ln_factor = p_value_factors(scan_p_values(x)),
    ln_prior = locus_values(x, function(scan) scan$ln_odds - scan$ln_factor)
  )
}

#' @export
scan_evidence.bayescenv_cline <- function(x, model) {
  ln_odds <- -scan_ranks(x, model)
  if (x$joint) {
    ln_prior <- joint_ln_prior(x, model)
    # A locus that went to an alike variable may count against this one, but never for it.
    ceded <- which(ln_odds == -Inf)
    ln_odds[ceded] <- pmin(-scan_ranks(x, "cline")[ceded], ln_prior[ceded])
    return(new_evidence(ln_odds - ln_prior, ln_odds))
  }
  ln_factor <- locus_values(x, function(scan) scan$ln_factor)
  # The first release kept no Bayes factors.
  if (all(is.na(ln_factor))) {
    new_evidence(p_value_factors(scan_p_values(x)))
  } else {
    new_evidence(ln_factor, ln_odds)
  }
}

#' The prior odds that go with the posterior odds of a joint scan `x` under the string `model`
#' @noRd
joint_ln_prior <- function(x, model) {
  own <- lapply(rival_scans(x), function(scan) {
    neutral <- stats::plogis(-scan$any, log.p = TRUE)
    odds <- exp(stats::plogis(scan$ln_odds, log.p = TRUE) - neutral - scan$ln_factor)
    replace(odds, is.na(odds), 0)[fitted_rows(x)]
  })
  alike <- alike_variables(x)
  prior_odds <- function(variable) {
    counted <- switch(model, cline = names(own) == variable, alike = alike[, variable], any = TRUE)
    Reduce(`+`, own[counted]) / Reduce(`+`, own[!counted], 1)
  }
  log(unlist(lapply(names(x$scans), prior_odds)))
}
