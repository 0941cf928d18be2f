#' Fit again under another prior
#'
#' Repeats a scan, starting from what the first one learned about the populations. With the
#' quadrature that costs a fraction of a new fit, so trying `p = 0` or another `pi` is routine. The
#' sampler has to sample again, so `method = "quadrature"` is the quick way to vary the prior of
#' any fit.
#'
#' @inheritParams bayescenv
#' @param object The result of [bayescenv()] or [bayescan()].
#' @param prior The result of [scan_prior()]. For a [bayescan()] fit it must have `p = 1`,
#'   and the fit's mean of alpha is kept unless you give `alpha_mean`.
#' @param ... Not used.
#' @param prior_odds A number or `NULL`: the prior odds of neutrality, which replace the prior's
#'   `pi`.
#' @param control The result of [scan_control()], or `NULL` for the first fit's settings without its
#'   checkpoint.
#' @return A fit of the same class.
#' @examples
#' fit <- bayescenv(coastal$markers, coastal$env["temperature"], method = "quadrature", threads = 2)
#' candidates(update(fit, prior = scan_prior(p = 0), threads = 2))
#' @importFrom stats update
#' @export
update.bayescenv_fit <- function(
  object,
  prior = object$prior,
  ...,
  prior_odds = NULL,
  method = object$method,
  control = NULL,
  seed = object$seed,
  threads = NULL,
  progress = interactive()
) {
  check_dots_unused(...)
  object <- check_fit(object)
  alpha_chosen <- isTRUE(attr(prior, "alpha_chosen"))
  prior <- check_prior(prior)
  if (!is.null(prior_odds)) {
    prior$pi <- odds_to_pi(prior_odds)
  }
  if (is_bayescan(object) && model_priors(prior)[["env"]] > 0) {
    abort(
      c(
        "A {.fn bayescan} fit has no environment, so its prior must have {.code p = 1}.",
        i = "Use {.code update(fit, prior_odds = )}, or {.fn bayescenv} with an environment."
      ),
      "bayescenv_error_argument"
    )
  }
  if (is_bayescan(object) && !alpha_chosen) {
    prior <- keep_alpha_mean(prior, object$prior$alpha_mean)
  }
  if (is.null(control)) {
    control <- replace(object$control, "checkpoint", list(NULL))
  }
  options <- check_run_options(method, control, seed, threads, progress)
  neutral <- object[["neutral"]]
  fit <- fit_scans(object$markers, object$environment, prior, options, object$scans, neutral)
  fit$given_populations <- object[["given_populations"]]
  add_notes(fit, object$notes[object$notes$stage == "input", ])
}

#' A `prior` whose mean of alpha is the number `kept`, if it had only the default of `scan_prior()`
#' @noRd
keep_alpha_mean <- function(prior, kept) {
  if (prior$alpha_mean == scan_prior()$alpha_mean && prior$alpha_mean != kept) {
    inform(c(
      "The prior mean of alpha stays at {kept}, as in the {.fn bayescan} fit.",
      i = "To change it, give {.arg alpha_mean} to {.fn scan_prior}."
    ))
    prior$alpha_mean <- kept
  }
  prior
}
