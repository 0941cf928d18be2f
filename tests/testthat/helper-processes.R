# Waits until the function `done` returns TRUE, for up to a minute.
wait_until <- function(done) {
  for (attempt in 1:1200) {
    if (done()) {
      return(TRUE)
    }
    Sys.sleep(0.05)
  }
  stop("Gave up waiting.")
}

# Runs a function, with no tie to the test's environment, in a new R process in the background.
in_background <- function(run, ..., frame = parent.frame()) {
  testthat::skip_on_cran()
  testthat::skip_if_not_installed("callr")
  process <- callr::r_bg(run, list(...))
  withr::defer(process$kill(), frame)
  process
}

# Runs `code` in a new R under a `ulimit`, and returns all that it said. `limit` may hold `$base`,
# the kilobytes that R maps with the package loaded.
limited_r <- function(limit, code) {
  r <- function(code) {
    code <- paste("library(bayescenv);", code)
    paste(
      "OPENBLAS_NUM_THREADS=1",
      shQuote(file.path(R.home("bin"), "Rscript")),
      "-e",
      shQuote(code)
    )
  }
  size <- "cat(gsub('[^0-9]', '', grep('VmSize', readLines('/proc/self/status'), value = TRUE)))"
  script <- c(
    if (grepl("base", limit)) paste0("base=$(", r(size), ")"),
    "trap '' XFSZ",
    "ulimit -c 0",
    paste("ulimit", limit),
    paste(r(paste0("try({", code, "}); cat('still alive')")), "2>&1")
  )
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = .Platform$path.sep))
  said <- system2("sh", c("-c", shQuote(paste(script, collapse = "; "))), stdout = TRUE)
  gsub("\\s+", " ", paste(said, collapse = " "))
}
