#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' Tidy a scan
#'
#' `tidy()` gives a row for each variable and locus, and `glance()` a row for each variable.
#'
#' @param x The result of [bayescenv()], [bayescan()] or [cline_scan()].
#' @param fdr A number from 0 to 1: the false discovery rate at which candidates are counted.
#' @param ... Not used.
#' @return Data frames. That of `tidy()` is `as.data.frame(x)`. That of `glance()` has `variable`
#'   and the numbers of `loci` (those fitted), `populations` and `candidates`. Except for
#'   [cline_scan()] it also has the `method`, the prior's `pi` and `p`, the mean population `fst`,
#'   the worst `rhat` and `ess` of any population's beta, the largest `error` of any probability,
#'   and whether the scan is `trusted`.
#' @examples
#' fit <- bayescenv(coastal$markers, coastal$env, method = "quadrature", threads = 2)
#' glance(fit)
#' head(tidy(fit))
#' @name tidiers
NULL

#' @rdname tidiers
#' @export
tidy.bayescenv_fit <- function(x, ...) {
  as.data.frame(x)
}

#' @rdname tidiers
#' @export
tidy.bayescenv_cline <- tidy.bayescenv_fit

#' @rdname tidiers
#' @export
glance.bayescenv_fit <- function(x, fdr = 0.05, ...) {
  data.frame(
    glance.bayescenv_cline(x, fdr),
    method = x$method,
    pi = x$prior$pi,
    p = x$prior$p,
    fst = vapply(x$scans, function(scan) mean(scan$populations$fst), 0, USE.NAMES = FALSE),
    convergence_table(x)[-1L]
  )
}

#' @rdname tidiers
#' @export
glance.bayescenv_cline <- function(x, fdr = 0.05, ...) {
  variables <- names(x$scans)
  data.frame(
    variable = variables,
    loci = length(x$fitted),
    populations = length(x$populations),
    candidates = tabulate(match(candidates(x, fdr)$variable, variables), length(variables))
  )
}
