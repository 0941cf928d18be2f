outlier_format_version <- 2L

#' Scan a genome for outliers, allowing for structure
#'
#' Finds loci that differ between populations more than their shared history explains, with no
#' environment. Unlike [bayescan()], it does not take the populations as independent. **This test is
#' this package's own**, and has not been peer-reviewed.
#'
#' Each locus's differentiation is measured along the axes of [population_structure()], in units of
#' what drift and sampling give along each. The spread of that measure among neutral loci, and the
#' share and size of the outliers, are learned from the markers. Only excess differentiation is
#' looked for; [bayescan()] also finds too little. `vignette("structure-model")` has the details.
#'
#' An outlier need not be adapted to anything: low recombination, background selection and
#' genotyping faults make outliers too.
#'
#' @inheritParams cline_scan
#' @return An object of class `bayescenv_outliers`, which works with [candidates()], `plot()`,
#'   `summary()`, [tidy()] and [write_results()]. It is plain data, and involves no random numbers.
#'   `as.data.frame()` has a row for each locus, and `merge()` joins it to any other scan's table:
#'
#' | column | meaning |
#' |---|---|
#' | `locus`, `chrom`, `pos` | names and, where known, position |
#' | `prob_outlier` | the posterior probability of excess differentiation |
#' | `q_outlier` | the q-value |
#' | `p_outlier` | the p-value, corrected for the number of alleles |
#' | `log10_bf_outlier` | the Bayes factor against neutrality, as a logarithm |
#' | `block_outlier` | the best locus of its linked block (see [cline_scan()]), which counts once |
#' @examples
#' outliers <- outlier_scan(coastal$markers, threads = 2)
#' outliers
#' head(candidates(outliers))
#' @export
outlier_scan <- function(markers, ..., structure = NULL, threads = NULL, progress = interactive()) {
  check_dots_unused(...)
  threads <- if (!is.null(threads)) check_threads(threads)
  check_flag(progress)
  markers <- scannable_markers(markers)
  with_notes({
    neutral <- neutral_for(structure, markers)
    data <- checked_structure_data(markers, "outlier_scan", neutral, 1L, threads)
    # Under a covariance that is given, the pattern that outliers share is often missed. A panel
    # that is small beside the reference cannot distort one that is learned from both.
    if (length(data$fitted) <= 0.1 * length(data$loci)) {
      data$omega <- NULL
    }
    scan <- run_structure_tests(data, list(outlier_design), threads, progress)[[1L]]
    scan <- drop_reference(scan, data)
    scan$covariance <- centred_covariance(scan$covariance, markers$populations)
    warn_if_unsettled(scan$converged)
    new_scan(
      "bayescenv_outliers",
      outlier_format_version,
      markers,
      data$fitted,
      NULL,
      list(none = scan[setdiff(names(scan), c("allele", "slope", "slope_se", "smoothing"))]),
      given_structure = !is.null(neutral),
      neutral = neutral
    )
  })
}

#' @export
scan_upgrade.bayescenv_outliers <- function(x) {
  check_format_version(x$format_version, outlier_format_version, "This outlier scan")
  # Version 1 has no `block`, so each locus stands alone, and keeps its q-value.
  replace(x, "format_version", outlier_format_version)
}

#' @export
scan_table.bayescenv_outliers <- function(x) {
  locus_table(x, function(scan) {
    list(
      prob_outlier = stats::plogis(scan$ln_odds),
      q_outlier = block_q_values(pep_of(scan$ln_odds), scan[["block"]]),
      p_outlier = scan$p,
      log10_bf_outlier = scan$ln_factor / log(10),
      block_outlier = block_names(x, scan)
    )
  })
}

# A column `variable` would keep its table from merging with those of scans that have variables.
#' @export
scan_shown.bayescenv_outliers <- function(x, table) {
  table[names(table) != "variable"]
}

#' @export
scan_tests.bayescenv_outliers <- function(x) {
  shown <- c("locus", "prob_outlier", "q_outlier", "p_outlier")
  list(outlier = new_test("outlier", "q_outlier", shown, calibrated = "outlier"))
}

#' @export
scan_ranks.bayescenv_outliers <- function(x, model) {
  locus_values(x, function(scan) -scan$ln_odds)
}

#' @export
scan_p_values.bayescenv_outliers <- function(x) {
  locus_values(x, function(scan) scan$p)
}

#' @export
scan_plots.bayescenv_outliers <- function(x) {
  c("manhattan", "locus", "qq")
}

#' @export
scan_description.bayescenv_outliers <- function(x) {
  list(
    title = "Outlier scan (this package's own test, which allows for population structure)",
    outline = describe_neutral(x),
    verdict = describe_learning(x$diagnostics)
  )
}

#' @export
scan_diagnostics.bayescenv_outliers <- function(x) {
  structure_diagnostics(x$scans)
}
