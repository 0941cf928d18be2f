# Which row of an environment belongs to which population.

#' The environment of the markers' populations, in their order
#'
#' @param env,variable,categorical As `x`, `variable` and `categorical` in `env_table()`.
#' @param markers A markers object.
#' @param arg String: the argument that gave `env`.
#' @return A data frame of varying columns, which may have `NA`s. Its row names are the markers'
#'   populations or, where those have no names, the environment's.
#' @noRd
env_for_populations <- function(env, markers, variable = "env", categorical = "none", arg = "env") {
  table <- without_labels(env_table(env, arg, variable, categorical, markers), arg)
  if (arg == "env" && !is.null(dim(env))) {
    flag_non_environment(table, "they are scanned", inform, "bayescenv_message_env")
  }
  keys <- if (has_row_names(table)) rownames(table)
  populations <- markers$populations
  rows <- rows_by_site(markers, keys, arg)
  if (is.null(rows)) {
    cure <- "Correct the names, or drop populations with {.code markers[, keep]}."
    cure <- paste(cure, individuals_cure(markers))
    named <- markers$named_populations
    rows <- match_all_names(populations, keys, named, arg, "markers", cure, "bayescenv_error_env")
  }
  if (is.null(rows)) {
    rows <- rows_by_prefix(markers[["prefixes"]], keys, arg)
    if (is.null(rows)) {
      rows <- rows_by_position(table, markers, arg)
    }
    if (!is.null(keys)) populations <- keys[rows]
  }
  if (length(unique(rows)) < nrow(table)) {
    inform("Ignored the rows of {.arg {arg}} that have no markers: {name_some(keys[-rows])}.")
  }
  table <- droplevels(table[rows, , drop = FALSE])
  rownames(table) <- populations
  check_env_values(table, arg, gaps = TRUE)
}

#' The row of each individual's site, or `NULL` unless the `keys` name the sites
#' @noRd
rows_by_site <- function(markers, keys, arg) {
  sites <- if (is_individuals(markers) && !is.null(keys)) individual_sites(markers)
  if (is.null(sites) || count_matches(sites, keys) <= count_matches(markers$populations, keys)) {
    return(NULL)
  }
  cure <- "Give a row for each of the individuals' sites."
  rows <- match_all_names(unique(sites), keys, TRUE, arg, "markers", cure, "bayescenv_error_env")
  inform("Gave each individual the values of its site in {.arg {arg}}.")
  rows[match(sites, unique(sites))]
}

individuals_cure <- function(markers) {
  if (is_individuals(markers)) {
    "{.code read_env(individuals = TRUE)} keeps a row for each individual. A table of sites needs
     each individual's site, as {.arg pop} in {.fn read_markers}."
  }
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

rows_by_position <- function(table, markers, arg) {
  populations <- markers$populations
  unit <- if (is_individuals(markers)) "individual" else "population"
  if (nrow(table) != length(populations)) {
    abort_env(c(
      "{.arg {arg}} has {nrow(table)} value{?s} a variable, but the markers have
       {count_of(length(populations), unit)}.",
      i = "Give one value for each, in the markers' order or with their names.",
      i = individuals_cure(markers)
    ))
  }
  unnamed <- if (has_row_names(table)) paste0("the markers' ", unit, "s have") else "it has"
  inform(paste("Matched {.arg {arg}} to {unit}s by position, since", unnamed, "no names."))
  seq_along(populations)
}
