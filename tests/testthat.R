library(testthat)
library(bayescenv)

# dev/test counts the tests from this report, whether they pass or not.
report <- Sys.getenv("BAYESCENV_TEST_REPORT")
results <- ListReporter$new()
invisible(tryCatch(
  test_check("bayescenv", reporter = MultiReporter$new(list(CheckReporter$new(), results))),
  finally = if (nzchar(report)) saveRDS(results$get_results(), report)
))
