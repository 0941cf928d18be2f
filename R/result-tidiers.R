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
#' @param x The result of a scan, or of [read_results()].
#' @param fdr A number from 0 to 1: the false discovery rate at which candidates are counted.
#' @param ... Not used.
#' @return Data frames. That of `tidy()` is `as.data.frame(x)`. That of `glance()` has `variable`
#'   and the numbers of `loci` (those fitted), `populations` and `candidates`. For [bayescenv()]
#'   and [bayescan()] it also has the `method`, the prior's `pi` and `p`, the mean population `fst`,
#'   the worst `rhat` and `ess` of any population's beta, the largest `error` of any probability,
#'   whether the scan is `trusted` and, where they are known, the `calibrated` candidates. For
#'   [cline_scan()] and [outlier_scan()] it has the loci `tested`, the number `expected` to be
#'   selected, the `rounds` of learning and whether those `converged`.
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
  as.data.frame.bayescenv_scan(x)
}

#' @rdname tidiers
#' @export
glance.bayescenv_scan <- function(x, fdr = 0.05, ...) {
  x <- as_scan(x)
  variables <- names(x$scans)
  count <- function(test) {
    tabulate(match(best_rows(x, test, fdr)$variable, variables), length(variables))
  }
  test <- choose_test(x, NULL)
  second <- second_opinion(x, test)
  populations <- lengths(lapply(variables, scanned_populations, x = x))
  table <- data.frame(
    variable = variables,
    loci = length(x$fitted),
    populations = if (is.null(x$populations)) NA_integer_ else unname(populations),
    candidates = count(test),
    scan_glance(x)
  )
  if (is.null(second)) table else cbind(table, calibrated = count(second))
}
