# The class of a variable's distances from its reference.

#' @param raw Numeric: the variable.
#' @param reference `"mean"` or a number.
#' @param scale Logical.
#' @noRd
differentiate <- function(raw, reference = "mean", scale = TRUE) {
  about_mean <- identical(reference, "mean")
  transform <- list(
    about_mean = about_mean,
    reference = if (about_mean) mean(raw, na.rm = TRUE) else reference,
    scaled = scale,
    divisor = if (scale) stats::sd(raw, na.rm = TRUE) else 1
  )
  result <- structure(
    raw,
    raw = raw,
    transform = transform,
    class = c("bayescenv_differentiation", "numeric")
  )
  result[] <- distance_from_reference(result)
  result
}

is_differentiation <- function(x) {
  inherits(x, "bayescenv_differentiation")
}

raw_values <- function(x) {
  if (is_differentiation(x)) attr(x, "raw") else x
}

distance_from_reference <- function(x) {
  abs(attr(x, "raw") - attr(x, "transform")$reference) / attr(x, "transform")$divisor
}

# Subsets keep their class, or bayescenv() would centre the distances a second time.
#' @export
`[.bayescenv_differentiation` <- function(x, i, ...) {
  kept <- stats::setNames(seq_along(x), names(x))[i]
  structure(
    as.double(x)[kept],
    names = names(kept),
    raw = attr(x, "raw")[kept],
    transform = attr(x, "transform"),
    class = class(x)
  )
}

#' @export
print.bayescenv_differentiation <- function(x, ...) {
  cat("Environmental differentiation: ", describe_transform(attr(x, "transform")), "\n", sep = "")
  print(stats::setNames(as.double(x), names(x)), ...)
  invisible(x)
}

#' A `transform` (a list, or rows of a fit's table of them) in words
#' @noRd
describe_transform <- function(transform) {
  number <- function(x) as.character(signif(x, 4L))
  paste0(
    "|x ",
    ifelse(transform$reference < 0, "+ ", "- "),
    number(abs(transform$reference)),
    "|",
    ifelse(transform$scaled, paste(" /", number(transform$divisor)), ""),
    " (distance from ",
    ifelse(transform$about_mean, "the mean", "the given reference"),
    ifelse(transform$scaled, ", in standard deviations)", ", unscaled)")
  )
}
