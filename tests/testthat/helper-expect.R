# Expectations that several files share. None of them may pass on a value that is not there.

# Why `actual` cannot be compared with `expected`, or NULL. One expected number stands for all.
incomparable <- function(actual, expected) {
  is_sound <- function(x) is.numeric(x) && length(x) > 0 && !anyNA(x)
  if (!is_sound(actual)) {
    "The actual value is empty, missing or not numeric."
  } else if (!is_sound(expected)) {
    "The expected value is empty, missing or not numeric."
  } else if (!length(expected) %in% c(1, length(actual))) {
    sprintf("There are %d values, and %d are expected.", length(actual), length(expected))
  } else if (is.matrix(actual) && is.matrix(expected) && nrow(actual) != nrow(expected)) {
    "The two matrices differ in shape."
  }
}

# Every difference, or what the function `measure` makes of them, must be under `within`.
expect_close <- function(actual, expected, within, measure = function(miss) max(abs(miss))) {
  stopifnot(is.numeric(within), length(within) == 1, is.finite(within))
  values <- lapply(list(actual, expected), function(x) if (is.data.frame(x)) as.matrix(x) else x)
  problem <- incomparable(values[[1]], values[[2]])
  if (!is.null(problem)) {
    return(fail(problem))
  }
  miss <- measure(as.vector(values[[1]]) - as.vector(values[[2]]))
  expect(isTRUE(miss < within), sprintf("The values differ by %g, not under %g.", miss, within))
}

root_mean_square <- function(x) sqrt(mean(x^2))

# `actual` must start with `expected`, so that later additions pass and nothing else does.
expect_starts <- function(actual, expected) {
  if (length(expected) == 0 || anyNA(expected)) {
    return(fail("The expected value is empty or missing."))
  }
  expect_identical(head(actual, length(expected)), expected)
}

# Messages are wrapped to the console's width, so they are matched with their spaces folded.
expect_refusal <- function(code, pattern) {
  stopifnot(rlang::is_string(pattern), nzchar(pattern))
  error <- tryCatch(quietly(code), bayescenv_error = identity)
  if (!inherits(error, "bayescenv_error")) {
    return(fail("The code was not refused."))
  }
  expect_match(gsub("\\s+", " ", conditionMessage(error)), pattern)
}
