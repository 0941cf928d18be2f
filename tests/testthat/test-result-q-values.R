test_that("a q-value is the mean PEP of all loci that are at least as good, ties included", {
  withr::local_seed(1)
  for (round in 1:20) {
    pep <- sample(c(NA, 0, 1, round(runif(6), 2)), 30, replace = TRUE)
    expected <- sapply(pep, function(own) {
      if (is.na(own)) NA else mean(pep[pep <= own], na.rm = TRUE)
    })
    expect_equal(q_values(pep), expected)
  }
})
