fit_format_version <- 1L

#' Build a fit
#'
#' Its fields, besides the versions, `method`, `seed`, `prior`, `control` and `markers`:
#' * `likelihood`: `"codominant"`, `"dominant"` or `"genotypes"` (Fis estimated).
#' * `fitted`: the indices of the loci that entered the fit. Per-locus parts cover only these.
#' * `populations`: their names, from the environment where the markers have none.
#' * `environment`: the result of `scan_environment()`; `NULL` for `bayescan()`.
#' * `scans`: a list with a member for each variable, by name, which holds
#'     * `posterior`: a matrix, loci by `posterior_columns`;
#'     * `populations`: a data frame of `beta`, `fst`, `lower` and `upper`; from the sampler also
#'       `rhat`, `ess` and, unless codominant, `fis`.
#'
#' A scan by the sampler also has
#' * `mc_error`: a matrix, loci by `model_names`.
#' * `frequencies`: the first allele's posterior means, populations by loci, unless codominant.
#' * `chains`: for each chain, with a row a draw: `ln_likelihood`, `beta`, `moved` (the shares of
#'   betas and of loci that moved), and where they exist `fis` and the locus traces `g` and `alpha`.
#' * `pilot`: `beta_sd`, each beta's conditional standard deviation, and `proposals`, each locus's
#'   mean and standard deviation of g and then of alpha.
#'
#' A scan by quadrature also has `warm_start` and `accuracy`: the errors due to the `grid` and to
#' `beta`, the `points` at which beta was taken, and the `resolution`.
#'
#' @inheritParams fit_scans
#' @param scan The result of `new_scan()`.
#' @param scans A named list, as above.
#' @noRd
new_fit <- function(markers, scan, environment, prior, options, scans) {
  structure(
    list(
      format_version = fit_format_version,
      package_version = unname(getNamespaceVersion("bayescenv")),
      method = options$method,
      seed = options$seed,
      prior = prior,
      control = options$control,
      markers = markers,
      likelihood = scan$likelihood,
      fitted = scan$loci,
      populations = if (is.null(environment)) markers$populations else rownames(environment$raw),
      environment = environment,
      scans = scans
    ),
    class = c(if (is.null(environment)) "bayescan_fit", "bayescenv_fit")
  )
}

#' Refuse what is not a fit that this release can read
#' @noRd
check_fit <- function(fit, arg = deparse(substitute(fit))) {
  if (!inherits(fit, "bayescenv_fit")) {
    abort_argument(fit, arg, "the result of bayescenv() or bayescan()")
  }
  check_format_version(fit$format_version, fit_format_version, "This fit")
  invisible(fit)
}

is_bayescan <- function(fit) {
  inherits(fit, "bayescan_fit")
}

#' The models by which the loci of a result `x` can be ranked, the default first
#' @noRd
models_of <- function(x) {
  if (inherits(x, "bayescenv_cline")) {
    return("cline")
  }
  has_env <- if (is.data.frame(x)) "q_env" %in% names(x) else !is_bayescan(x)
  c(if (has_env) "env", "locus")
}

#' One of the character vector `models`; `NULL` takes the first
#' @noRd
check_model <- function(model, models) {
  if (is.null(model)) models[1L] else check_choice(model, models)
}

#' The name of one of a `fit`'s variables; `NULL` takes the first
#' @noRd
check_variable <- function(fit, variable) {
  if (is.null(variable)) names(fit$scans)[1L] else check_choice(variable, names(fit$scans))
}
