# What earlier releases stored must open whole. dev/make-fixtures.R adds each new format version.
fixtures <- function(pattern) dir(normalizePath(test_path("fixtures")), pattern, full.names = TRUE)
markers <- readRDS(fixtures("^markers-v1"))

test_that("there is a fixture of each present format version", {
  versions <- c(
    markers = markers_format_version,
    "fit-rjmcmc" = fit_format_version,
    cline = cline_format_version,
    outliers = outlier_format_version,
    regions = regions_format_version,
    structure = structure_format_version,
    "checkpoint-rjmcmc" = checkpoint_format_version
  )
  for (name in paste0(names(versions), "-v", versions, "\\b")) {
    expect_length(fixtures(name), 1)
  }
})

test_that("saved objects print, summarise and plot in a new R process", {
  skip_if_not_installed("callr")
  shown <- callr::r(args = list(fixtures("^[^s].*[.]rds$")), function(files) {
    library(bayescenv)
    grDevices::pdf(NULL)
    vapply(
      files,
      function(file) {
        object <- readRDS(file)
        if (!inherits(object, "bayescenv_markers")) {
          print(plot(object))
        }
        paste(utils::capture.output(print(object), print(summary(object))), collapse = "\n")
      },
      ""
    )
  })
  expect_match(shown, "60 biallelic loci in 6 populations")
})

test_that("saved pools, likelihoods and individuals hold what they held", {
  designs <- unlist(lapply(fixtures("^sequenced-v"), readRDS), recursive = FALSE)
  expect_setequal(names(designs), c("pools", "likelihoods", "individuals"))
  for (design in designs) {
    expect_equal(reported_markers(design$markers), design$reported)
  }
})

test_that("saved results give the numbers that they gave in the release that saved them", {
  files <- fixtures("^(fit|cline|outliers|regions).*[.]rds$")
  expect_gte(length(files), 4)
  for (file in files) {
    then <- Filter(length, readRDS(file.path(dirname(file), "reported", basename(file))))
    now <- quietly(reported_values(readRDS(file)))
    expect_gte(length(then), 4)
    for (part in names(then)) {
      expect_starts(names(now[[part]]), names(then[[part]]))
      expect_equal(now[[part]][names(then[[part]])], then[[part]], tolerance = 1e-12)
    }
  }
  expect_identical(as.data.frame(markers), as.data.frame(coastal$markers[1:60, 1:6]))
})

test_that("saved fits hold the posterior of their markers, and can be updated", {
  expected <- probabilities(stored_scan("quadrature", markers))
  for (file in fixtures("^fit-(rjmcmc|quadrature)")) {
    fit <- readRDS(file)
    expect_close(probabilities(fit), expected, 0.02)
    expect_close(probabilities(update(fit, method = "quadrature", threads = 2)), expected, 0.002)
  }
})

test_that("a saved structure serves a scan, and the first release's scans gain the new columns", {
  structure <- readRDS(fixtures("^structure-v1"))
  clines <- quietly(cline_scan(markers, coastal$env[1], structure = structure, threads = 2))
  expect_true(clines$given_structure)
  expect_output(print(structure), "Structure of 6 populations")
  old <- as.data.frame(readRDS(fixtures("^cline-v1")))
  expect_identical(names(old), names(as.data.frame(clines)))
  expect_close(old$p_cline, pchisq(old$z^2, 1, lower.tail = FALSE), 1e-12)
  expect_true(all(is.na(old$slope_se)))
  fit <- readRDS(fixtures("^fit-quadrature-v1"))
  expect_true(all(is.na(as.data.frame(fit)$q_calibrated)))
  expect_refusal(candidates(fit, calibrated = TRUE), "no calibrated q-values.*calibrate = TRUE")
  expect_false(anyNA(as.data.frame(quietly(update(fit, threads = 2)))$q_calibrated))
})

test_that("a saved structure lends its loci to a panel", {
  structure <- readRDS(fixtures("^structure-v2"))
  panel <- coastal$markers[61:65, 1:6]
  clines <- quietly(cline_scan(panel, coastal$env[1], structure = structure, threads = 2))
  expect_identical(clines$neutral$reference$counts, markers$counts)
  expect_identical(as.data.frame(clines)$locus, rownames(panel))
})

test_that("saved checkpoints of unfinished runs resume", {
  for (file in fixtures("^checkpoint")) {
    method <- strsplit(basename(file), "-")[[1]][2]
    copy <- withr::local_tempfile()
    file.copy(file, copy, copy.mode = FALSE)
    expect_null(read_checkpoint(copy)$units[[1]]$result)
    resumed <- stored_scan(method, markers, checkpoint = copy)
    expect_close(probabilities(resumed), probabilities(stored_scan("quadrature", markers)), 0.02)
  }
})

test_that("a checkpoint whose finished chains have no column names resumes", {
  path <- withr::local_tempfile()
  whole <- stored_scan("rjmcmc", markers, checkpoint = path)
  saved <- read_checkpoint(path)
  saved$units <- rapply(saved$units, unname, "matrix", how = "replace")
  expect_null(colnames(saved$units[[1]]$result$posterior))
  write_checkpoint(saved, path)
  expect_identical(stored_scan("rjmcmc", markers, checkpoint = path)$scans, whole$scans)
})

test_that("saved fits are drawn in every way, joined and written", {
  withr::local_pdf(NULL)
  fit <- readRDS(fixtures("^fit-rjmcmc-v1"))
  for (type in c("fst", "locus", "populations", "trace", "prior")) {
    expect_s3_class(ggplot2::ggplotGrob(plot(fit, type)), "gtable")
  }
  expect_identical(nrow(merge(fit, readRDS(fixtures("^fit-bayescan-v1")))), 60L)
  rates <- read.table(write_results(fit, withr::local_tempfile())[4], header = TRUE)
  expect_close(tail(rates, 1), colMeans(fit$scans[[1]]$chains[[1]]$moved), 0.001)
})

test_that("what a later release stored is refused, with the cure", {
  for (file in setdiff(fixtures("[.]rds$"), fixtures("^sequenced"))) {
    expect_refusal(print(replace(readRDS(file), "format_version", 99L)), "version 99.*Update")
  }
  expect_refusal(read_checkpoint(text_file("bayescenv checkpoint 99 0")), "version 99.*Update")
})
