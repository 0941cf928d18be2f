testthat::local_edition(3)
source("../quick-tests.R", local = TRUE)

test_that("a change picks its own tests, or else its family's, beside the package's", {
  tests <- c("env-pca", "env-read", "package-stored", "simulate-markers")
  picked <- function(...) grep(quick_pattern(as.character(c(...)), tests), tests, value = TRUE)
  expect_identical(picked(), "package-stored")
  expect_identical(picked("README.md", "tests/testthat/test-env-gone.R"), "package-stored")
  expect_identical(picked("R/env-pca.R"), tests[c(1, 3)])
  expect_identical(picked("tests/testthat/test-env-read.R"), tests[2:3])
  expect_identical(picked("R/env-labels.R"), tests[1:3])
  expect_identical(picked("src/rust/popsim/src/lib.rs"), tests[3:4])
})

test_that("every crate has tests listed, and they exist", {
  crates <- basename(dirname(Sys.glob("../../src/rust/*/Cargo.toml")))
  expect_setequal(names(crate_tests), c(crates, "src"))
  expect_identical(setdiff(unlist(crate_tests), test_names("../../tests/testthat")), character())
})
