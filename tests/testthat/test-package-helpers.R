absent <- list(NULL, numeric(), NA_real_, c(1, NA), NaN, "1", data.frame(), list(a = 1)$b - 1)

test_that("expect_close() fails on what is absent, missing or of another length", {
  for (value in absent) {
    expect_failure(expect_close(value, 1, 10))
    expect_failure(expect_close(c(1, 1), value, 10))
    expect_failure(expect_close(value, value, 10))
  }
  expect_failure(expect_close(1:4, 1:2, 10))
  expect_failure(expect_close(1, c(1, 1), 10))
  expect_failure(expect_close(matrix(1, 2, 3), matrix(1, 3, 2), 10))
  expect_failure(expect_close(Inf, Inf, 10))
  expect_error(expect_close(1, 1, NULL))
})

test_that("expect_close() passes within its tolerance, and not beyond", {
  expect_success(expect_close(data.frame(a = 1:2, b = 3:4), matrix(1:4 + 0.05, 2), 0.1))
  expect_failure(expect_close(c(1, 1.2), 1, 0.1))
  expect_success(expect_close(c(0, 0, 0, 1), 0, 0.6, root_mean_square))
  expect_failure(expect_close(c(0, 0, 0, 1), 0, 0.4, root_mean_square))
})

test_that("expect_starts() lets additions at the end pass, and nothing else", {
  expect_success(expect_starts(c("a", "b", "c"), c("a", "b")))
  for (value in list(NULL, character(), NA_character_, "a", c("b", "a"), c("a", "c", "b"))) {
    expect_failure(expect_starts(value, c("a", "b")))
  }
  expect_failure(expect_starts(NULL, NULL))
  expect_failure(expect_starts(NA, NA))
})

test_that("expect_refusal() needs an error of the package's, and a pattern that it matches", {
  expect_success(expect_refusal(scan_prior(2), "`pi`"))
  expect_failure(expect_refusal(scan_prior(2), "`g_max`"))
  expect_failure(expect_refusal(NULL, "`pi`"))
  expect_error(expect_refusal(stop("`pi`"), "`pi`"))
  for (pattern in list(NULL, "", NA_character_, c("a", "b"))) {
    expect_error(expect_refusal(scan_prior(2), pattern))
  }
})

test_that("helpers that pick from a fit refuse what it lacks", {
  expect_error(probabilities(NULL))
  expect_error(probabilities(example_fit("cline")))
  expect_error(example_fit("misspelt"))
  expect_error(expect_posterior(example_fit(), NULL, 1), class = "expectation_failure")
})
