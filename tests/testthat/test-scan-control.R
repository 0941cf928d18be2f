markers <- coastal$markers[1:400, ]
clines <- cline_scan(markers, coastal$env, threads = 2)
control <- negative_control(clines, runs = 3, seed = 1, threads = 2)

values_of <- function(control, rows = TRUE) attr(control, "values")[, rows, drop = FALSE]

# A negative control of one run, and the scan of its structured variables.
scans_behind <- function(fit) {
  control <- expect_silent(negative_control(fit, 1, 1, threads = 2))
  rows <- control$kind == "structured"
  scan <- repeat_scan(fit, values_of(control, rows), names(fit$scans), 2)
  expect_identical(control$candidates[rows], count_safe_candidates(scan))
  list(control = control, scan = scan)
}

test_that("each row counts the candidates of a scan of the real values, dealt out anew", {
  expect_named(control, c("variable", "kind", "run", "candidates"))
  expect_identical(control$variable, rep(names(coastal$env), each = 6))
  expect_identical(control$kind, rep(c("shuffled", "structured"), each = 3, times = 2))
  expect_identical(control$run, rep(1:3, 4))
  more <- negative_control(clines, runs = 12, seed = 1, threads = 2)
  expect_gt(sum(more$candidates), 0)
  for (k in order(-more$candidates)[1:5]) {
    values <- values_of(more)[, k]
    expect_identical(sort(unname(values)), sort(coastal$env[[more$variable[k]]]))
    alone <- quietly(candidates(suppressWarnings(cline_scan(markers, values, threads = 2))))
    expect_identical(more$candidates[k], nrow(alone))
  }
  expect_identical(values_of(more, more$run <= 3), values_of(control))
})

test_that("a seed gives one result at any thread count, and leaves R's generator alone", {
  withr::local_seed(5, .rng_kind = "L'Ecuyer-CMRG")
  before <- .Random.seed
  expect_identical(negative_control(clines, 3, 1, threads = 1), control)
  expect_identical(.Random.seed, before)
  rm(".Random.seed", envir = globalenv())
  other <- negative_control(clines, 1, 2, threads = 2)
  expect_false(exists(".Random.seed", globalenv()))
  expect_identical(RNGkind()[1], "L'Ecuyer-CMRG")
  expect_false(identical(values_of(other)[, 1], values_of(control)[, 1]))
  unseeded <- function() withr::with_seed(3, negative_control(clines, 1, threads = 2))
  expect_identical(unseeded(), unseeded())
})

test_that("structured variables follow the covariance, and shuffled ones do not", {
  withr::local_seed(1)
  clade <- rep(1:2, 10)
  real <- cbind(a = rexp(20), b = rnorm(20))
  real <- cbind(real, copy = -real[, "a"])
  deal <- new_dealer(real, colnames(real), 1:20, outer(clade, clade, `==`) + diag(0.01, 20))
  with_clade <- function(kind) median(replicate(100, abs(cor(rank(deal(kind)[, 1]), clade))))
  # Two clades that do not overlap give sqrt(3) / 2.
  expect_gt(with_clade("structured"), 0.85)
  expect_lt(with_clade("shuffled"), 0.25)
  for (kind in control_kinds) {
    values <- deal(kind)
    expect_identical(apply(values, 2, sort), apply(real, 2, sort))
    expect_identical(values[, "copy"], -values[, "a"])
  }
  singular <- crossprod(matrix(rnorm(18), 3))
  expect_close(crossprod(covariance_root(singular)), singular, 1e-8)
})

test_that("a cline scan keeps its covariates, factors, competition and structure", {
  env <- coastal$env["temperature"]
  env$habitat <- factor(rep_len(c("dune", "marsh", "rock"), 16))
  covariates <- data.frame(batch = factor(rep(1:2, each = 8)), row.names = rownames(env))
  given <- population_structure(coastal$markers, threads = 2)
  fit <- cline_scan(markers, env, covariates = covariates, joint = TRUE, structure = given)
  behind <- scans_behind(fit)
  scan <- behind$scan
  expect_true(scan$joint && scan$given_structure)
  expect_identical(scan$environment$covariates, fit$environment$covariates)
  expect_identical(attr(scan$environment$raw, "contrast"), c(FALSE, TRUE, TRUE, TRUE))
  for (kind in control_kinds) {
    levels <- values_of(behind$control, behind$control$kind == kind)[, -1]
    expect_identical(unname(rowSums(levels)), rep(1, 16))
    expect_identical(colSums(levels), c(6, 5, 5))
  }
  again <- repeat_scan(fit, as.matrix(fit$environment$raw), names(fit$scans), 2)
  expect_close(again$scans[[1]]$z, fit$scans[[1]]$z, 1e-8)
  older <- stored_structure(replace(fit, "neutral", list(NULL)))
  expect_identical(structure_for(older, markers), fit$scans[[1]]$covariance)
  expect_identical(cline_settings(replace(clines, "shape", "any"))$shape, "any")
})

test_that("a panel's fit is repeated against the loci of its structure", {
  given <- population_structure(markers, threads = 2)
  panel <- coastal$markers[401:410, ]
  fit <- quietly(bayescenv(panel, coastal$env[1], method = "quadrature", structure = given))
  expect_true(is_calibrated(scans_behind(fit)$scan))
  again <- repeat_scan(fit, as.matrix(fit$environment$raw), "temperature", 2)
  expect_close(again$scans[[1]]$p_calibrated, fit$scans[[1]]$p_calibrated, 1e-8)
})

