fit_of <- function(markers, env, ..., threads = 2) {
  quietly(bayescenv(markers, env, ..., method = "quadrature", threads = threads))
}

test_that("structure alone gives the paper's test candidates, and none survives", {
  fit <- structured_fit()
  expect_match(messages_of(found <- candidates(fit)), "^0 of \\d+ candidates survive calibration")
  expect_gte(nrow(found), 3)
  expect_identical(nrow(candidates(fit, calibrated = TRUE)), 0L)
  expect_match(fit$notes$text, "none survives calibration: population structure", all = FALSE)
  expect_output(print(fit), "environment, calibrated +0.*none survives")
  expect_identical(
    glance(fit)[c("candidates", "calibrated")],
    data.frame(candidates = nrow(found), calibrated = 0L)
  )
})

test_that("neutral loci have uniform p-values, far into the tail", {
  study <- small_simulation("stepping_stone", env = "confounded", selected = 0, loci = 12000)
  p <- fit_of(study$markers, study$env)$scans[[1]]$p_calibrated
  levels <- c(0.002, 0.02, 0.2)
  expect_close(log(ecdf(p)(levels) / levels) * sqrt(levels * length(p)), 0, 3.5)
})

test_that("weighted null loci give the tail of plain draws from the same model", {
  withr::local_seed(1)
  env <- qnorm(ppoints(16))
  fit <- fit_of(snp_markers(island_counts(5000, fst = 0.1), 40), env)
  plain <- fit_of(
    snp_markers(island_counts(60000, fst = 0.1), 40),
    env,
    control = scan_control(calibrate = FALSE)
  )
  own <- as.data.frame(fit)
  tail <- 1 - ecdf(as.data.frame(plain)$prob_env)(own$prob_env)
  compared <- tail > 5e-4 & tail < 0.1
  # The learned scales are a little too varied, so the tail may err high, but not low.
  ratio <- fit$scans[[1]]$p_calibrated[compared] / tail[compared]
  expect_gt(min(ratio), 0.8)
  expect_lt(max(ratio), 3)
})

test_that("selected loci survive with either engine, even a lone one", {
  for (fit in list(example_fit(), example_fit("rjmcmc"))) {
    found <- candidates(fit, calibrated = TRUE)
    expect_gte(nrow(found), 7)
    expect_lte(sum(!found$locus %in% coastal$selected | found$variable != "temperature"), 1)
    expect_false(is.unsorted(found$q_calibrated))
  }
  withr::local_seed(4)
  env <- c(-3, -3, seq(-0.3, 0.3, length.out = 12), 3, 3)
  markers <- snp_markers(cbind(c(0, 0, rep(20, 12), 40, 40), island_counts(3000)), 40)
  expect_identical(called_loci(fit_of(markers, env), calibrated = TRUE), 1L)
})

test_that("two habitats get a warning, and unrelated outliers do not survive", {
  withr::local_seed(2)
  markers <- snp_markers(cbind(island_counts(40, fst = 0.4), island_counts(1500)), 40)
  expect_warning(fit <- fit_of(markers, rep(0:1, c(7, 9))), class = "bayescenv_warning_design")
  expect_gte(length(called_loci(fit)), 25)
  expect_lte(length(called_loci(fit, calibrated = TRUE)), 1)
})

test_that("a fit that one population carries gets a warning", {
  withr::local_seed(3)
  first <- cbind(island_counts(20, rep(c(6, 0), c(1, 15)), f = rep(0.2, 20)), island_counts(500))
  expect_warning(
    fit_of(snp_markers(first, 40), c(-40, 1:15)),
    'Population "1"',
    class = "bayescenv_warning_influence"
  )
})

test_that("threads and the order of loci and populations do not change it", {
  markers <- coastal$markers[1:300, ]
  expected <- as.data.frame(example_fit())$q_calibrated
  expect_identical(as.data.frame(fit_of(markers, coastal$env, threads = 1))$q_calibrated, expected)
  turned <- as.data.frame(fit_of(markers[300:1, 16:1], coastal$env[1]))
  expect_close(log(rev(turned$q_calibrated) / expected[1:300]), 0, 0.05)
})

test_that("loci with many alleles and bands are calibrated as two classes", {
  markers <- coastal$markers[1:300, ]
  # An empty third allele changes nothing but the way in which the loci are scored.
  counts <- matrix(rbind(matrix(markers$counts, 32), matrix(0L, 16, 300)), 16)
  third <- new_markers(counts, rep(3L, 300), markers$loci, markers$populations)
  bands <- new_markers(
    markers$counts,
    markers$n_alleles,
    markers$loci,
    markers$populations,
    type = "dominant"
  )
  expected <- candidates(example_fit("rjmcmc"), calibrated = TRUE)$locus
  scan <- function(markers) {
    control <- scan_control(draws = 100, burn_in = 10)
    suppressWarnings(quietly(bayescenv(
      markers,
      coastal$env[1],
      control = control,
      seed = 1,
      threads = 2
    )))
  }
  expect_setequal(candidates(scan(third), calibrated = TRUE)$locus, expected)
  found <- candidates(scan(bands), calibrated = TRUE)$locus
  expect_gte(sum(found %in% coastal$selected), 4)
  expect_lte(sum(!found %in% coastal$selected), 1)
})

test_that("it is NA, with the reason, where it cannot be had or is turned off", {
  said <- messages_of(
    fit <- bayescenv(coastal$markers[1:20, ], coastal$env[1], method = "quadrature", threads = 2)
  )
  expect_match(said, "q_calibrated is `NA`.*at least 50")
  off <- fit_of(coastal$markers[1:300, ], coastal$env, control = scan_control(calibrate = FALSE))
  for (fit in list(fit, off)) {
    expect_true(all(is.na(as.data.frame(fit)$q_calibrated)))
    expect_refusal(candidates(fit, calibrated = TRUE), "no calibrated q-values")
  }
  expect_identical(probabilities(off), probabilities(example_fit()))
  expect_refusal(candidates(example_fit("bayescan"), calibrated = TRUE), "outlier_scan")
})

test_that("outliers along the main axis of drift are not credited to made-up variables", {
  withr::local_seed(3)
  # Some loci are nearly fixed for other alleles in two habitats, and samples are small.
  dune <- rep(c(-1, 1), 10)
  first <- island_counts(3000, outer(dune, rnorm(3000, sd = 0.3)), 20, fst = 0.02)
  first[, 1:120] <- island_counts(120, 3.5 * dune, 20, fst = 0.02, f = rep(0.5, 120))
  first[] <- rhyper(length(first), first, 40 - first, 10)
  made_up <- data.frame(matrix(rnorm(200), 20))
  fit <- quietly(bayescenv(snp_markers(first, 10), made_up, method = "quadrature", threads = 2))
  table <- as.data.frame(fit)
  runs <- function(q) length(unique(table$variable[which(q <= 0.05)]))
  expect_gte(runs(table$q_env), 8)
  expect_lte(runs(table$q_calibrated), 1)
})
