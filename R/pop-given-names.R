#' A vector of `count` names, from `x`: itself, or the path of a file with one a line
#' @noRd
given_names <- function(x, count, arg = deparse(substitute(x))) {
  if (is.null(x)) {
    return(NULL)
  }
  names <- if (is_path(x, count)) read_names(new_input(x, arg = arg), count) else x
  if (!is.atomic(names) || length(names) != count || anyNA(names)) {
    abort(
      c(
        "{.arg {arg}} must give {count} name{?s}, none missing, but it has
         {length(names)} value{?s}.",
        i = "Give them in the file's order."
      ),
      "bayescenv_error_argument"
    )
  }
  as.character(names)
}

#' Whether `x`, which should describe `count` things, is a file's path and not the one thing's name
#' @noRd
is_path <- function(x, count) {
  rlang::is_string(x) && is.null(names(x)) && (count > 1L || file.exists(x))
}

#' The names in a file: one a line, perhaps under a header, or all on one line
#' @noRd
read_names <- function(input, count) {
  names <- cell_column(read_cells(input, "\t"), 1L)
  if (length(names) == 1L && count > 1L) {
    return(cell_row(read_table(input), 1L))
  }
  has_header <- length(names) == count + 1L && fold_header(names[1L]) %in% population_headers
  if (has_header) names[-1L] else names
}

#' Give new names to the populations of `markers` that were read as counts
#' @param pop A vector, the path of a file, or `NULL` for no change.
#' @noRd
name_populations <- function(markers, pop) {
  if (is.null(pop)) {
    return(markers)
  }
  if (is.atomic(pop) && all(markers$populations %in% names(pop))) {
    pop <- pop[markers$populations]
  }
  names <- given_names(pop, length(markers$populations))
  if (anyDuplicated(names)) {
    abort(
      c(
        "{.arg pop} repeats the name {name_some(names[duplicated(names)])}.",
        i = "These counts are already by population; give each a name of its own."
      ),
      "bayescenv_error_pop"
    )
  }
  markers$populations <- names
  markers$named_populations <- TRUE
  markers
}
