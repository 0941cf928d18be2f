# Run by dev/test: lints all the R code but the files known to be clean, and fails on any lint.

# Tests see testthat, the package's internals and the helper files.
library(testthat)

# lintr would take a global of this script for one that the linted code may use, so there are none.
local({
  source("dev/lint-shortcuts.R", local = TRUE)
  package <- asNamespace("bayescenv")
  helpers <- new.env(parent = package)
  source_test_helpers("tests/testthat", helpers)

  # As an option, the linters are built once and not for each file.
  linters <- eval(str2lang(read.dcf(".lintr", "linters")), asNamespace("lintr"))
  options(lintr.linters = screen_linters(linters))

  installed <- utils::installed.packages()
  settings <- list(
    tools::md5sum(c(".lintr", "dev/lint.R", "dev/lint-shortcuts.R")),
    installed[rownames(installed) != "bayescenv", "Version"],
    grep("^import", readLines("NAMESPACE"), value = TRUE),
    utils::globalVariables(package = package)
  )
  methods <- getNamespaceInfo(package, "S3methods")[, 3L]
  cache <- ".build/lint-clean"
  known_clean <- if (file.exists(cache)) readLines(cache)

  # Whether each file in the `folders` is clean, named by its key.
  lint_folders <- function(folders) {
    files <- list.files(folders, "[.](R|Rmd)$", full.names = TRUE, recursive = TRUE)
    keys <- vapply(files, lint_key, "", package, methods, settings)
    is_clean <- stats::setNames(keys %in% known_clean, keys)
    files <- files[!is_clean]
    cat(sprintf("%s: linting %d of %d files\n", toString(folders), length(files), length(keys)))
    lints <- parallel::mclapply(files, lintr::lint, mc.cores = 2L)
    # A process that died gives NULL.
    passed <- vapply(lints, function(found) is.list(found) && length(found) == 0L, NA)
    lapply(lints[!passed], print)
    replace(is_clean, !is_clean, passed)
  }

  is_clean <- lint_folders(c("R", "inst", "vignettes"))
  scripts <- c("tools/msrv.R", "tools/makevars.R", "dev/report.R", Sys.glob("dev/*/support/*.R"))
  for (script in scripts) {
    sys.source(script, helpers)
  }
  library(bayescenv)
  attach(helpers)
  is_clean <- c(is_clean, lint_folders(c("tests", "tools", "dev")))
  dir.create(dirname(cache), showWarnings = FALSE)
  writeLines(names(which(is_clean)), cache)
  quit(status = as.integer(!all(is_clean)))
})
