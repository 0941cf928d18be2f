# Checks of single arguments. Each takes the value `x` and the argument's name `arg` (a string),
# and returns the value or raises an error.

describe_value <- function(x) {
  if (is.null(x)) {
    "NULL"
  } else if (is.atomic(x) && length(x) == 1L) {
    if (is.character(x)) name_some(x) else format(x)
  } else {
    sprintf("an object of class %s and length %s", class(x)[1L], big_number(length(x)))
  }
}

abort_argument <- function(x, arg, wanted) {
  abort("{.arg {arg}} must be {wanted}, not {describe_value(x)}.", "bayescenv_error_argument")
}

is_number <- function(x) {
  is.numeric(x) && length(x) == 1L && is.finite(x)
}

#' @param min,max Numbers: the bounds, both allowed.
#' @noRd
check_number <- function(x, min = -Inf, max = Inf, arg = deparse(substitute(x))) {
  if (!is_number(x) || x < min || x > max) {
    abort_argument(x, arg, paste0("a number", describe_range(min, max)))
  }
  as.double(x)
}

check_count <- function(x, min = 0, max = .Machine$integer.max, arg = deparse(substitute(x))) {
  if (!is_number(x) || x != round(x) || x < min || x > max) {
    abort_argument(x, arg, paste0("a whole number", describe_range(min, max)))
  }
  as.integer(x)
}

describe_range <- function(min, max) {
  plain <- function(bound) format(bound, scientific = FALSE)
  if (is.finite(max)) {
    paste(" from", plain(min), "to", plain(max))
  } else if (is.finite(min)) {
    paste(" of at least", plain(min))
  }
}

check_flag <- function(x, arg = deparse(substitute(x))) {
  if (!rlang::is_bool(x)) {
    abort_argument(x, arg, "TRUE or FALSE")
  }
  x
}

check_string <- function(x, arg = deparse(substitute(x))) {
  if (!rlang::is_string(x) || !nzchar(x)) {
    abort_argument(x, arg, "one non-empty string")
  }
  x
}

#' @param choices Character: the allowed values. Given all of them, the first is chosen.
#' @noRd
check_choice <- function(x, choices, arg = deparse(substitute(x))) {
  if (identical(x, choices)) {
    return(choices[1L])
  }
  if (!rlang::is_string(x) || !x %in% choices) {
    abort_argument(x, arg, paste("one of", name_some(choices, 20L)))
  }
  x
}

#' @param class String: the class that `x` must have.
#' @param maker String: the function that makes such objects.
#' @noRd
check_class <- function(x, class, maker, arg = deparse(substitute(x))) {
  if (!inherits(x, class)) {
    abort_argument(x, arg, paste0("the result of ", maker, "()"))
  }
  x
}

#' Refuse arguments that a function's `...` would swallow
#' @noRd
check_dots_unused <- function(...) {
  if (...length() == 0L) {
    return(invisible())
  }
  given <- rlang::names2(rlang::enexprs(...))
  given[!nzchar(given)] <- "(unnamed)"
  abort(
    c("Unknown argument: {name_some(given)}.", i = "Check the spelling on the help page."),
    "bayescenv_error_argument"
  )
}

#' `NULL` draws a seed from R's generator
#' @noRd
check_seed <- function(seed) {
  if (is.null(seed)) {
    return(sample.int(.Machine$integer.max, 1L))
  }
  check_count(seed, min = -.Machine$integer.max)
}

#' `NULL` takes the cores that the R process may use
#' @noRd
check_threads <- function(threads) {
  if (is.null(threads)) {
    return(as.integer(parallelly::availableCores()))
  }
  check_count(threads, min = 1, max = 1024)
}

#' Refuse a stored object that a later release wrote
#' @param version Integer: the object's format version.
#' @param newest Integer: the newest version that this release reads.
#' @param what String: the object, for the message.
#' @noRd
check_format_version <- function(version, newest, what) {
  if (!is_number(version) || version > newest) {
    abort(
      c(
        "{what} has format version {describe_value(version)}; this release reads up to {newest}.",
        i = "Update the bayescenv package."
      ),
      "bayescenv_error_version"
    )
  }
}

#' Whether the rows of a data frame `table` have names. Row numbers, in any order, are not names.
#' @noRd
has_row_names <- function(table) {
  is.character(attr(table, "row.names"))
}
