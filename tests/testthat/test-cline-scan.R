simulate <- function(..., seed = 1) simulate_markers(..., loci = 2000, size = 250, generations = 100, seed = seed, threads = 2)
calls <- function(sim) candidates(quietly(cline_scan(sim$markers, sim$env, threads = 2)))$locus

test_that("clines are found with few false calls, under confounding and uneven, missing samples", {
  sim <- simulate(
    "stepping_stone", env = "confounded", selected = 40, selection = 0.05, missing = 0.2,
    sample_size = rep(c(2, 10, 40, 20), 4)
  )
  found <- calls(sim)
  expect_gte(sum(found %in% sim$selected), 34)
  expect_lte(sum(!found %in% sim$selected), 6)
})

test_that("neutral scores are standard normal and give no call, even where structure follows the variable", {
  withr::local_seed(1)
  for (scenario in c("island", "hierarchical")) {
    sim <- simulate(scenario, env = "confounded", selected = 0, sample_size = rep(c(3, 30), 8))
    empty <- matrix(runif(16 * 2000) < 0.15, 16)[, rep(1:2000, each = 2)]
    sim$markers$counts[empty] <- 0L
    table <- as.data.frame(quietly(cline_scan(sim$markers, sim$env, threads = 2)))
    expect_gt(ks.test(unique(na.omit(table$z)), "pnorm")$p.value, 0.001)
    expect_gt(min(table$q_cline, na.rm = TRUE), 0.05)
  }
})

test_that("loci that are differentiated for other reasons are not taken for clines", {
  withr::local_seed(2)
  data <- draw_snps(4000, rep(-2.5, 16), numeric(16), 40, scan_prior(1, 1, 0))
  expect_lte(length(calls(list(markers = data$markers, env = 1:16))), 1)
})

test_that("the covariance and the slopes match direct calculations", {
  sim <- simulate("hierarchical", selected = 0)
  clines <- quietly(cline_scan(sim$markers, sim$env, threads = 2))
  p <- allele_frequencies(sim$markers)[, clines$fitted]
  deviations <- scale(p, scale = sqrt(colMeans(p) * (1 - colMeans(p))))
  expected <- tcrossprod(deviations) / ncol(p) - (diag(16) - 1 / 16) / 40
  expect_close(clines$scans$env$covariance, expected, 0.01)
  expect_close(clines$scans$env$slope, coef(lm(p ~ scale(sim$env$env)))[2, ], 0.012)
})

test_that("direction, threads and the order of populations do not change the probabilities", {
  markers <- coastal$markers[1:300, ]
  expected <- as.data.frame(example_fit("cline"))
  expect_identical(cline_scan(markers, coastal$env, threads = 1), example_fit("cline"))
  turned <- as.data.frame(cline_scan(markers[, 16:1], -coastal$env, threads = 2))
  expect_equal(turned$prob_cline, expected$prob_cline, tolerance = 1e-3)
  expect_equal(turned$slope, -expected$slope, tolerance = 1e-3)
})

test_that("the result joins to a bayescenv() fit, and too little data is refused", {
  joined <- merge(as.data.frame(example_fit("cline")), as.data.frame(example_fit()))
  expect_identical(nrow(joined), 600L)
  expect_identical(candidates(example_fit("cline"), model = "cline"), candidates(example_fit("cline")))
  expect_refusal(cline_scan(coastal$markers[1:20, ], coastal$env), "at least 50")
  expect_refusal(cline_scan(coastal$markers[, 1:2], coastal$env), "three populations")
})
