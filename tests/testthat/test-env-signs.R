test_that("a code for no data is told from a true value", {
  for (code in c(-9999, -999, -32768, -3.4e38, 9999)) {
    expect_identical(is_no_data(c(9.5, code, 4.1, 16.8)), c(FALSE, TRUE, FALSE, FALSE))
  }
  expect_true(is_no_data(c(-999, 0, 2400, 800))[1])
  expect_false(any(is_no_data(c(999, 10, 450, 700)), is_no_data(c(-999, -300, -1500, -20))))
  file <- text_file(c("site,heat", "a,9.5", "b,-9999", "b,7", "c,4"))
  expect_warning(env <- quietly(read_env(file)), "-9999 for \"b\"")
  expect_identical(env$heat, c(9.5, NA, 4))
  expect_identical(quietly(read_env(file, missing = NA_real_))$heat, c(9.5, -4996, 4))
  expect_warning(env_table(c(a = 9.5, b = -9999, c = 4)), "-9999 for \"b\"")
})

test_that("standardised distances are not folded a second time", {
  heat <- coastal$env$temperature
  used <- function(x) scan_environment(data.frame(x))$differentiation$x
  distances <- abs(heat - mean(heat)) / sd(heat)
  expect_match(messages_of(again <- used(round(distances, 4))), "distance already")
  expect_identical(again, round(distances, 4))
  expect_warning(used(round(distances, 1)), "may be a standardised distance")
  expect_warning(used((heat - min(heat)) / sd(heat)), "may be a standardised distance")
  expect_equal(expect_silent(used(heat)), distances)
})
