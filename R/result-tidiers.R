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
#' @param x The result of [bayescenv()], [bayescan()], [cline_scan()] or [read_results()].
#' @param fdr A number from 0 to 1: the false discovery rate at which candidates are counted.
#' @param ... Not used.
#' @return Data frames. That of `tidy()` is `as.data.frame(x)`. That of `glance()` has `variable`
#'   and the numbers of `loci` (those fitted), `populations` and `candidates`. For [bayescenv()]
#'   and [bayescan()] it also has the `method`, the prior's `pi` and `p`, the mean population `fst`,
#'   the worst `rhat` and `ess` of any population's beta, the largest `error` of any probability,
#'   and whether the scan is `trusted`.
#' @examples
#' fit <- bayescenv(coastal$markers, coastal$env, method = "quadrature", threads = 2)
#' glance(fit)
#' head(tidy(fit))
#' @name tidiers
#' @aliases tidy.bayescenv_fit tidy.bayescenv_cline glance.bayescenv_fit glance.bayescenv_cline
NULL

#' @rdname tidiers
#' @export
tidy.bayescenv_scan <- function(x, ...) {
  scan_table(as_scan(x))
}

#' @rdname tidiers
#' @export
glance.bayescenv_scan <- function(x, fdr = 0.05, ...) {
  x <- as_scan(x)
  variables <- names(x$scans)
  called <- best_rows(x, choose_test(x, NULL), fdr)$variable
  data.frame(
    variable = variables,
    loci = length(x$fitted),
    populations = if (is.null(x$populations)) NA_integer_ else length(x$populations),
    candidates = tabulate(match(called, variables), length(variables)),
    scan_glance(x)
  )
}
