library(testthat)
library(bayescenv)

# dev/test counts the tests from this report, whether they pass or not.
report <- Sys.getenv("BAYESCENV_TEST_REPORT")
# It shares the files between two runs, by a pattern of their names.
only <- Sys.getenv("BAYESCENV_TESTS_ONLY")
except <- Sys.getenv("BAYESCENV_TESTS_EXCEPT")
results <- ListReporter$new()
invisible(tryCatch(
  test_check(
    "bayescenv",
    reporter = MultiReporter$new(list(CheckReporter$new(), results)),
    filter = if (nzchar(paste0(only, except))) paste0(only, except),
    invert = nzchar(except)
  ),
  finally = if (nzchar(report)) saveRDS(results$get_results(), report)
))
