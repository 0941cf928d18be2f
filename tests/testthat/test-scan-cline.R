simulate <- function(..., seed = 1) {
  simulate_markers(..., loci = 2000, size = 250, generations = 100, seed = seed, threads = 2)
}
calls <- function(sim) candidates(quietly(cline_scan(sim$markers, sim$env, threads = 2)))$locus

test_that("clines are found with few false calls, under confounding and uneven, missing samples", {
  sim <- simulate(
    "stepping_stone",
    env = "confounded",
    selected = 40,
    selection = 0.05,
    missing = 0.2,
    sample_size = rep(c(2, 10, 40, 20), 4)
  )
  found <- calls(sim)
  expect_gte(sum(found %in% sim$selected), 34)
  expect_lte(sum(!found %in% sim$selected), 6)
})

test_that("neutral scores are standard normal and seldom give a call, even under confounding", {
  withr::local_seed(1)
  tables <- Map(
    rep(c("island", "hierarchical"), each = 5, times = 4),
    1:40,
    f = function(scenario, seed) {
      sim <- simulate(
        scenario,
        env = "confounded",
        selected = 0,
        sample_size = rep(c(3, 30), 8),
        seed = seed
      )
      sim$markers$counts[matrix(runif(16 * 2000) < 0.15, 16)[, rep(1:2000, each = 2)]] <- 0L
      na.omit(as.data.frame(quietly(cline_scan(sim$markers, sim$env, threads = 2))))
    }
  )
  z <- unlist(lapply(tables, `[[`, "z"))
  levels <- c(0.001, 0.01, 0.1, 0.9, 0.99, 0.999)
  expect_close(quantile(z, levels), qnorm(levels), 0.2)
  expect_lte(mean(vapply(tables, function(table) any(table$q_cline <= 0.05), NA)), 0.1)
})

test_that("rare alleles are not taken for clines", {
  withr::local_seed(3)
  f <- rep(rbeta(20000, 0.25, 0.25), each = 16)
  first <- matrix(rbinom(f, 40, rbeta(f, 9 * f, 9 * (1 - f))), 16)
  expect_length(calls(list(markers = snp_markers(first, 40), env = qnorm(ppoints(16))^3)), 0)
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
  expect_identical(
    candidates(example_fit("cline"), model = "cline"),
    candidates(example_fit("cline"))
  )
  expect_refusal(cline_scan(coastal$markers[1:20, ], coastal$env), "at least 50")
  expect_refusal(cline_scan(coastal$markers[, 1:2], coastal$env), "three populations")
})
