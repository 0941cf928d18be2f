#' Match names exactly, then ignoring case and surrounding spaces where that is unambiguous
#' @param x,table Character vectors.
#' @return As `match()`.
#' @noRd
match_names <- function(x, table) {
  found <- match(x, table)
  open <- which(is.na(found) & !is.na(x))
  if (length(open) == 0L) {
    return(found)
  }
  fold <- function(names) tolower(trimws(names, whitespace = "[\\h\\v]"))
  keys <- fold(table)
  # A name that is already taken, or that two spellings on either side fold to, is no match.
  spellings <- fold(unique(x))
  keys[keys %in% c(keys[duplicated(keys)], spellings[duplicated(spellings)])] <- NA
  found[open] <- match(fold(x[open]), keys)
  found
}
