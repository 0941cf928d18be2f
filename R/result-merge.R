#' Join two scans
#'
#' Puts the results of two scans of the same loci side by side. Give it the scans, and not their
#' tables: those of [bayescenv()] and [bayescan()] have the same columns with different values, so
#' `merge(as.data.frame(x), as.data.frame(y))` matches no rows.
#'
#' @param x,y The results of scans. `y` may also be a data frame.
#' @param ... Passed to [base::merge()], such as `all = TRUE` to keep loci that only one scan has.
#' @param suffixes Two strings: the endings of the columns that both tables have.
#' @return A data frame. Unless you give `by`, rows are matched by locus, position and variable. A
#'   scan with no variable, such as [bayescan()], is matched to every variable of the other. A
#'   region is matched to the same region, or else to its best locus.
#' @examples
#' fit <- bayescenv(coastal$markers, coastal$env["temperature"], method = "quadrature", threads = 2)
#' outliers <- bayescan(coastal$markers, method = "quadrature", threads = 2)
#' both <- merge(fit, outliers, suffixes = c("", "_bayescan"))
#' subset(both, q_locus_bayescan <= 0.05, c(locus, q_env, q_locus_bayescan))
#' @rawNamespace S3method(merge, bayescenv_fit, merge.bayescenv_scan)
#' @rawNamespace S3method(merge, bayescenv_cline, merge.bayescenv_scan)
#' @export
merge.bayescenv_scan <- function(x, y, ..., suffixes = c(".x", ".y")) {
  if (!is.character(suffixes) || length(suffixes) != 2L || anyNA(suffixes)) {
    abort_argument(suffixes, "suffixes", "two strings")
  }
  tables <- list(scan_table(as_scan(x)), if (is.data.frame(y)) y else scan_table(as_scan(y)))
  given <- rlang::names2(list(...))
  if (any(given %in% c("", "by", "by.x", "by.y"))) {
    return(merge(tables[[1L]], tables[[2L]], ..., suffixes = suffixes))
  }
  lacks_variable <- vapply(tables, function(table) is_placeholder(table[["variable"]]), NA)
  if (sum(lacks_variable) == 1L) {
    tables[[which(lacks_variable)]]$variable <- NULL
  }
  shared <- intersect(names(tables[[1L]]), names(tables[[2L]]))
  if (length(shared) == 0L) {
    abort(
      c("The two tables share no column.", i = "Give {.arg by.x} and {.arg by.y}."),
      "bayescenv_error_argument"
    )
  }
  labels <- c("variable", "locus", "chrom", "pos")
  if ("region" %in% shared) {
    labels <- c("variable", "region", "chrom", "start", "end")
  }
  by <- if ("locus" %in% shared) intersect(shared, labels) else shared
  merge(tables[[1L]], tables[[2L]], by = by, ..., suffixes = suffixes)
}
