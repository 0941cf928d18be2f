test_that("the leading q-values name the candidates that all q-values do", {
  best <- function(q) utils::head(order(q)[seq_len(sum(q <= 0.05, na.rm = TRUE))], 200L)
  withr::local_seed(1)
  for (selected in c(0L, 1L, 60L, 190L, 500L)) {
    ln_odds <- sample(c(NA, round(stats::rnorm(900L, -5), 1L), stats::rexp(selected, 0.01)))
    expect_identical(best(leading_q_values(ln_odds)), best(q_values(pep_of(ln_odds))))
  }
})
