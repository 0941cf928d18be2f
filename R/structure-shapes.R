# A variable as it is tested: in standard units and, for `shape = "any"`, in each shape of a cline.

cline_shape_names <- c("linear", "extremes", "low threshold", "high threshold")

# A threshold sets apart about a quarter of the samples, and no fewer than this many. Fewer would
# say only that those samples are different.
fewest_past_threshold <- 3L
# A shape with a higher squared correlation with an earlier one adds nothing to it.
most_alike_shapes <- 0.9

#' The numeric `x` in standard deviations from its mean, whatever its unit
#' @noRd
standard_scores <- function(x) {
  # Dividing by a power of two is exact, and keeps the squares within range.
  as.double(scale(x / 2^floor(log2(max(abs(x))))))
}

#' The most tests of a variable, for the string `shape` of `cline_scan()`
#' @noRd
count_shapes <- function(shape) {
  if (shape == "any") length(cline_shape_names) else 1L
}

#' The shapes along a variable that can be told apart, by name
#' @param x Numeric: its values, before any covariate is taken out.
#' @param free A function that takes the covariates out of such values.
#' @noRd
variable_shapes <- function(x, free) {
  past <- function(x) {
    step <- as.double(x > stats::quantile(x, 0.75, names = FALSE))
    if (sum(step) == 0) as.double(x == max(x)) else step
  }
  steps <- list(1 - past(-x), past(x))
  is_wide <- vapply(steps, function(step) min(sum(step), sum(1 - step)), 0) >= fewest_past_threshold
  shapes <- stats::setNames(c(list(x, (x - mean(x))^2), steps), cline_shape_names)
  kept <- list(linear = free(x))
  for (name in cline_shape_names[-1L][c(length(x) >= 2L * fewest_past_threshold, is_wide)]) {
    shape <- free(shapes[[name]])
    is_new <- stats::sd(shape) > 1e-6 * max(abs(shapes[[name]])) &&
      all(stats::cor(shape, do.call(cbind, kept))^2 < most_alike_shapes)
    if (is_new) {
      kept[[name]] <- standard_scores(shape)
    }
  }
  kept
}

#' One variable's result, from the list of the `results` of its shapes, the linear one first
#'
#' A locus has one shape at most, so their odds add up. The rest describes the likeliest. A result
#' with no name is that of a scan without shapes.
#' @noRd
merge_shapes <- function(results) {
  if (is.null(names(results))) {
    return(results[[1L]])
  }
  each <- function(name) lapply(unname(results), `[[`, name)
  best <- max.col(do.call(cbind, each("ln_odds")), "first")
  likeliest <- function(name) do.call(cbind, each(name))[cbind(seq_along(best), best)]
  merged <- results[[1L]]
  merged$ln_odds <- ln_sum_exp(each("ln_odds"))
  merged$ln_factor <- merged$ln_odds - ln_sum_exp(Map(`-`, each("ln_odds"), each("ln_factor")))
  # Sidak's correction for taking the best of several shapes.
  merged$p <- -expm1(length(results) * log1p(-do.call(pmin, each("p"))))
  merged[c("z", "best")] <- lapply(c("z", "best"), likeliest)
  merged$shape <- match(names(results), cline_shape_names)[best]
  merged
}
