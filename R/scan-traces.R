#' Chain traces for coda and posterior
#'
#' A fit by the sampler converts with `coda::as.mcmc.list()`, `coda::as.mcmc()` (the first chain),
#' `posterior::as_draws()` and the other `as_draws_*()` functions.
#'
#' @param x The result of [bayescenv()] or [bayescan()] with `method = "rjmcmc"`.
#' @param variable A string, or `NULL` for the fit's first variable.
#' @param ... Not used.
#' @return The draws of `log_likelihood` and of each population's `fst`; of its `fis`, where that is
#'   modelled; and, after `scan_control(locus_traces = TRUE)`, of each locus's `alpha` and `g`.
#' @examplesIf requireNamespace("coda", quietly = TRUE)
#' fit <- bayescan(coastal$markers[1:200, ], control = scan_control(draws = 1000), threads = 2)
#' coda::effectiveSize(coda::as.mcmc.list(fit))
#' @name traces
NULL

#' A matrix of draws for each chain of one `variable` of a `fit`
#' @noRd
chain_draws <- function(fit, variable = NULL) {
  fit <- check_fit(fit)
  variable <- check_variable(fit, variable)
  chains <- fit$scans[[variable]]$chains
  if (is.null(chains)) {
    abort(
      c(
        "The quadrature makes no draws, so this fit has no traces.",
        i = "Use {.code method = \"rjmcmc\"} if you need them."
      ),
      "bayescenv_error_method"
    )
  }
  populations <- scanned_populations(fit, variable)
  own <- !is.na(fit$scans[[variable]]$posterior[, 1L])
  loci <- fit$markers$loci[fit$fitted[own]]
  lapply(chains, function(chain) {
    named <- function(draws, what, names) {
      if (!is.null(draws)) `colnames<-`(draws, paste0(what, "[", names, "]"))
    }
    cbind(
      log_likelihood = chain$ln_likelihood,
      named(chain$fis, "fis", populations),
      named(stats::plogis(chain$beta), "fst", populations),
      named(chain$alpha[, own, drop = FALSE], "alpha", loci),
      if (!is_bayescan(fit)) named(chain[["g"]][, own, drop = FALSE], "g", loci)
    )
  })
}

#' The sweep of each draw, counted from the start of burn-in
#' @noRd
draw_sweeps <- function(control) {
  control$burn_in + as.double(control$thin) * seq_len(control$draws)
}

#' @rdname traces
#' @exportS3Method coda::as.mcmc.list
as.mcmc.list.bayescenv_fit <- function(x, variable = NULL, ...) {
  chains <- chain_draws(x, variable)
  start <- draw_sweeps(x$control)[1L]
  coda::mcmc.list(lapply(chains, coda::mcmc, start = start, thin = x$control$thin))
}

#' @rdname traces
#' @exportS3Method coda::as.mcmc
as.mcmc.bayescenv_fit <- function(x, variable = NULL, ...) {
  as.mcmc.list.bayescenv_fit(x, variable)[[1L]]
}

#' @rdname traces
#' @exportS3Method posterior::as_draws
as_draws.bayescenv_fit <- function(x, variable = NULL, ...) {
  chains <- chain_draws(x, variable)
  draws <- array(unlist(chains), c(dim(chains[[1L]]), length(chains)))
  dimnames(draws) <- list(NULL, colnames(chains[[1L]]), NULL)
  posterior::as_draws_array(aperm(draws, c(1L, 3L, 2L)))
}
