testthat::local_edition(3)
source("../study/support/cache.R", local = TRUE)

test_that("a step runs again when its design, software or script changes, and only then", {
  withr::local_envvar(BAYESCENV_STUDY_DIR = withr::local_tempdir())
  script <- withr::local_tempfile()
  writeLines("threshold <- 1", script)
  design <- data.frame(seed = c(1, 1, 1), selected = c(50, 50, 0))
  step <- function(value, row = 1, software = "1.0") {
    cached("step", design[row, ], value, software, script)
  }
  expect_identical(step("first"), "first")
  expect_identical(step(stop("ran again")), "first")
  expect_identical(step(stop("ran again"), row = 2), "first")
  expect_identical(step("other design", row = 3), "other design")
  expect_identical(step("other software", software = "1.1"), "other software")
  writeLines("threshold <- 2", script)
  expect_identical(step("other script"), "other script")
  expect_error(cached("step", design[1, ], 1, "1.0", "absent.R"))
})

test_that("a package's digest follows its code and its library, and not where it is installed", {
  digest_of <- function(code, library = "compiled") {
    source <- withr::local_tempdir()
    home <- withr::local_tempdir()
    dir.create(file.path(source, "R"))
    writeLines(c("Package: toy", "Version: 1.0"), file.path(source, "DESCRIPTION"))
    file.create(file.path(source, "NAMESPACE"))
    writeLines(code, file.path(source, "R", "toy.R"))
    flags <- c("CMD INSTALL --no-test-load -l", shQuote(c(home, source)))
    system2(file.path(R.home("bin"), "R"), flags, stdout = FALSE, stderr = FALSE)
    dir.create(file.path(home, "toy", "libs"))
    writeLines(library, file.path(home, "toy", "libs", "toy.so"))
    on.exit(unloadNamespace("toy"), add = TRUE, after = FALSE)
    withr::with_libpaths(home, package_digest("toy"), "prefix")
  }
  first <- digest_of("f <- function() 1")
  expect_identical(digest_of("f <- function() 1"), first)
  expect_false(digest_of("f <- function() 2") == first)
  expect_false(digest_of("f <- function() 1", "recompiled") == first)
})
