#' The mean posterior error probability of all loci that are at least as good, ties included
#' @param pep Numeric, with `NA` for loci that were left out.
#' @noRd
q_values <- function(pep) {
  ranked <- order(pep, na.last = NA, method = "radix")
  sorted <- pep[ranked]
  last_of_tie <- findInterval(sorted, sorted)
  pep[ranked] <- cumsum(sorted)[last_of_tie] / last_of_tie
  pep
}
