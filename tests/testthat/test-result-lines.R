written <- function(...) {
  readLines(write_lines(new_lines(...), withr::local_tempfile()), encoding = "UTF-8")
}

test_that("numbers are written as sprintf() writes them", {
  withr::local_seed(1)
  powers <- 10^(-323:308)
  x <- c(
    c(NA, NaN, Inf, 0, .Machine$double.xmax, .Machine$double.xmin, 5e-324, 2^53),
    outer(powers, c(1, 1 - 2^-53, 1 + 2^-52, 1 - 5e-13, 1 - 5e-7, 1 - 4e-4)),
    # Halves, exact or nearly so, at the last digit that is kept.
    outer(c(100:150, 123400:123450, 123456789000 + 0:50) + 0.5, 10^(-8:3)),
    stats::runif(3000L) * sample(powers, 3000L, replace = TRUE),
    stats::rnorm(2000L)
  )
  x <- c(x, -x)
  expect_gt(length(x), rows_at_once)
  for (digits in c(3L, 6L, 12L, 17L)) {
    expect_identical(written(list(x), " ", digits), sprintf("%.*g", digits, x))
  }
  expect_identical(written(list(x), " ", 0L), sprintf("%.0f", x))
})

test_that("text is UTF-8, single values are repeated, and no rows leave the header", {
  text <- c(NA, "NA", "", "\tx", iconv("\u00e9\"", "UTF-8", "latin1"))
  expect_identical(
    written(list(text, c(1:4, NA), TRUE), ",", 6L, "top", quote = TRUE),
    c("top", "NA,1,1", "\"NA\",2,1", "\"\",3,1", "\"'\tx\",4,1", "\"\u00e9\"\"\",NA,1")
  )
  expect_identical(written(list(text, ""), "|", 6L), paste0(text, "|"))
  expect_identical(written(list(character(), 1), ",", 6L, "top"), "top")
})
