#' The log of the mean of `exp()` over the list `parts`, element by element
#' @noRd
ln_mean_exp <- function(parts) {
  peak <- do.call(pmax, c(unname(parts), -.Machine$double.xmax))
  peak + log(Reduce(`+`, lapply(parts, function(part) exp(part - peak))) / length(parts))
}

#' The same for the sum
#' @noRd
ln_sum_exp <- function(parts) {
  ln_mean_exp(parts) + log(length(parts))
}
