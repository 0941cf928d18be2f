# Used by `dev/test quick`: chooses the R tests that bear on what has changed.

# The tests that say most about each crate for their time.
crate_tests <- list(
  fmodel = c("engine-posterior", "scan-bayescenv"),
  genio = c("read-vcf", "read-plink", "read-bayescan"),
  numeric = c("engine-posterior", "structure-population"),
  popdata = c("markers-methods", "read-likelihoods"),
  popsim = "simulate-markers",
  src = "utils-rust",
  structure = c("structure-population", "scan-cline", "scan-outlier")
)

#' The pattern of the test files to run, given the paths of the `changed` files
#' @param tests Character: the names of the test files, without `test-` and `.R`.
quick_pattern <- function(changed, tests = test_names()) {
  named_by <- function(pattern) sub(pattern, "\\1", grep(pattern, changed, value = TRUE))
  family <- function(names) sub("-.*", "", names)
  files <- named_by("^R/(.*)[.]R$")
  chosen <- c(
    files,
    tests[family(tests) %in% c("package", family(setdiff(files, tests)))],
    named_by("^tests/testthat/test-(.*)[.]R$"),
    unlist(crate_tests[named_by("^src/rust/([^/]+)/.*$")])
  )
  sprintf("^(%s)$", paste(intersect(tests, chosen), collapse = "|"))
}

test_names <- function(folder = "tests/testthat") {
  sub("^test-(.*)[.]R$", "\\1", dir(folder, "^test-"))
}
