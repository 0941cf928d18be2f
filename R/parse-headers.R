# Finding columns by their headers. The known ones are in `column_synonyms`.

fold_header <- function(header) {
  gsub("[^a-z0-9]", "", tolower(header))
}

#' The first of the character vector `known` that `header` has, as a column's index or `NA`
#' @noRd
find_column <- function(header, known) {
  found <- match(known, fold_header(header))
  found[!is.na(found)][1L]
}

#' Whether each `header` has a word for a population in it, as `sampling_site` has
#' @noRd
suggests_population <- function(header) {
  grepl("pop|site|local|locat|deme|colony|station|provenance", fold_header(header)) &
    !grepl("lat(itude)?$|lon(g|gitude)?$|size|elev|altitude|date|year", fold_header(header))
}

#' The indices in the character vector `header` of the columns that the user gave, or `NULL`
#' @param x Names, numbers or `NULL`.
#' @param arg String: the argument that gave `x`.
#' @noRd
given_column <- function(x, header, arg) {
  if (is.null(x)) {
    return(NULL)
  }
  exact <- match(x, if (is.character(x)) header else seq_along(header))
  found <- ifelse(is.na(exact) & is.character(x), match(tolower(x), tolower(header)), exact)
  if (anyNA(found)) {
    abort(
      c(
        "{.arg {arg}} asks for column {name_some(x[is.na(found)])}, which is not there.",
        i = if (all(header == "")) {
          "Its columns have no names; give a number up to {length(header)}."
        } else {
          "Its columns are {name_some(header)}."
        }
      ),
      "bayescenv_error_argument"
    )
  }
  found
}
