fit_format_version <- 2L

#' Build a fit
#'
#' Its fields, besides those of `new_scan()`, `method`, `seed`, `prior` and `control`:
#' * `likelihood`: `"codominant"`, `"dominant"` or `"genotypes"` (Fis estimated).
#' * `environment`: the result of `scan_environment()`; `NULL` for `bayescan()`.
#' * `neutral`: the result of `neutral_for()`, if a structure was given.
#' * `scans`: a list with a member for each variable, by name, which holds
#'     * `posterior`: a matrix, as in R/engine-posterior.R;
#'     * `populations`: a data frame of `beta`, `fst`, `lower` and `upper`; from the sampler also
#'       `rhat`, `ess` and, unless codominant, `fis`.
#'     * `frequencies`: the first allele's posterior means, populations by loci, unless codominant.
#'     * `covariance`: that of the structure, if one was given.
#'     * `p_calibrated`: each locus's p-value against null loci, if the fit was calibrated. For
#'       `bayescan()`, the `inflation` that structure causes instead. Version 1 has neither.
#'
#' A scan by the sampler also has
#' * `mc_error`: a matrix, loci by `model_names`.
#' * `chains`: for each chain, with a row a draw: `ln_likelihood`, `beta`, `moved` (the shares of
#'   `beta` and `loci` that moved), and where they exist `fis` and the locus traces `g` and `alpha`.
#' * `pilot`: `beta_sd`, each beta's conditional standard deviation, and `proposals`, each locus's
#'   `g_mean`, `g_sd`, `alpha_mean` and `alpha_sd`.
#'
#' A scan by quadrature also has `warm_start` and `accuracy`: the errors due to the `grid`, to
#' `beta` and Fis, and to further `alleles` (which version 1 lacks), the most `points` at which a
#' locus was taken, and the `resolution`.
#'
#' @inheritParams fit_scans
#' @param problem The result of `new_problem()`.
#' @param scans A named list, as above.
#' @noRd
new_fit <- function(markers, problem, environment, prior, options, scans, neutral) {
  new_scan(
    c(if (is.null(environment)) "bayescan_fit", "bayescenv_fit"),
    fit_format_version,
    markers,
    problem$loci,
    environment,
    scans,
    method = options$method,
    seed = options$seed,
    prior = prior,
    control = options$control,
    likelihood = problem$likelihood,
    neutral = neutral
  )
}

#' `as_scan()`, for what only a fit has
#' @noRd
check_fit <- function(fit, arg = deparse(substitute(fit))) {
  if (!inherits(fit, "bayescenv_fit")) {
    abort_argument(fit, arg, "the result of bayescenv() or bayescan()")
  }
  as_scan(fit)
}

is_bayescan <- function(fit) {
  inherits(fit, "bayescan_fit")
}

#' @export
scan_upgrade.bayescenv_fit <- function(x) {
  check_format_version(x$format_version, fit_format_version, "This fit")
  if (!inherits(x, "bayescenv_scan")) {
    x$scans <- name_stored_columns(x$scans)
  }
  if (x$format_version == 1L) {
    x$format_version <- 2L
    x$control$calibrate <- TRUE
  }
  x
}

#' @export
scan_table.bayescenv_fit <- function(x) {
  locus_table(x, function(scan) {
    c(locus_columns(scan, x$prior), if (!is_bayescan(x)) list(q_calibrated = calibrated_q(scan)))
  })
}

#' The numeric columns of one member of a fit's `scans`, under its `prior`
#' @noRd
locus_columns <- function(scan, prior) {
  column <- function(name) unname(scan$posterior[, name])
  ln <- ln_probabilities(scan$posterior)
  probability <- lapply(ln, exp)
  # Adding the other models' probabilities keeps digits that 1 - P would lose.
  pep <- function(rival) {
    pmin(pmax(probability$neutral + probability[[rival]], .Machine$double.xmin), 1)
  }
  priors <- model_priors(prior)
  log10_bf <- function(model) {
    ln_odds <- log(priors[[model]] / priors[["neutral"]])
    if (!is.finite(ln_odds)) {
      return(rep(NA_real_, length(ln$neutral)))
    }
    (ln[[model]] - ln$neutral - ln_odds) / log(10)
  }
  mc_error <- function(model) {
    if (is.null(scan$mc_error)) 0 * probability$neutral else unname(scan$mc_error[, model])
  }
  pep_env <- pep("locus")
  pep_locus <- pep("env")
  list(
    prob_neutral = probability$neutral,
    prob_env = probability$env,
    prob_locus = probability$locus,
    pep_env = pep_env,
    q_env = q_values(pep_env),
    pep_locus = pep_locus,
    q_locus = q_values(pep_locus),
    g = column("g"),
    alpha = column("alpha"),
    fst = column("fst"),
    log10_bf_env = log10_bf("env"),
    log10_bf_locus = log10_bf("locus"),
    mc_error_env = mc_error("env"),
    mc_error_locus = mc_error("locus")
  )
}

#' @export
scan_tests.bayescenv_fit <- function(x) {
  tests <- effect_tests(has_env = !is_bayescan(x))
  if (is_calibrated(x)) {
    shown <- c(tests$env$shown, "q_calibrated")
    tests$env <- new_test(tests$env$label, tests$env$q, shown, "calibrated")
    tests$calibrated <- new_test("environment, calibrated", "q_calibrated", shown, "calibrated")
  }
  tests
}

# The log odds against the model rank loci even where their PEPs have reached the floor.
#' @export
scan_ranks.bayescenv_fit <- function(x, model) {
  locus_values(x, function(scan) -model_ln_odds(scan$posterior, sub("calibrated", "env", model)))
}

#' @export
scan_p_values.bayescenv_fit <- function(x) {
  locus_values(x, calibrated_p)
}

#' @export
scan_kinds.bayescenv_fit <- function(x, table) {
  NextMethod()[!names(scan_tests(x)) %in% names(which(model_priors(x$prior) == 0))]
}

#' @export
scan_kinds.bayescan_fit <- function(x, table) {
  signed <- function(is_kind) replace(table$q_locus, !is_kind, NA)
  list(diversifying = signed(table$alpha > 0), balancing = signed(table$alpha <= 0))
}

#' @export
scan_plots.bayescenv_fit <- function(x) {
  c("manhattan", "fst", "locus", "populations", "trace", "prior", if (is_calibrated(x)) "qq")
}
