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
