# Which row of an environment belongs to which population.

#' The environment of the markers' populations, in their order
#'
#' @param env,variable,categorical As `x`, `variable` and `categorical` in `env_table()`.
#' @param markers A markers object.
#' @param arg String: the argument that gave `env`.
#' @return A data frame of complete, varying columns. Its row names are the markers' populations or,
#'   where those have no names, the environment's.
#' @noRd
env_for_populations <- function(env, markers, variable = "env", categorical = "none", arg = "env") {
  table <- env_table(env, arg, variable, categorical, markers)
  keys <- if (has_row_names(table)) rownames(table)
  populations <- markers$populations
  rows <- match_all_names(
    populations,
    keys,
    markers$named_populations,
    arg,
    "markers",
    "Correct the names, or drop populations with {.code markers[, keep]}.",
    "bayescenv_error_env"
  )
  if (is.null(rows)) {
    rows <- rows_by_prefix(markers[["prefixes"]], keys, arg)
    if (is.null(rows)) {
      rows <- rows_by_position(table, populations, arg)
    }
    if (!is.null(keys)) populations <- keys[rows]
  }
  if (length(rows) < nrow(table)) {
    inform("Ignored the rows of {.arg {arg}} that have no markers: {name_some(keys[-rows])}.")
  }
  table <- droplevels(table[rows, , drop = FALSE])
  rownames(table) <- populations
  check_env_values(table, arg)
}

#' The rows of numbered populations whose samples' names start with the names in `keys`, or `NULL`
#' @param prefixes Character or `NULL`: see `new_markers()`.
#' @noRd
rows_by_prefix <- function(prefixes, keys, arg) {
  if (is.null(prefixes) || is.null(keys)) {
    return(NULL)
  }
  rows <- match_prefixes(prefixes, keys)
  if (!anyNA(rows) && !anyDuplicated(rows)) {
    inform(
      "Matched {.arg {arg}} to the numbered populations by how their samples' names start, such as
       {name_some(keys[rows[1L]])} for the first."
    )
    return(rows)
  }
  # A key that starts several populations' names is no sign of where any of them belongs.
  moved <- which(rows != seq_along(rows) & !rows %in% rows[duplicated(rows)])[1L]
  if (!is.na(moved)) {
    abort_env(c(
      "The samples of population {moved} have names that start with {name_some(keys[rows[moved]])},
       which is row {rows[moved]} of {.arg {arg}}. Other populations match no row.",
      i = "Name the populations in their order, with {.code as_markers(markers, pop = )}."
    ))
  }
}

rows_by_position <- function(table, populations, arg) {
  if (nrow(table) != length(populations)) {
    abort_env(c(
      "{.arg {arg}} has {nrow(table)} value{?s} a variable, but the markers have
       {length(populations)} population{?s}.",
      i = "Give one value a population, in the markers' order or with their names."
    ))
  }
  unnamed <- if (has_row_names(table)) "the markers' populations have" else "it has"
  inform(paste("Matched {.arg {arg}} to populations by position, since", unnamed, "no names."))
  seq_along(populations)
}
