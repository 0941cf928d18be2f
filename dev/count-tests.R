# Run by dev/test with a file of testthat's results: prints the tests passed, failed and skipped,
# and gives the reason for each skip.
path <- commandArgs(trailingOnly = TRUE)
if (!file.exists(path)) {
  stop("The tests did not run to their end.", call. = FALSE)
}

outcome <- function(test) {
  having <- function(classes) Filter(function(result) inherits(result, classes), test$results)
  if (length(having(c("expectation_failure", "expectation_error"))) > 0L) {
    message("Failed: ", test$file, ": ", test$test)
    return("failed")
  }
  skips <- having("expectation_skip")
  if (length(skips) == 0L) {
    return("passed")
  }
  message("Skipped: ", test$file, ": ", test$test, ". ", conditionMessage(skips[[1L]]))
  "skipped"
}

outcomes <- vapply(readRDS(path), outcome, "")
cat(table(factor(outcomes, c("passed", "failed", "skipped"))), "\n")
