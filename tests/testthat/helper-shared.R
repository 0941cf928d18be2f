# A file of the third-party data that dev/test finds beside the checkout, or a skip.
shared_file <- function(...) {
  folder <- Sys.getenv("BAYESCENV_SHARED")
  testthat::skip_if_not(dir.exists(folder), "the shared data are not beside the checkout")
  file.path(folder, ...)
}
