# The table of `read_results()` stays a data frame, which users may subset and bind. It is turned
# into a scan whenever it is used as one, with a piece of the table for each variable.

#' @rawNamespace S3method(candidates, bayescenv_results, candidates.bayescenv_scan)
#' @rawNamespace S3method(glance, bayescenv_results, glance.bayescenv_scan)
#' @rawNamespace S3method(plot, bayescenv_results, plot.bayescenv_scan)
#' @rawNamespace S3method(tidy, bayescenv_results, tidy.bayescenv_scan)
NULL

#' @export
scan_upgrade.bayescenv_results <- function(x) {
  table <- as.data.frame(x)
  scans <- split(table, factor(table$variable, unique(table$variable)))
  members <- list(scans = scans, columns = table[0L, ], fitted = unique(table$locus))
  structure(members, class = "bayescenv_imported")
}

#' @export
scan_upgrade.bayescenv_imported <- function(x) {
  x
}

#' @export
scan_description.bayescenv_imported <- function(x) {
  list(title = paste("Results of", if ("q_env" %in% names(x$columns)) "BayeScEnv" else "BayeScan"))
}

#' @export
scan_table.bayescenv_imported <- function(x) {
  do.call(rbind, c(list(x$columns), unname(x$scans), make.row.names = FALSE))
}

#' @export
scan_tests.bayescenv_imported <- function(x) {
  effect_tests(has_env = "q_env" %in% names(x$columns))
}

#' The tests of BayeScEnv's models, or of BayeScan's if the logical `has_env` is `FALSE`
#' @noRd
effect_tests <- function(has_env) {
  tests <- list(
    env = new_test("environment", "q_env", c("locus", "prob_env", "q_env", "g", "fst")),
    locus = new_test(
      "locus-specific",
      "q_locus",
      c("locus", "prob_locus", "q_locus", "alpha", "fst")
    )
  )
  tests[c(has_env, TRUE)]
}

#' @export
scan_ranks.bayescenv_imported <- function(x, model) {
  scan_table(x)[[paste0("pep_", model)]]
}

#' @export
scan_plots.bayescenv_imported <- function(x) {
  c("manhattan", "fst")
}
