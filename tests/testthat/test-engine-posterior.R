prior <- scan_prior(pi = 0.5, g_max = 4)
distances <- c(0.3, 1.6)
long <- list(draws = 20000)

test_that("both engines match brute-force integration, with uneven and empty samples", {
  first <- rbind(c(3, 18, 0, 5, 9, 0), c(5, 0, 0, 0, 30, 1))
  genes <- rbind(c(10, 20, 14, 12, 18, 6), c(12, 24, 9, 0, 30, 40))
  cell <- function(j, i, a, b) exp(ln_beta_binomial(first[j, i], genes[j, i] - first[j, i], a, b))
  data <- list(markers = snp_markers(first, genes), env = as_distances(distances))
  for (prior in list(prior, scan_prior(0.3, 0, g_max = 4), scan_prior(0.3, 1, 0))) {
    exact <- brute_force(cell, 6, distances, prior)
    expect_posterior(scan_all(data, "quadrature", prior), exact, 0.004)
    expect_posterior(scan_all(data, "rjmcmc", prior, control = long), exact, 0.005)
  }
})

test_that("bayescan() is the case p = 1, with alpha centred on 0", {
  first <- rbind(c(0, 7, 2), c(12, 8, 3))
  cell <- function(j, i, a, b) exp(ln_beta_binomial(first[j, i], 16 - first[j, i], a, b))
  exact <- brute_force(cell, 3, c(0, 0), scan_prior(1 / 3, 1, 0))
  for (method in c("quadrature", "rjmcmc")) {
    fit <- bayescan(snp_markers(first, 16), 2, method, scan_control(draws = 20000), 1, 2)
    expect_posterior(fit, exact, 0.005)
  }
})

test_that("three alleles match brute force over the simplex", {
  counts <- rbind(c(9, 1, 4), c(0, 11, 2))
  f <- unit_nodes(24)
  simplex <- expand.grid(u = seq_along(f$at), v = seq_along(f$at))
  u <- f$at[simplex$u]
  pool <- cbind(u, (1 - u) * f$at[simplex$v], (1 - u) * (1 - f$at[simplex$v]))
  weight <- f$weight[simplex$u] * f$weight[simplex$v] * (1 - u)
  beta <- seq(-5.5, 3.5, by = 0.5)
  nodes <- effect_nodes(prior, 24)
  evidence <- nodes$weight *
    mapply(nodes$g, nodes$alpha, FUN = function(g, alpha) {
      population <- function(j) {
        sapply(exp(-beta - alpha - g * distances[j]), function(theta) {
          exp(
            colSums(lgamma(theta * t(pool) + counts[j, ]) - lgamma(theta * t(pool))) +
              lgamma(theta) -
              lgamma(theta + sum(counts[j, ]))
          )
        }) %*%
          dnorm(beta, -1)
      }
      sum(weight * population(1) * population(2))
    })
  data <- list(
    markers = new_markers(matrix(as.integer(counts), 2), 3L),
    env = as_distances(distances)
  )
  exact <- as.vector(tapply(evidence, nodes$model, sum))[2:3] / sum(evidence)
  fit <- scan_all(data, "rjmcmc", prior, control = list(draws = 40000))
  expect_close(probabilities(fit), exact, 0.008)
  expect_close(probabilities(scan_all(data, "quadrature", prior)), exact, 0.004)
})

test_that("dominant markers with Fis fixed match brute force, with and without a bound", {
  bands <- rbind(c(1, 5, 0, 4), c(2, 0, 0, 5))
  fis <- 0.3
  cell <- function(bound) {
    function(j, i, a, b) {
      each <- list(c(0, 2 - fis, 1), c(1, fis, 0))[rep(1:2, c(bands[j, i], 5 - bands[j, i]))]
      polynomial_mean(multiply(each), a, b, bound)
    }
  }
  data <- list(
    markers = replace(snp_markers(bands, 5), "type", "dominant"),
    env = as_distances(distances)
  )
  prior <- scan_prior(0.5, g_max = 4, fis_range = c(fis, fis))
  for (bound in c(0, 1e-6)) {
    exact <- brute_force(cell(bound), 4, distances, prior)
    fits <- lapply(c("rjmcmc", "quadrature"), function(method) {
      scan_all(data, method, prior, control = c(long, latent_bound = bound))
    })
    expect_posterior(fits[[1]], exact, 0.006)
    expect_posterior(fits[[2]], exact, 0.004)
  }
})

test_that("genotypes with Fis fixed match brute force", {
  copies <- cbind(c(0, 1, 1, 2, 0, 0, 1, 0), c(2, 2, 2, 1, 0, 0, 0, 0), c(0, 0, 2, NA, 2, 0, 2, 2))
  pop <- rep(1:2, each = 4)
  fis <- 0.4
  cell <- function(j, i, a, b) {
    kinds <- list(c(0, fis, 1), c(0, 2 * (1 - fis), 0), c(1, fis, 0))
    polynomial_mean(multiply(kinds[na.omit(copies[pop == j, i]) + 1]), a, b)
  }
  data <- list(markers = quietly(as_markers(copies, pop)), env = as_distances(distances))
  prior <- scan_prior(0.5, g_max = 4, fis_range = c(fis, fis))
  fit <- scan_all(data, "rjmcmc", prior, control = c(long, estimate_fis = TRUE))
  expect_posterior(fit, brute_force(cell, 3, distances, prior), 0.006)
})

