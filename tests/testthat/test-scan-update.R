again <- function(fit, ...) update(fit, ..., threads = 2)
fit <- bayescan(coastal$markers[1:100, ], method = "quadrature", threads = 2)

test_that("update() of a bayescan() fit keeps alpha centred on 0, and says so", {
  said <- messages_of(updated <- again(fit, prior = scan_prior(0.2, p = 1)))
  expect_match(said, "alpha stays at 0")
  fresh <- bayescan(fit$markers, prior_odds = 4, method = "quadrature", threads = 2)
  expect_equal(updated$prior, fresh$prior)
  expect_close(probabilities(updated), probabilities(fresh), 0.002)
  expect_output(print(updated), "^BayeScan-model")
})

test_that("a mean of alpha that is asked for is used, and is not called BayeScan's", {
  for (mean in c(-1, 0.5)) {
    updated <- expect_silent(again(fit, prior = scan_prior(p = 1, alpha_mean = mean)))
    expect_identical(updated$prior$alpha_mean, mean)
    expect_output(print(updated), paste("^Scan for outliers with alpha's prior centred on", mean))
    expect_identical(expect_silent(again(updated, prior_odds = 3))$prior$alpha_mean, mean)
  }
})
