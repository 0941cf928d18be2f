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

# A crate may use only crates of a lower level. Only the boundary, `bayescenv`, may know of R.
crates <- c(
  numeric = 1,
  popdata = 1,
  genio = 2,
  popsim = 2,
  fmodel = 2,
  structure = 2,
  "extendr-api" = 2,
  bayescenv = 3
)

matches <- function(text, pattern) {
  as.character(unlist(regmatches(text, gregexpr(pattern, text, perl = TRUE))))
}

# A Rust file as one string, without its comments, its literal text and its code for tests.
rust_code <- function(file) {
  text <- paste(iconv(readLines(file), "UTF-8", "ASCII", sub = "?"), collapse = "\n")
  prose <- r"-((?s)//[^\n]*|/\*.*?\*/|\bb?r(#*)".*?"\1|"(\\.|[^"\\])*"|'(\\.|[^'\\])')-"
  for_tests <- r"-(#\[cfg\(test\)\](\[[^]]*\]|[^;{])*+(;|(\{([^{}]++|(?3))*\})))-"
  gsub(for_tests, "", gsub(prose, " ", text, perl = TRUE), perl = TRUE)
}

# The paths in the trees of `use` declarations, named as they are known in the file.
use_paths <- function(trees) {
  trees <- gsub("\\s", "", gsub("\\sas\\s", "=", trees))
  while (any(grepl("{", trees, fixed = TRUE))) {
    innermost <- regexec("^(.*?)([\\w:]*)[{]([^{}]*)[}](.*)$", trees, perl = TRUE)
    parts <- regmatches(trees, innermost)
    trees[lengths(parts) > 0] <- vapply(parts[lengths(parts) > 0], FUN.VALUE = "", function(part) {
      paste0(part[2], paste0(part[3], strsplit(part[4], ",")[[1]], collapse = ","), part[5])
    })
  }
  paths <- sub("::self\\b", "", as.character(unlist(strsplit(trees, ","))))
  stats::setNames(sub("=.*", "", paths), sub(".*[:=]", "", paths))
}

# The module in `file` and those below it, by path. Each has the paths that it `imports`, the
# paths that it `uses`, and the names that it `defines`.
rust_modules <- function(folder, file = "lib.rs", path = "crate") {
  code <- rust_code(file.path(folder, file))
  declaration <- "(pub(\\([^)]*\\))? )?\\buse [^;]*;"
  declared <- matches(code, declaration)
  trees <- sub("(?s).*?\\buse (.*);", "\\1", declared, perl = TRUE)
  body <- gsub(declaration, "", code, perl = TRUE)

  children <- matches(body, "\\bmod \\K\\w+(?=;)")
  home <- sub("^(.*/)?(lib|mod)/$", "\\1", sub("[.]rs$", "/", file))
  below <- lapply(children, function(child) {
    files <- paste0(home, child, c(".rs", "/mod.rs"))
    found <- files[file.exists(file.path(folder, files))]
    if (length(found) > 0) rust_modules(folder, found, paste0(path, "::", child))
  })

  # To pass on a child's name is not to use it, unless the module's own code has that name too.
  public <- use_paths(trees[startsWith(declared, "pub")])
  is_passed_on <- sub("^(self::)?(\\w+).*", "\\2", public) %in%
    children &
    !names(public) %in% matches(gsub("\\bmod \\w+;", "", body), "\\w+")
  inline <- matches(body, "(?<![\\w:])\\w+(::\\w+)+")
  module <- list(
    file = file,
    imports = use_paths(trees),
    uses = unique(c(setdiff(use_paths(trees), public[is_passed_on]), inline)),
    defines = matches(body, "\\b(fn|struct|enum|trait|type|const|static|macro_rules!) \\K\\w+")
  )
  c(stats::setNames(list(module), path), unlist(below, recursive = FALSE))
}

