# A site with no value of a variable is left out of that variable's scan. Variables that have the
# same sites are scanned together, just as if the markers held no others, and the parts are joined.
# The result keeps the sites and loci of any part, with `NA`s where a variable lacks them.

#' Warn of the populations that have no value in the data frame `table`
#' @param scans String: the scans that they are left out of, or `NULL` for their variables' own.
#' @noRd
warn_of_gaps <- function(table, scans = NULL) {
  groups <- Filter(function(group) length(group$rows) < nrow(table), site_groups(table))
  if (length(groups) == 0L) {
    return(invisible())
  }
  gaps <- vapply(
    utils::head(groups, 10L),
    function(group) {
      sites <- name_some(rownames(table)[-group$rows])
      paste0(name_some(names(table)[group$columns]), ": no value for ", sites, ".")
    },
    ""
  )
  if (is.null(scans)) {
    scans <- "that variable's scan"
  }
  warn(
    c(
      "A site with no value of a variable was left out of {scans}.",
      stats::setNames(sprintf("{gaps[%d]}", seq_along(gaps)), rep("x", length(gaps))),
      x = if (length(groups) > 10L) "Further variables have gaps too.",
      i = "Fill the values in to scan those sites."
    ),
    c("bayescenv_warning_gaps", "bayescenv_warning_env")
  )
}

#' The variables in the data frame `table`, grouped by the sites that have their values
#' @return A list of lists, each of the integer `columns` and `rows`.
#' @noRd
site_groups <- function(table) {
  gaps <- vapply(table, function(values) toString(which(is.na(values))), "")
  lapply(unname(split(seq_along(gaps), match(gaps, gaps))), function(columns) {
    list(columns = columns, rows = unname(which(!is.na(table[[columns[1L]]]))))
  })
}

#' The integer `rows` of the populations of `markers`, which are not copied if that is all of them
#' @noRd
markers_at <- function(markers, rows) {
  if (length(rows) < length(markers$populations)) keep_populations(markers, rows) else markers
}

#' The integer `rows` and `columns` of a scan's `environment` (see `new_scan()`)
#' @noRd
environment_at <- function(environment, rows, columns = seq_along(environment$raw)) {
  raw <- environment$raw
  environment$raw <- structure(
    raw[rows, columns, drop = FALSE],
    sources = if (!is.null(attr(raw, "sources"))) lapply(attr(raw, "sources"), `[`, columns),
    contrast = attr(raw, "contrast")[columns]
  )
  if (!is.null(environment$differentiation)) {
    environment$differentiation <- environment$differentiation[rows, columns, drop = FALSE]
    environment$transforms <- environment$transforms[columns, ]
  }
  if (!is.null(environment$covariates)) {
    environment$covariates <- droplevels(environment$covariates[rows, , drop = FALSE])
  }
  environment
}

#' Scan each group of variables at its own sites
#' @param environment As in `new_scan()`, with `NA`s.
#' @param neutral The result of `neutral_for()`.
#' @param scan A function of `markers`, an `environment` without `NA`s and its `neutral`, and of the
#'   list of the results so far. It gives a result.
#' @param pad A function of one member of a part's `scans`, that part, the joined result, and the
#'   integer place in the part of each of the result's fitted loci. It gives the member for those.
#' @return The result. If sites were left out, its `given_populations` name them and the others.
#' @noRd
scan_by_sites <- function(markers, environment, neutral, scan, pad) {
  if (!anyNA(environment$raw, recursive = TRUE)) {
    return(scan(markers, environment, neutral, list()))
  }
  names <- rownames(environment$raw)
  neutral_at <- function(some, rows) {
    some[c("populations", "named_populations")] <- list(names[rows], TRUE)
    neutral_for(neutral_structure(neutral), some)
  }
  groups <- site_groups(environment$raw)
  parts <- list()
  for (group in groups) {
    some <- markers_at(markers, group$rows)
    own <- environment_at(environment, group$rows, group$columns)
    parts <- c(parts, list(scan(some, own, neutral_at(some, group$rows), parts)))
  }
  x <- parts[[1L]]
  if (length(parts) > 1L) {
    rows <- sort(unique(unlist(lapply(groups, `[[`, "rows"))))
    x$markers <- markers_at(markers, rows)
    x$populations <- names[rows]
    x$environment <- environment_at(environment, rows)
    x["neutral"] <- list(neutral_at(x$markers, rows))
    x <- join_parts(x, parts, pad)
  }
  replace(x, "given_populations", list(names))
}

#' A result `x` with the loci, scans and diagnostics of all the results in the list `parts`
#' @inheritParams scan_by_sites
#' @noRd
join_parts <- function(x, parts, pad) {
  x$fitted <- sort(unique(unlist(lapply(parts, `[[`, "fitted"))))
  padded <- function(part) lapply(part$scans, pad, part, x, match(x$fitted, part$fitted))
  variables <- names(x$environment$raw)
  x$scans <- do.call(c, lapply(parts, padded))[variables]
  diagnostics <- do.call(rbind, lapply(parts, `[[`, "diagnostics"))
  x$diagnostics <- `rownames<-`(diagnostics[match(variables, diagnostics$variable), ], NULL)
  x
}
