testthat::local_edition(3)

# A file's first word is its family, which may use only itself and the families before it.
families <- c(
  "extendr",
  "utils",
  "parse",
  "pop",
  "markers",
  "read",
  "env",
  "simulate",
  "run",
  "result",
  "engine",
  "structure",
  "scan",
  "plot",
  "report",
  "compat"
)

# The names that some code uses from outside itself, in cli templates too.
names_used <- function(code) {
  constants <- function(x) {
    if (is.character(x)) {
      x
    } else if (is.recursive(x)) {
      unlist(lapply(as.list(x), constants))
    }
  }
  text <- as.character(constants(code))
  text <- unlist(regmatches(text, gregexpr("[{][^.{}][^{}]*[}]", text)))
  called <- unlist(regmatches(text, gregexpr("[\\w.]+(?=[(])", text, perl = TRUE)))
  c(codetools::findGlobals(as.function(list(code))), called)
}

# A row for each `name` that a file (`from`) uses and another one (`to`) defines.
file_uses <- function(folder) {
  files <- dir(folder, "[.]R$")
  code <- lapply(file.path(folder, files), function(file) {
    Filter(function(line) rlang::is_call(line, "<-"), as.list(parse(file, keep.source = FALSE)))
  })
  defined <- lapply(code, vapply, function(line) as.character(line[[2]]), "")
  home <- stats::setNames(rep(files, lengths(defined)), unlist(defined))
  used <- lapply(code, function(lines) {
    intersect(unlist(lapply(lines, function(line) names_used(line[[3]]))), names(home))
  })
  uses <- data.frame(from = rep(files, lengths(used)), name = unlist(used))
  uses$to <- unname(home[uses$name])
  structure(uses[uses$from != uses$to, ], twice = names(home)[duplicated(names(home))])
}

describe_uses <- function(uses) sprintf("%s uses %s of %s", uses$from, uses$name, uses$to)

upward <- function(uses) {
  level <- function(file) match(sub("-.*", "", file), families)
  describe_uses(uses[level(uses$from) < level(uses$to), ])
}

# What is left once files that use none of the rest, or that none of the rest use, are taken away.
circular <- function(uses) {
  kept <- uses$to %in% uses$from & uses$from %in% uses$to
  if (all(kept)) describe_uses(uses) else circular(uses[kept, ])
}

test_that("R files use only their own family and those before it, and never in a circle", {
  uses <- file_uses("../../R")
  expect_gt(nrow(uses), 100)
  expect_identical(setdiff(sub("-.*", "", dir("../../R")), families), character())
  expect_identical(attr(uses, "twice"), character())
  expect_identical(upward(uses), character())
  expect_identical(circular(uses), character())
})

test_that("an upward call and a circle are both found", {
  folder <- withr::local_tempdir()
  writeLines("low <- function() abort(\"{high()}\")", file.path(folder, "utils-a.R"))
  writeLines("high <- function() lapply(1, low)", file.path(folder, "plot-b.R"))
  writeLines("apart <- function(low) high() + low", file.path(folder, "plot-c.R"))
  uses <- file_uses(folder)
  expect_identical(upward(uses), "utils-a.R uses high of plot-b.R")
  expect_identical(circular(uses), c("plot-b.R uses low of utils-a.R", upward(uses)))
})

test_that("test files are named for a family, and R files that are mentioned exist", {
  tests <- sub("^test-(.*)[.]R$", "\\1", dir("../../tests/testthat", "^test-"))
  # Tests of the whole package, and of the tests' own helpers, start with "package".
  expect_identical(tests[!sub("-.*", "", tests) %in% c(families, "package")], character())
  folders <- file.path("../..", c("R", "docs", "src/rust"))
  files <- dir(folders, "[.](R|md|rs)$", full.names = TRUE, recursive = TRUE)
  text <- unlist(lapply(grep("/(target|vendor)/", files, invert = TRUE, value = TRUE), readLines))
  mentioned <- unique(unlist(regmatches(text, gregexpr("\\bR/[a-z-]+[.]R\\b", text))))
  expect_gt(length(mentioned), 5)
  expect_identical(mentioned[!file.exists(file.path("../..", mentioned))], character())
})