# The module that defines what the `words` of a path name in the module `at`, or NA.
rust_home <- function(modules, at, words, seen = character()) {
  if (length(words) == 0 || words[1] == "*") {
    return(at)
  }
  step <- switch(
    words[1],
    crate = "crate",
    self = at,
    super = sub("::\\w+$", "", at),
    paste0(at, "::", words[1])
  )
  if (step %in% names(modules)) {
    return(rust_home(modules, step, words[-1], seen))
  }
  if (step %in% seen) {
    return(NA_character_)
  }
  imports <- modules[[at]]$imports
  if (words[1] %in% setdiff(modules[[at]]$defines, names(imports))) {
    return(at)
  }
  paths <- imports[names(imports) == if (words[1] %in% names(imports)) words[1] else "*"]
  homes <- vapply(strsplit(sub("[*]", words[1], paths), "::"), FUN.VALUE = "", function(path) {
    rust_home(modules, at, c(path, words[-1]), c(seen, step))
  })
  unname(c(homes[!is.na(homes)], NA_character_)[1])
}

# As `file_uses()`, for the crate whose sources are in `folder`.
rust_uses <- function(folder) {
  modules <- rust_modules(folder)
  files <- vapply(modules, `[[`, "", "file")
  paths <- lapply(modules, `[[`, "uses")
  at <- rep(names(modules), lengths(paths))
  words <- strsplit(unlist(paths), "::")
  homes <- mapply(rust_home, at, words, MoreArgs = list(modules = modules))
  uses <- data.frame(from = unname(files[at]), name = unname(unlist(paths)))
  uses$to <- unname(files[homes])
  uses <- uses[!is.na(uses$to) & uses$from != uses$to, ]
  uses[!duplicated(uses[c("from", "to")]), ]
}

manifests <- Sys.glob(file.path("../../src/rust", c("Cargo.toml", "*/Cargo.toml")))

test_that("crates use only those of a lower level", {
  expect_gt(length(manifests), 5)
  for (manifest in manifests) {
    text <- paste(readLines(manifest), collapse = "\n")
    crate <- matches(text, "\\[package\\]\nname = \"\\K[\\w-]+")
    tables <- matches(text, "(?s)\\[(\\w+-)?dependencies\\].*?(?=\n\\[|$)")
    used <- intersect(matches(tables, "\n\\K[\\w-]+"), names(crates))
    expect_identical(used[crates[used] >= crates[[crate]]], character(), info = crate)
  }
})

test_that("the files of a crate never use each other in a circle", {
  for (folder in file.path(dirname(manifests), "src")) {
    uses <- rust_uses(folder)
    expect_gt(nrow(uses), 0)
    expect_identical(circular(uses), character(), info = folder)
  }
})

test_that("a circle of Rust files is found, however it is written", {
  circle_with <- function(low, parent = "") {
    folder <- withr::local_tempdir()
    dir.create(file.path(folder, "upper"))
    sources <- c(
      "lib.rs" = "mod low; mod upper; pub use upper::*;",
      "low.rs" = paste("pub fn low() {}", low, sep = "\n"),
      "upper/mod.rs" = paste("pub mod high; pub use high::High; pub struct Shared;", parent),
      "upper/high.rs" = "use super::{super::low::low, Shared}; pub struct High;"
    )
    Map(writeLines, sources, file.path(folder, names(sources)))
    sub(" uses .* of ", " > ", circular(rust_uses(folder)))
  }
  circles <- c(
    "use crate::upper::high::High;",
    "use super::upper::High as Renamed;",
    "use crate::{\n  upper::{high::{self, High}},\n};",
    "use crate::upper::high::*;",
    "use crate::High;",
    "use crate::upper; fn f(_: upper::High) {}",
    "const QUOTE: char = '\"'; fn f<'a>(_: &'a crate::upper::High) { \"\"; }",
    "#[cfg(test)] mod tests { fn f() {} } use crate::upper::High;"
  )
  for (low in circles) {
    expected <- c("low.rs > upper/high.rs", "upper/high.rs > low.rs")
    expect_identical(circle_with(low), expected, info = low)
  }
  harmless <- c(
    "use crate::upper::Shared;",
    "/// See [`crate::upper::High`].",
    "const TEXT: &str = \"crate::upper::High\";",
    "#[cfg(test)] mod tests { fn f() { {} } use crate::upper::High; }"
  )
  for (low in harmless) {
    expect_identical(circle_with(low), character(), info = low)
  }
  expect_identical(
    circle_with("", parent = "fn f(_: High) {}"),
    c("upper/mod.rs > upper/high.rs", "upper/high.rs > upper/mod.rs")
  )
})
