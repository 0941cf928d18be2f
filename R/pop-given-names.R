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
      naming_error(arg)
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
  names <- cell_column(read_sheet(input, "\t"), 1L)
  if (length(names) == 1L && count > 1L) {
    return(cell_row(read_table(input), 1L))
  }
  has_header <- length(names) == count + 1L && fold_header(names[1L]) %in% population_headers
  if (has_header) names[-1L] else names
}

#' A new name for each of the `old` ones (character)
#' @param x As in `given_names()`. If it is named by the old names, its order does not matter.
#' @param named,owner As in `match_all_names()`.
#' @noRd
new_names <- function(x, old, named, owner, arg = deparse(substitute(x))) {
  force(arg)
  if (is_path(x, length(old))) {
    x <- read_renaming(new_input(x, arg = arg), old)
  }
  if (is.data.frame(x)) {
    x <- renaming_columns(lapply(x, label_text), old, x)
  }
  keys <- if (is.atomic(x)) names(x)
  class <- naming_error(arg)
  if (anyDuplicated(keys[keys %in% old])) {
    abort("{.arg {arg}} renames {name_some(intersect(keys[duplicated(keys)], old))} twice.", class)
  }
  cure <- "Name each new name by its old one, or give the new ones alone, in order."
  rows <- match_all_names(old, keys, named, arg, owner, cure, class)
  given_names(if (is.null(rows)) x else x[rows], length(old), arg)
}

naming_error <- function(arg) {
  c("bayescenv_error_argument", if (arg == "pop") "bayescenv_error_pop")
}

#' The new names in a file: a list of them, or a table of the `old` ones and theirs
#' @noRd
read_renaming <- function(input, old) {
  as_table <- function() suppressMessages(table_text(read_table(input)))
  text <- tryCatch(as_table(), bayescenv_error = function(error) matrix("", 0L, 0L))
  columns <- if (nrow(text) >= length(old)) split(text, col(text))
  renaming_columns(columns, old, read_names(input, length(old)))
}

#' If one of two `columns` (a list) holds the `old` names, the other, named by it; else `otherwise`
#' @noRd
renaming_columns <- function(columns, old, otherwise) {
  key <- Position(function(column) count_matches(old, column) > length(old) / 2, columns)
  if (length(columns) != 2L || is.na(key)) {
    return(otherwise)
  }
  # Names beside sample sizes are a list of names.
  is_list <- key == 1L && !are_numbers(old) && all(is_number_like(columns[[2L]][-1L]))
  stats::setNames(columns[[if (is_list) 1L else 3L - key]], columns[[key]])
}

#' How many names `x` gives (see `given_names()`)
#' @noRd
count_names <- function(x) {
  if (is_path(x, 1L)) length(read_names(new_input(x, arg = "pop"), 2L)) else length(x)
}
