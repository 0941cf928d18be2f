# What a kind of scan says of itself. `x` is its result. It must have methods for the first five
# generics; the others have defaults.

#' Check the format version of a stored `x`, and return it in the present format
#'
#' What is not a result gives `NULL`.
#' @noRd
scan_upgrade <- function(x) {
  UseMethod("scan_upgrade")
}

#' @export
scan_upgrade.default <- function(x) {
  NULL
}

#' Its data frame: `variable`, then what names a row, then its own columns. See `locus_table()`.
#' @noRd
scan_table <- function(x) {
  UseMethod("scan_table")
}

#' Rows of its `table`, with the columns that users get
#' @noRd
scan_shown <- function(x, table) {
  UseMethod("scan_shown")
}

#' @export
scan_shown.default <- function(x, table) {
  table
}

#' Its tests, from `new_test()`, as a list by the `model` that users give. The first is the default.
#' @noRd
scan_tests <- function(x) {
  UseMethod("scan_tests")
}

#' @param label String: what the test looks for.
#' @param q String: the column of its q-values.
#' @param shown Character: the columns that a summary shows of a candidate, after its variable.
#' @param calibrated String: the `model` of this test once it allows for population structure, which
#'   may be its own. `NULL` if there is none.
#' @param likeliest String or `NULL`. For a test that gives every variable the same q-values, the
#'   column whose highest value picks the one row that stands for a locus.
#' @noRd
new_test <- function(label, q, shown, calibrated = NULL, likeliest = NULL) {
  list(label = label, q = q, shown = shown, calibrated = calibrated, likeliest = likeliest)
}

#' Whether a `test` from `choose_test()` allows for population structure
#' @noRd
allows_for_structure <- function(test) {
  identical(test$calibrated, test$model)
}

#' The q-values by which a `test` calls the rows of a `table`
#' @noRd
test_q <- function(test, table) {
  q <- table[[test$q]]
  if (is.null(test$likeliest)) {
    return(q)
  }
  ranked <- order(-table[[test$likeliest]])
  replace(q, ranked[duplicated(table$locus[ranked])], NA)
}

#' The p-values that allow for structure, one for each row of its table. The QQ plot needs them.
#' @noRd
scan_p_values <- function(x) {
  UseMethod("scan_p_values")
}

#' A score for each row of its table, lowest for the best under the string `model`
#'
#' This orders rows whose q-values tie. See `locus_values()`.
#' @noRd
scan_ranks <- function(x, model) {
  UseMethod("scan_ranks")
}

#' The evidence of each row of its table under the string `model`, which `region_scan()` combines
#' @return A list of `ln_factor` and `ln_prior`: the logs of the Bayes factor and the prior odds.
#'   `NULL` if it has none.
#' @noRd
scan_evidence <- function(x, model) {
  UseMethod("scan_evidence")
}

#' @export
scan_evidence.default <- function(x, model) {
  NULL
}

#' What is reported of the integer `rows` of its `table`, which are its candidates, best first
#' @noRd
scan_findings <- function(x, table, rows) {
  UseMethod("scan_findings")
}

#' @export
scan_findings.default <- function(x, table, rows) {
  table[rows, , drop = FALSE]
}

#' What `print()` and `summary()` say of it, as a list
#'
#' * `title`: a string.
#' * `outline`, `details` and `verdict`: character vectors for `labelled_lines()`, or `NULL`. Only
#'   `summary()` shows the details. The data and the software are added.
#' * `software`: what to add to the package's version, or `NULL`.
#' * `doubts`: sentences that follow the counts of candidates, or `NULL`.
#' * `hints`: further lines that end `print()`, or `NULL`.
#' * `instead`: lines that `print()` gives in place of candidates, or `NULL`.
#' @noRd
scan_description <- function(x) {
  UseMethod("scan_description")
}

#' How far each variable's scan can be trusted: a data frame of `variable` and any figures
#'
#' `new_scan()` keeps this as `diagnostics`.
#' @noRd
scan_diagnostics <- function(x) {
  UseMethod("scan_diagnostics")
}

#' @export
scan_diagnostics.default <- function(x) {
  data.frame(variable = names(x$scans))
}

#' The q-values in its `table` by which each kind of candidate is counted, as a named list
#' @noRd
scan_kinds <- function(x, table) {
  UseMethod("scan_kinds")
}

#' @export
scan_kinds.default <- function(x, table) {
  tests <- scan_tests(x)
  labels <- vapply(tests, function(test) test$label, "")
  stats::setNames(lapply(tests, function(test) table[[test$q]]), labels)
}

#' Its summary's members, given the list of `parts` that every summary has
#' @noRd
scan_summary <- function(x, parts) {
  UseMethod("scan_summary")
}

#' @export
scan_summary.default <- function(x, parts) {
  parts
}

#' The columns that `glance()` adds for it, as a data frame with a row a variable
#' @noRd
scan_glance <- function(x) {
  UseMethod("scan_glance")
}

#' @export
scan_glance.default <- function(x) {
  x$diagnostics[-1L]
}

#' The types of plot that it has (see `plot.bayescenv_scan()`)
#' @noRd
scan_plots <- function(x) {
  UseMethod("scan_plots")
}

#' @export
scan_plots.default <- function(x) {
  c("manhattan", "locus")
}

#' Write it as a C++ program would, and return the paths
#' @param prefix String.
#' @param program `"bayescenv"`, `"bayescan"`, or `NULL` for the one that it stands in for.
#' @noRd
scan_write <- function(x, prefix, program) {
  UseMethod("scan_write")
}

#' @export
scan_write.default <- function(x, prefix, program) {
  abort_layout(c(program, "bayescenv")[1L])
}

abort_layout <- function(program) {
  abort(
    c("The {.val {program}} format has no place for this kind of scan.", i = "Write CSV instead."),
    "bayescenv_error_argument"
  )
}
