# Where a file or a table can be understood in several ways, each way is a `reading`, and all are
# weighed against the evidence. One is taken only if it alone fits.

#' @param arguments A named list: the arguments with which a user selects this reading.
#' @param what String: what the data are if it is right.
#' @param objection A string or `NULL`: why it is impossible.
#' @param doubts Character: why it is unlikely. Each is named for the argument that overrules it.
#' @param misfit A function that says why the user's `pop` does not fit it, or gives `NULL`.
#' @param ... Whatever its reader needs.
#' @noRd
new_reading <- function(arguments, what, objection = NULL, doubts = NULL, misfit = NULL, ...) {
  list(
    arguments = arguments,
    what = what,
    objection = objection[1L],
    doubts = doubts,
    misfit = if (is.null(misfit)) function() NULL else misfit,
    ...
  )
}

#' The one of the list of `readings` that fits, or an error that shows them
#' @param given A named list of the user's arguments, with `NULL` for those left to detection.
#' @noRd
choose_reading <- function(readings, given, input) {
  readings <- allowed_readings(Filter(length, readings), Filter(Negate(is.null), given))
  possible <- Filter(function(reading) is.null(reading$objection), readings)
  # A lone reading's reader can say just where the file goes wrong.
  if (length(readings) == 1L && length(possible) == 0L) {
    return(readings[[1L]])
  }
  is_likely <- vapply(possible, function(reading) length(reading$doubts) == 0L, NA)
  if (identical(is_likely, TRUE)) {
    return(possible[[1L]])
  }
  fits <- function(reading) is.null(reading$misfit())
  fitting <- Filter(fits, possible[is_likely])
  # If `pop` fits no reading at all, the fault is in `pop`.
  if (length(fitting) == 0L && sum(is_likely) == 1L && length(Filter(fits, possible)) == 0L) {
    fitting <- possible[is_likely]
  }
  if (length(fitting) == 1L) {
    return(fitting[[1L]])
  }
  abort_readings(Find(length, list(fitting, possible, readings)), length(fitting) > 1L, input)
}

#' The `readings` that agree with the `given` arguments, without the doubts that those overrule
#' @noRd
allowed_readings <- function(readings, given) {
  agrees <- function(reading) {
    shared <- intersect(names(reading$arguments), names(given))
    all(unlist(Map(`==`, reading$arguments[shared], given[shared])))
  }
  lapply(Filter(agrees, readings), function(reading) {
    reading$doubts <- reading$doubts[!names(reading$doubts) %in% names(given)]
    reading
  })
}

#' @param several Logical: do all the `readings` fit, rather than none?
#' @noRd
abort_readings <- function(readings, several, input) {
  against <- vapply(readings, function(reading) length(reading$doubts), 0L)
  lines <- vapply(
    utils::head(readings[order(against)], 5L),
    function(reading) {
      values <- vapply(reading$arguments, deparse1, "", control = NULL)
      but <- c(reading$objection, reading$doubts, if (!several) reading$misfit())
      paste0(
        "`",
        paste(names(values), "=", values, collapse = ", "),
        "`: ",
        reading$what,
        if (length(but) > 0L) paste0("; but ", but[1L])
      )
    },
    ""
  )
  abort_input(
    input,
    NULL,
    if (several) {
      "It can be read in several ways."
    } else {
      "No way of reading it fits all that it shows."
    },
    "Give the arguments of the way that is right, or correct the data.",
    details = stats::setNames(sprintf("{lines[%d]}.", seq_along(lines)), rep("*", length(lines)))
  )
}

#' So many `loci` of a `count` of some `unit`, in words
#' @noRd
describe_shape <- function(loci, count, unit) {
  paste(count_of(loci, "locus", "loci"), "of", count_of(count, unit))
}