test_that("with no data, both engines return the prior", {
  empty <- matrix(0, 3, 4)
  data <- list(markers = snp_markers(empty, empty), env = as_distances(c(0, 1, 2)))
  fst <- integrate(function(beta) plogis(beta) * dnorm(beta, -1), -Inf, Inf)$value
  for (method in c("rjmcmc", "quadrature")) {
    fit <- scan_all(data, method, scan_prior(0.4, 0.25), control = long)
    table <- as.data.frame(fit)
    expect_close(table$prob_env, 0.3, 0.005)
    expect_close(table$prob_locus, 0.1, 0.005)
    expect_close(table$g, 0.3 * 5, 0.04)
    expect_close(table$alpha, -0.1, 0.01)
    expect_close(population_fst(fit)$fst, fst, 0.005)
    expect_close(population_fst(fit)$upper, plogis(qnorm(0.975, -1)), 0.02)
  }
})

test_that("on data from the prior, probabilities are calibrated and intervals cover", {
  withr::local_seed(1)
  prior <- scan_prior(0.4, g_max = 2)
  beta <- rnorm(10, -1)
  data <- draw_snps(3000, beta, seq(0, 2, length.out = 10), prior = prior)
  for (method in c("rjmcmc", "quadrature")) {
    fit <- scan_all(data, method, prior)
    p <- probabilities(fit)
    hit <- cbind(data$model == 2, data$model == 3)
    bin <- interaction(col(p), cut(p, c(-1, 0.05, 0.2, 0.5, 0.8, 2)))
    expect_close(tapply(hit - p, bin, sum) / sqrt(tapply(p * (1 - p), bin, sum)), 0, 3.3)
    table <- population_fst(fit)
    expect_gte(sum(table$lower < plogis(beta) & plogis(beta) < table$upper), 8)
  }
})

test_that("swapping alleles or reordering populations changes nothing", {
  withr::local_seed(2)
  data <- draw_snps(60, rep(-2, 6), c(0, 0.4, 0.8, 1, 1.5, 2), prior = scan_prior(0.3, g_max = 2))
  swapped <- data
  swapped$markers$counts <- data$markers$counts[, seq_len(120) + c(1, -1)]
  order <- c(4, 2, 6, 1, 5, 3)
  reordered <- list(markers = data$markers[, order], env = data$env[order])
  for (method in c("rjmcmc", "quadrature")) {
    expected <- probabilities(scan_all(data, method))
    expect_close(probabilities(scan_all(swapped, method)), expected, 0.01)
    expect_close(probabilities(scan_all(reordered, method)), expected, 0.01)
  }
})

test_that("Fis is recovered from genotypes", {
  withr::local_seed(3)
  fis <- c(0.05, 0.3, 0.6, 0.9)
  pop <- rep(1:4, each = 15)
  p <- draw_frequencies(150, rep(-2, 4), numeric(4), scan_prior(0))$p[pop, ]
  copies <- ifelse(runif(length(p)) < fis[pop], 2 * rbinom(p, 1, p), rbinom(p, 2, p))
  control <- scan_control(estimate_fis = TRUE, drop_monomorphic = FALSE)
  fit <- bayescan(as_markers(matrix(copies, 60), pop), control = control, seed = 1, threads = 2)
  expect_close(population_fst(fit)$fis, fis, 0.07)
})

test_that("neutral dominant data give almost no call, and their frequencies are recovered", {
  withr::local_seed(4)
  distances <- abs(seq(-1.5, 1.5, length.out = 10))
  p <- draw_frequencies(300, rep(-2, 10), distances, scan_prior(0))$p
  bands <- matrix(rbinom(p, 20, pmin(p * (1.9 - 0.9 * p), 1)), 10)
  data <- list(
    markers = replace(snp_markers(bands, 20), "type", "dominant"),
    env = as_distances(distances)
  )
  for (prior in list(scan_prior(), scan_prior(fis_mean = 0.1, fis_sd = 0.05))) {
    fit <- scan_all(data, "rjmcmc", prior)
    expect_lte(nrow(candidates(fit)) + nrow(candidates(fit, model = "locus")), 1)
  }
  expect_close(mean(fit$scans[[1]]$chains[[1]]$fis), 0.1, 0.005)
  expect_close(sd(fit$scans[[1]]$chains[[1]]$fis), 0.05, 0.005)
  # The posterior mean should beat the usual estimate from the share without the band.
  expect_lt(mean((allele_frequencies(fit) - p)^2), mean((1 - sqrt(1 - bands / 20) - p)^2))
  summed <- scan_all(data, "quadrature", prior)
  expect_close(allele_frequencies(summed), allele_frequencies(fit), 0.01)
  expect_close(probabilities(summed), probabilities(fit), 0.02)
  expect_close(population_fst(summed)$fst / population_fst(fit)$fst, 1, 0.03)
})
