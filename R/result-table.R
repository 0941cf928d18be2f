#' The results of a scan, locus by locus
#'
#' @param x The result of a scan. The columns below are those of [bayescenv()] and [bayescan()];
#'   [cline_scan()] and [outlier_scan()] list their own.
#' @param row.names,optional,... Not used.
#' @return A data frame with a row for each variable and locus, the loci in their input order. Loci
#'   that were left out of the fit have `NA`s.
#'
#' | column | meaning |
#' |---|---|
#' | `variable`, `locus` | names |
#' | `chrom`, `pos` | position, if the markers have it |
#' | `prob_neutral`, `prob_env`, `prob_locus` | posterior probability of each model |
#' | `pep_env`, `pep_locus` | posterior error probability: 1 minus the model's probability |
#' | `q_env`, `q_locus` | q-value: the mean PEP of all loci whose PEP is at most this one's |
#' | `g`, `alpha` | effects, averaged over models; an absent effect counts as 0 |
#' | `fst` | Fst, averaged over models and populations |
#' | `log10_bf_env`, `log10_bf_locus` | Bayes factor against the neutral model, as a logarithm |
#' | `mc_error_env`, `mc_error_locus` | Monte Carlo standard error of the probability |
#' | `q_calibrated` | [bayescenv()] only: the environment's q-value, measured against null loci |
#'
#' A Bayes factor is `NA` if the prior rules either model out. The quadrature's Monte Carlo errors
#' are 0. PEPs stop at 2e-308, the smallest ordinary number; Bayes factors go on.
#'
#' The tables of [bayescenv()] and [bayescan()] have the same columns with different values, so
#' merging them matches no rows. Give the scans themselves to [merge()][merge.bayescenv_scan].
#' @examples
#' fit <- bayescenv(coastal$markers, coastal$env["temperature"], method = "quadrature", threads = 2)
#' head(as.data.frame(fit))
#' @name as.data.frame.bayescenv_fit
#' @export
as.data.frame.bayescenv_scan <- function(x, row.names = NULL, optional = FALSE, ...) {
  x <- as_scan(x)
  scan_shown(x, scan_table(x))
}

#' A row for each variable and locus of a result `x`
#' @param columns_of A function of one of its `scans`, giving a list of columns over the fitted
#'   loci.
#' @noRd
locus_table <- function(x, columns_of) {
  markers <- x$markers
  rows <- fitted_rows(x)
  parts <- lapply(unname(x$scans), function(scan) {
    columns <- columns_of(scan)
    if (anyNA(rows)) lapply(columns, function(column) column[rows]) else columns
  })
  labels <- Filter(length, list(locus = markers$loci, chrom = markers$chrom, pos = markers$pos))
  columns <- c(labels, parts[[1L]])
  if (length(parts) > 1L) {
    columns <- c(lapply(labels, rep, length(parts)), do.call(Map, c(list(c), parts)))
  }
  list2DF(c(list(variable = rep(names(x$scans), each = length(rows))), columns))
}

#' Each locus's place among the fitted ones of a result `x`, or `NA`
#' @noRd
fitted_rows <- function(x) {
  replace(rep(NA_integer_, length(x$markers$loci)), x$fitted, seq_along(x$fitted))
}

#' A value for each row of `locus_table(x)`
#' @param values_of A function of one of the `scans` of `x`, giving a vector over the fitted loci.
#' @noRd
locus_values <- function(x, values_of) {
  rows <- fitted_rows(x)
  unlist(lapply(unname(x$scans), function(scan) values_of(scan)[rows]))
}
