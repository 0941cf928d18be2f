#' Candidate loci
#'
#' The loci whose q-value is at or under a false discovery rate, best first. Among the loci
#' listed for a variable, the expected share of false discoveries is at most `fdr`, if the model
#' holds.
#'
#' @param fit The result of [bayescenv()], [bayescan()], [cline_scan()] or [read_results()].
#' @param fdr A number from 0 to 1: the false discovery rate.
#' @param model A string: `"env"` for the effect of the environment (the default for
#'   [bayescenv()]), `"locus"` for the locus-specific effect (the default for [bayescan()]), or
#'   `"cline"` for [cline_scan()].
#' @param ... Not used.
#' @return The chosen rows of `as.data.frame(fit)`.
#' @examples
#' fit <- bayescenv(coastal$markers, coastal$env["temperature"], method = "quadrature", threads = 2)
#' candidates(fit, fdr = 0.05)
#' @export
candidates <- function(fit, fdr = 0.05, model, ...) {
  UseMethod("candidates")
}

#' @export
candidates.bayescenv_scan <- function(fit, fdr = 0.05, model = NULL, ...) {
  check_dots_unused(...)
  fit <- as_scan(fit)
  best_rows(fit, choose_test(fit, model), fdr)
}

#' @export
candidates.default <- candidates.bayescenv_scan

#' The rows of the `table` of a result `x` that a `test` calls at the number `fdr`, best first
#' @param test The result of `choose_test()`.
#' @noRd
best_rows <- function(x, test, fdr, table = scan_table(x)) {
  check_number(fdr, 0, 1)
  q <- table[[test$q]]
  rows <- which(q <= fdr)
  table <- table[rows[order(q[rows], scan_ranks(x, test$model)[rows])], , drop = FALSE]
  rownames(table) <- NULL
  table
}