test_that("a made-up factor never repeats a covariate", {
  env <- data.frame(habitat = factor(c(1, 1, 2, 2)), row.names = markers$populations[1:4])
  covariates <- data.frame(batch = c(1, 2, 1, 2), row.names = rownames(env))
  fit <- suppressWarnings(quietly(cline_scan(markers[, 1:4], env, covariates = covariates)))
  values <- values_of(negative_control(fit, 10, 1, threads = 2))
  expect_close(c(cor(values, covariates$batch)), rep(0, 20), 1e-12)
})

test_that("individuals that were measured by site are dealt values by site", {
  withr::local_seed(2)
  site <- rep(letters[1:8], 3:10)
  genotypes <- matrix(rbinom(52 * 200, 2, 0.4), 52, dimnames = list(paste0("i", 1:52), NULL))
  env <- data.frame(heat = rnorm(8)[factor(site)], size = rnorm(52), row.names = paste0("i", 1:52))
  for (pop in list(site, NULL)) {
    apart <- quietly(as_markers(genotypes, pop = pop, individuals = TRUE))
    fit <- suppressWarnings(quietly(cline_scan(apart, env, threads = 2)))
    control <- expect_silent(negative_control(fit, 1, 1, threads = 2))
    for (k in 1:2) {
      by_site <- unique(data.frame(site, heat = values_of(control)[, k]))
      expect_identical(sort(by_site$heat), sort(unique(env$heat)))
      expect_identical(sort(unname(values_of(control)[, k + 2])), sort(env$size))
    }
  }
})

test_that("a fit keeps its prior and reference, and is judged by its calibration", {
  env <- env_differentiation(coastal$env["temperature"], reference = 7)
  settings <- scan_control(draws = 200, estimate_fis = TRUE)
  fit <- suppressWarnings(quietly(bayescenv(markers, env, scan_prior(0.2), "rjmcmc", settings, 1)))
  behind <- scans_behind(fit)
  scan <- behind$scan
  expect_identical(scan$method, "quadrature")
  expect_identical(scan$prior, fit$prior)
  expected <- abs(values_of(behind$control)[, 2] - 7) / sd(coastal$env$temperature)
  expect_close(scan$environment$differentiation[[1]], unname(expected), 1e-12)
  expect_identical(behind$control$candidates[2], glance(scan)$calibrated)
  expect_identical(unname(attr(behind$control, "real")), glance(fit)$calibrated)
})

test_that("populations without names, and a region scan, serve as well", {
  first <- withr::with_seed(1, island_counts(200))
  expect_identical(nrow(negative_control(clines_of(first, 1:16), 1, 1, threads = 2)), 2L)
  expect_identical(negative_control(region_scan(clines), 3, 1, threads = 2), control)
})

test_that("other results and bad arguments are refused", {
  expect_refusal(negative_control(outlier_scan(markers, threads = 2)), "no variable to replace")
  settings <- scan_control(calibrate = FALSE)
  outliers <- bayescan(markers, method = "quadrature", control = settings, threads = 2)
  expect_refusal(negative_control(outliers), "no variable to replace")
  fit <- bayescenv(markers, coastal$env[1], method = "quadrature", control = settings, threads = 2)
  expect_refusal(negative_control(fit), "not calibrated")
  expect_refusal(negative_control(markers), "result of a scan")
  expect_refusal(negative_control(clines, 0), "runs")
  expect_refusal(negative_control(clines, seed = "a"), "seed")
  expect_refusal(negative_control(clines, thread = 1), "Unknown argument")
  expect_refusal(plot(rbind(control, control)), "lost or gained")
})

test_that("printing draws the conclusion that the counts warrant", {
  said <- function(counts, real = 10L) {
    control$candidates <- c(counts, integer(6))
    attr(control, "real")[] <- c(real, 0L)
    paste(capture.output(print(control)), collapse = " ")
  }
  expect_match(said(integer(6)), "mostly gave none.*no candidate for \"rainfall\".*first look")
  expect_match(said(c(0, 0, 0, 9, 1, 0)), "10 +structured +3 +2 +0 +9.*often gave some")
  expect_match(said(c(0, 0, 0, 10, 11, 0)), "do not rely")
  expect_no_match(said(c(0, 0, 0, 10, 0, 0)), "do not rely")
  expect_no_match(said(c(0, 0, 0, 10, 11, 0), 0L), "do not rely")
  attr(control, "values")[, 1] <- -coastal$env$temperature
  expect_match(said(c(10, 0, 0, 0, 0, 0)), "1 of 1 resembled")
  expect_identical(class(head(control)), "data.frame")
})

test_that("the plot has a point for each run, and a line for the real variable", {
  control$candidates <- 0:11
  layers <- ggplot2::ggplot_build(plot(control))$data
  expect_close(expm1(layers[[1]]$yintercept), glance(clines)$candidates, 1e-9)
  expect_close(sort(expm1(layers[[2]]$y)), 0:11, 1e-9)
})

test_that("a report shows its own scan's control, and refuses another's", {
  file <- withr::local_tempfile(fileext = ".html")
  saved <- unserialize(serialize(control, NULL))
  saved$candidates <- c(500L, 500L, integer(10))
  page <- paste(readLines(write_report(clines, file, control = saved)), collapse = "\n")
  expect_match(page, "2 of 12 made-up variables gave a candidate", fixed = TRUE)
  expect_match(page, "<section id=\"negative-control\">", fixed = TRUE)
  expect_match(page, "<li class=\"warning\">Made-up variables often", fixed = TRUE)
  expect_match(page, "2 of 6 variables that permuted the real values", fixed = TRUE)
  joint <- cline_scan(markers, coastal$env, joint = TRUE, threads = 2)
  for (other in list(joint, outlier_scan(markers, threads = 2))) {
    expect_refusal(write_report(other, file, control = control), "another scan")
  }
  expect_refusal(write_report(clines, file, control = scan_control()), "negative_control")
})
