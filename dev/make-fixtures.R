# Saves one of each stored form, for tests/testthat/test-package-stored.R. Run it from the
# checkout's root, with the package installed, after raising a format version. It never replaces a
# fixture: those of earlier versions are what proves that users' files still open.
library(bayescenv)
source("tests/testthat/helper-stored.R")

fixture <- function(name, version, write) {
  path <- file.path("tests/testthat/fixtures", sub("VERSION", version, name))
  if (!file.exists(path)) write(path)
}

save_object <- function(name, object) {
  fixture(paste0(name, "-vVERSION.rds"), object$format_version, function(path) {
    saveRDS(object, path, compress = "xz")
  })
}

dir.create("tests/testthat/fixtures", showWarnings = FALSE)
markers <- coastal$markers[1:60, 1:6]
save_object("markers", markers)
save_object("fit-rjmcmc", stored_scan("rjmcmc", markers))
save_object("fit-quadrature", stored_scan("quadrature", markers))
save_object("fit-bayescan", bayescan(markers, method = "quadrature"))
save_object("cline", cline_scan(markers, coastal$env))
save_object("outliers", outlier_scan(markers))
save_object("regions", region_scan(outlier_scan(markers)))
save_object("structure", population_structure(markers))
fixture("sequenced-vVERSION.rds", markers$format_version, function(path) {
  design <- function(...) {
    markers <- simulate_markers(loci = 8, populations = 3, sample_size = 3, seed = 1, ...)$markers
    list(markers = markers, reported = reported_markers(markers))
  }
  designs <- list(
    pools = design(pool_size = 6, depth = 5),
    likelihoods = design(likelihoods = TRUE, depth = 1),
    individuals = design(individuals = TRUE, missing = 0.2)
  )
  saveRDS(designs, path, compress = "xz")
})

# What each result reports today, which later releases must report for it too.
dir.create("tests/testthat/fixtures/reported", showWarnings = FALSE)
for (name in dir("tests/testthat/fixtures", "^(fit|cline|outliers|regions).*[.]rds$")) {
  fixture(file.path("reported", name), "", function(path) {
    object <- readRDS(file.path("tests/testthat/fixtures", name))
    saveRDS(reported_values(object), path, compress = "xz")
  })
}

# A checkpoint is copied as soon as its run has some state to lose.
for (method in c("rjmcmc", "quadrature")) {
  name <- paste0("checkpoint-", method, "-vVERSION")
  fixture(name, bayescenv:::checkpoint_format_version, function(path) {
    keep <- function() {
      frame <- parent.frame()
      if (!file.exists(path) && frame$state$units[[1L]]$fraction >= 0.2) file.copy(frame$path, path)
    }
    trace(
      "write_checkpoint",
      exit = as.call(list(keep)),
      where = asNamespace("bayescenv"),
      print = FALSE
    )
    on.exit(untrace("write_checkpoint", where = asNamespace("bayescenv")))
    stored_scan(method, markers, checkpoint = tempfile(), checkpoint_every = 0)
  })
}
