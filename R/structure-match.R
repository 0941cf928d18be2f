# A structure that users give, and its populations among those of the markers.

structure_format_version <- 2L

check_structure <- function(structure, arg = deparse(substitute(structure))) {
  check_class(structure, "bayescenv_structure", "population_structure", arg)
  check_format_version(structure$format_version, structure_format_version, "This structure")
  structure
}

#' The `omega` of a `structure` for the populations of `markers`, in their order, or `NULL`
#' @noRd
structure_for <- function(structure, markers) {
  if (is.null(structure)) {
    return(NULL)
  }
  rows <- structure_rows(structure, markers)
  structure$omega[rows, rows]
}

#' The place in a `structure` of each population of `markers`
#' @noRd
structure_rows <- function(structure, markers) {
  covariance <- check_structure(structure)$covariance
  cure <- "Learn it from markers of the same populations, named alike."
  keys <- if (structure$named_populations || !markers$named_populations) rownames(covariance)
  rows <- match_all_names(
    markers$populations,
    keys,
    markers$named_populations,
    "structure",
    "markers",
    cure,
    "bayescenv_error_argument"
  )
  if (is.null(rows)) {
    if (nrow(covariance) != ncol(markers)) {
      problem <- "{.arg structure} has {nrow(covariance)} populations, not {ncol(markers)}."
      abort(c(problem, i = cure), "bayescenv_error_argument")
    }
    inform("Matched {.arg structure} to the populations by position, since one side has no names.")
    rows <- seq_len(nrow(covariance))
  }
  rows
}
