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
candidates.default <- function(fit, fdr = 0.05, model, ...) {
  abort_argument(fit, "fit", "the result of bayescenv(), bayescan() or cline_scan()")
}

#' The rows of the data frame `table` at or under `fdr`, best first
#' @param q,pep Numeric, one a row. `pep` may be any score that rises with it; it breaks ties in
#'   `q`.
#' @noRd
best_rows <- function(table, q, pep, fdr) {
  check_number(fdr, 0, 1)
  rows <- which(q <= fdr)
  table <- table[rows[order(q[rows], pep[rows])], , drop = FALSE]
  rownames(table) <- NULL
  table
}
