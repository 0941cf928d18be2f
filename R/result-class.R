# Every scan gives a list of class `bayescenv_scan`, after a class of its own. Tables, candidates,
# summaries, plots and files are written once, for that parent. A kind of scan says how it differs
# in its methods for the generics of R/result-generics.R.

#' Build a scan's result
#'
#' It gains `package_version`, `diagnostics` and `notes` (see `with_notes()`).
#' @param class Character: its own classes.
#' @param version Integer: the format version of that class.
#' @param markers A markers object.
#' @param fitted Integer: the loci that entered the scan. Per-locus parts cover only these.
#' @param environment `NULL`, or a list of data frames: `raw` has a row a population and a column a
#'   variable; `differentiation` is likewise, and `transforms` has a row a variable.
#' @param scans A list with each variable's result, by name. With no variable, its name is `"none"`.
#' @param ... Further members.
#' @noRd
new_scan <- function(class, version, markers, fitted, environment, scans, ...) {
  members <- list(
    format_version = version,
    package_version = unname(getNamespaceVersion("bayescenv")),
    ...,
    markers = markers,
    fitted = fitted,
    # The environment has the populations' names where the markers only number them.
    populations = if (is.null(environment)) markers$populations else rownames(environment$raw),
    environment = environment,
    scans = scans
  )
  adopt_scan(structure(members, class = class))
}

#' Give `x` the parent class, and the members that come with it
#' @noRd
adopt_scan <- function(x) {
  class(x) <- c(class(x), "bayescenv_scan")
  x$diagnostics <- scan_diagnostics(x)
  x$notes <- new_notes()
  x
}

#' Refuse what is not a result that this release can read, and bring an older one up to date
#'
#' Every function that takes a result from a user starts with this.
#' @noRd
as_scan <- function(x, arg = deparse(substitute(x))) {
  scan <- scan_upgrade(x)
  if (is.null(scan)) {
    abort_argument(x, arg, "the result of a scan, such as bayescenv(), bayescan() or cline_scan()")
  }
  if (!is.null(scan$markers)) {
    scan$markers <- check_markers(scan$markers)
  }
  if (inherits(scan, "bayescenv_scan")) scan else adopt_scan(scan)
}

#' The test of a result `x` that the string `model` names; `NULL` takes the first
#' @return The result of `new_test()`, with its `model`.
#' @noRd
choose_test <- function(x, model) {
  tests <- scan_tests(x)
  model <- if (is.null(model)) names(tests)[1L] else check_choice(model, names(tests))
  c(tests[[model]], model = model)
}

#' The name of one of a `fit`'s variables; `NULL` takes the first
#' @noRd
check_variable <- function(fit, variable) {
  if (is.null(variable)) names(fit$scans)[1L] else check_choice(variable, names(fit$scans))
}

#' The names of the populations that were scanned for the string `variable` of a result `x`
#' @noRd
scanned_populations <- function(x, variable) {
  values <- x$environment$raw[[variable]]
  if (is.null(values)) x$populations else x$populations[!is.na(values)]
}

#' Whether the character vector or factor `variable` is only the placeholder of a scan that has none
#' @noRd
is_placeholder <- function(variable) {
  all(variable == "none")
}

#' A result `x` with only the scans of the character vector `variable`; `NULL` keeps all
#' @noRd
keep_variables <- function(x, variable) {
  if (is.null(variable)) {
    return(x)
  }
  known <- names(x$scans)
  if (!is.character(variable) || length(variable) == 0L || !all(variable %in% known)) {
    abort_argument(variable, "variable", paste("among", name_some(known, 20L)))
  }
  variable <- unique(variable)
  rows <- match(variable, known)
  if (isTRUE(x[["joint"]])) {
    x$rivals <- rival_scans(x)
  }
  x$scans <- x$scans[variable]
  x$diagnostics <- x$diagnostics[rows, , drop = FALSE]
  if (!is.null(x$environment$differentiation)) {
    x$environment$differentiation <- x$environment$differentiation[variable]
    x$environment$transforms <- x$environment$transforms[rows, ]
  }
  x
}

#' Every variable's scan in a joint scan `x`, even if `keep_variables()` has dropped some
#' @noRd
rival_scans <- function(x) {
  if (is.null(x[["rivals"]])) x$scans else x[["rivals"]]
}
