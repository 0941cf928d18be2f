testthat::local_edition(3)
source("../check-log.R", local = TRUE)

log_of <- function(..., status = "Status: 1 NOTE") {
  path <- tempfile()
  writeLines(c("* checking for file ... OK", ..., "* DONE", status), path)
  path
}

incoming <- c(
  "* checking CRAN incoming feasibility ... NOTE",
  "Maintainer: A",
  "",
  "New submission"
)
size <- c(
  "* checking installed package size ... NOTE",
  "  installed size is 12.0Mb",
  "  sub-directories of 1Mb or more:",
  "    libs   9.0Mb"
)

test_that("notes of a new submission and of the library's size pass", {
  expect_length(check_faults(log_of(incoming, size, "    doc    1.5Mb")), 0)
})

test_that("anything more in those notes fails", {
  expect_match(check_faults(log_of(incoming, "The Title field should be in title case")), "Title")
  expect_match(check_faults(log_of(size, "    doc    6.1Mb")), "doc")
})

test_that("other notes, warnings, errors and unfinished checks fail", {
  expect_length(check_faults(log_of("* checking Rd files ... NOTE", "detail")), 1)
  expect_length(check_faults(log_of("* checking examples ... [9s/9s] WARNING")), 1)
  expect_length(check_faults(log_of("* checking tests ...", "  Running x", " ERROR")), 1)
  expect_match(check_faults(log_of(status = NULL)), "did not finish")
})
