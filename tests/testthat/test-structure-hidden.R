# Deep and shallow sequencing of the same true genes.
deep <- rep(c(FALSE, TRUE), each = 8)
sequenced <- function(...) small_simulation(env = "confounded", error_rate = 0.005, ...)
ways <- list(
  pools = list(pool_size = 40, depth = ifelse(deep, 200, 15)),
  likelihoods = list(likelihoods = TRUE, depth = ifelse(deep, 4, 0.7))
)

test_that("reads and likelihoods give the Fst and drift of their true genes", {
  genes <- sequenced(selected = 0, loci = 3000)
  fst <- function(sim) population_fst(scan_all(sim, "quadrature"))$fst
  drift <- function(sim) diag(as.matrix(quietly(population_structure(sim$markers, threads = 2))))
  true <- list(fst(genes), drift(genes))
  for (way in ways) {
    sim <- do.call(sequenced, c(way, selected = 0, loci = 3000))
    expect_close(as.vector(tapply(fst(sim) / true[[1]], deep, mean)), c(1, 1), 0.04)
    expect_close(as.vector(tapply(drift(sim) / true[[2]], deep, mean)), c(1, 1), 0.12)
  }
})

test_that("depth that follows the environment gives no candidates and leaves p-values fair", {
  for (way in ways) {
    sim <- do.call(sequenced, c(way, selected = 0))
    clines <- as.data.frame(quietly(cline_scan(sim$markers, sim$env, threads = 2)))
    fit <- quietly(bayescenv(sim$markers, sim$env, method = "quadrature", threads = 2))
    outliers <- as.data.frame(quietly(outlier_scan(sim$markers, threads = 2)))
    q <- c(clines$q_cline, as.data.frame(fit)$q_calibrated, outliers$q_outlier)
    expect_gt(min(q, na.rm = TRUE), 0.05)
    expect_close(mean(clines$p_cline < 0.05, na.rm = TRUE), 0.05, 0.02)
    expect_lt(mean(fit$scans[[1]]$p_calibrated < 0.05), 0.07)
  }
})

test_that("clines are found in reads and likelihoods, with the slopes of the true genes", {
  scan <- function(sim) quietly(cline_scan(sim$markers, sim$env, threads = 2))
  genes <- sequenced(selected = 40, selection = 0.05)
  selected <- genes$markers$loci %in% genes$selected
  slopes <- function(clines) abs(as.data.frame(clines)$slope[selected])
  true <- slopes(scan(genes))
  for (way in ways) {
    clines <- scan(do.call(sequenced, c(way, selected = 40, selection = 0.05)))
    called <- quietly(candidates(clines))$locus
    expect_gte(sum(called %in% genes$selected), 34)
    expect_lte(sum(!called %in% genes$selected), 5)
    expect_close(mean(slopes(clines) / true), 1, 0.08)
  }
})
