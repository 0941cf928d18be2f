testthat::local_edition(3)
source("../lint-shortcuts.R", local = TRUE)

random_code <- function(depth, in_loop = FALSE) {
  if (depth == 0) {
    return(sample(c("x", "return(x)", if (in_loop) c("break", "next")), 1))
  }
  plain <- c("if (@) @", "if (@) @ else @", "@ && @", "@ || @", "f(@, , @)", "return(@)", "{@; @}")
  loops <- c("for (i in x) @", "while (x || y) @", "repeat @")
  code <- sample(c(plain, loops, "function(a = x && y) @"), 1)
  while (grepl("@", code)) {
    inner <- random_code(sample(depth, 1) - 1, in_loop || grepl("^(for|while|repeat)", code))
    code <- sub("@", paste0("(", inner, ")"), code)
  }
  code
}

test_that("the bound is never under cyclocomp's complexity, and meets it for plain branches", {
  withr::local_seed(1)
  code <- lapply(paste("function()", replicate(60, random_code(4))), str2expression)
  exact <- vapply(code, cyclocomp::cyclocomp, 0)
  expect_gt(max(exact), 10)
  expect_true(all(vapply(code, branch_bound, 0) + 1 >= exact))
  plain <- quote(function(a, b) if (a && b) 1 else 2)
  expect_equal(branch_bound(plain) + 1, cyclocomp::cyclocomp(plain))
})

test_that("screened linters find the same lints", {
  branches <- function(n) paste0("f <- function(x) {\n", strrep("  if (x) g()\n", n), "}\n")
  file <- withr::local_tempfile(fileext = ".R")
  writeLines(c(branches(4), branches(5), "h(\n\tx\n)"), file)
  linters <- list(
    cyclocomp_linter = lintr::cyclocomp_linter(5),
    no_tab_linter = lintr::no_tab_linter()
  )
  found <- function(linters) as.data.frame(lintr::lint(file, linters, parse_settings = FALSE))
  expect_identical(found(linters)$linter, names(linters))
  expect_identical(found(screen_linters(linters)), found(linters))
})

test_that("a file's key changes with it and with the names that it mentions, and only then", {
  file <- withr::local_tempfile()
  writeLines("f <- function(x) part(x) <- used(x) %or% 1", file)
  key <- function(..., .methods = character(), .settings = 1) {
    lint_key(file, list2env(list(...), parent = baseenv()), .methods, .settings)
  }
  first <- key(used = function(x) 1)
  expect_identical(key(used = function(x) 2, other = sum, .methods = "other"), first)
  changed <- c(
    key(),
    key(used = 1),
    key(used = function() 1),
    key(used = function(x) 1, `%or%` = identity),
    key(used = function(x) 1, `part<-` = identity),
    key(used = function(x) 1, .methods = "f"),
    key(used = function(x) 1, .settings = 2)
  )
  write("", file, append = TRUE)
  expect_identical(anyDuplicated(c(first, changed, key(used = function(x) 1))), 0L)
})
