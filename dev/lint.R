# Run by dev/test: lints all the R code, and fails on any lint.

# Tests see testthat, the package's internals and the helper files.
library(testthat)
# Loaded before forking, so that the lints that come back can print.
invisible(loadNamespace("lintr"))
helpers <- new.env(parent = asNamespace("bayescenv"))
invisible(source_test_helpers("tests/testthat", helpers))

lint_folders <- function(folders) {
  files <- list.files(folders, "[.](R|Rmd)$", full.names = TRUE, recursive = TRUE)
  lints <- parallel::mclapply(files, lintr::lint, mc.cores = 2L)
  for (found in lints[lengths(lints) > 0L]) {
    print(found)
  }
  sum(lengths(lints))
}

count <- lint_folders(c("R", "inst", "vignettes"))
for (script in c("tools/msrv.R", "tools/makevars.R")) {
  sys.source(script, helpers)
}
for (script in c("dev/report.R", Sys.glob("dev/*/support/*.R"))) {
  sys.source(script, helpers)
}
library(bayescenv)
attach(helpers)
count <- count + lint_folders(c("tests", "tools", "dev"))
quit(status = as.integer(count > 0L))
