prior <- scan_prior(pi = 0.5, g_max = 4)
distances <- c(0.3, 1.6)

pooled_markers <- function(first, depths, genes, error_rate = 0.002) {
  counts <- snp_markers(first, depths)$counts
  genes <- as.integer(rep_len(genes, nrow(first)))
  new_markers(counts, rep(2L, ncol(first)), type = "pools", genes = genes, error_rate = error_rate)
}

# The chance of the reads when the pool's frequency is p, as a polynomial in p and 1 - p.
pool_polynomial <- function(first, depth, genes, error_rate = 0.002) {
  share <- (0:genes) / genes
  chances <- dbinom(first, depth, share * (1 - error_rate) + (1 - share) * error_rate)
  chances[chances < 1e-12 * max(chances)] <- 0
  chances / max(chances) * choose(genes, 0:genes)
}

# The mean of such a polynomial when p is Beta(a, b), with each term found from the one before.
mean_by_terms <- function(coefficients, a, b) {
  degree <- length(coefficients) - 1
  copies <- seq(min(which(coefficients > 0)), max(which(coefficients > 0))) - 1
  ln_term <- ln_beta_binomial(copies[1], degree - copies[1], a, b)
  total <- 0
  for (k in copies) {
    total <- total + exp(ln_term + log(coefficients[k + 1]))
    ln_term <- ln_term + if (k < degree) log((a + k) / (b + degree - k - 1)) else 0
  }
  total
}

expect_both_engines <- function(markers, cell) {
  exact <- brute_force(cell, nrow(markers), distances, prior)
  data <- list(markers = markers, env = as_distances(distances))
  expect_posterior(scan_all(data, "quadrature", prior), exact, 0.004)
  expect_posterior(scan_all(data, "rjmcmc", prior, control = list(draws = 20000)), exact, 0.005)
}

test_that("pools match brute force, from one read to 500 and from 10 genes to 400", {
  first <- rbind(c(1, 148, 0, 3), c(0, 471, 0, 60))
  depths <- rbind(c(1, 500, 200, 25), c(2, 500, 0, 200))
  genes <- c(10, 400)
  expect_both_engines(pooled_markers(first, depths, genes), function(j, i, a, b) {
    mean_by_terms(pool_polynomial(first[j, i], depths[j, i], genes[j]), a, b)
  })
})

test_that("genotype likelihoods match brute force, with missing individuals", {
  withr::local_seed(1)
  phreds <- draw_phreds(rep(2, 9), 4)
  pop <- rep(1:2, c(4, 5))
  file <- withr::local_tempfile(lines = beagle_of(phreds), fileext = ".beagle")
  expect_both_engines(quietly(read_markers(file, pop = c("a", "b")[pop])), function(j, i, a, b) {
    genotypes <- lapply(phreds[pop == j, i], function(own) rev(10^(-own / 10)) * c(1, 2, 1))
    mean_by_terms(multiply(genotypes), a, b)
  })
})

# Enough loci for the quadrature to read most cells from its anchors.
many_pools <- local({
  withr::local_seed(1)
  genes <- c(10, 40, 40, 100)
  distances <- c(0.2, 1.5, 0.6, 1)
  p <- draw_frequencies(9000, rep(-2.5, 4), distances, scan_prior(0.2, g_max = 3))$p
  depths <- array(rpois(length(p), c(300, 200, 3, 60)), dim(p))
  first <- array(rbinom(length(p), depths, rbinom(length(p), genes, p) / genes), dim(p))
  markers <- pooled_markers(first, depths, genes)
  list(markers = markers, env = as_distances(distances), first = first, depths = depths)
})

test_that("many pooled loci match brute force at the fitted Fst, in their own order", {
  fit <- scan_all(many_pools, "quadrature", prior)
  f <- unit_nodes(60)
  nodes <- effect_nodes(prior)
  node <- rep(seq_len(nrow(nodes)), each = length(f$at))
  exact <- function(i) {
    joint <- nodes$weight[node] * f$weight
    for (j in 1:4) {
      eta <- fit$scans[[1]]$populations$beta[j] + nodes$alpha[node]
      theta <- exp(-eta - nodes$g[node] * fit$environment$differentiation[[1]][j])
      own <- with(many_pools, pool_polynomial(first[j, i], depths[j, i], markers$genes[j]))
      joint <- joint * mean_by_terms(own, theta * f$at, theta * (1 - f$at))
    }
    prop.table(tapply(joint, nodes$model[node], sum))[2:3]
  }
  loci <- seq(1, 9000, by = 150)
  expect_close(probabilities(fit)[loci, ], unname(t(sapply(loci, exact))), 0.002)
  expect_close(population_fst(fit)$fst, rep(plogis(-2.5), 4), 0.02)
  expect_identical(
    probabilities(scan_all(many_pools, "quadrature", prior, threads = 1)),
    probabilities(fit)
  )
})

test_that("a checkpoint knows its pools' sizes and its likelihoods", {
  resumes <- function(markers, other) {
    control <- list(checkpoint = withr::local_tempfile(), draws = 200)
    run <- function(markers) {
      data <- list(markers = markers, env = seq_len(ncol(markers)))
      probabilities(suppressWarnings(scan_all(data, "rjmcmc", control = control)))
    }
    expect_identical(run(markers), run(markers))
    expect_error(run(other), class = "bayescenv_error_checkpoint")
  }
  pools <- many_pools$markers[1:20, ]
  resumes(pools, replace(pools, "genes", list(pools$genes + 2L)))
  resumes(pools, replace(pools, "error_rate", 0.01))
  low <- simulate_markers(
    loci = 20,
    size = 30,
    generations = 5,
    likelihoods = TRUE,
    depth = 2,
    seed = 1
  )$markers
  changed <- low
  changed$likelihoods$bytes[7] <- xor(changed$likelihoods$bytes[7], as.raw(1))
  resumes(low, changed)
})

test_that("Fis is not estimated from reads or likelihoods", {
  expect_error(
    quietly(bayescan(many_pools$markers, control = scan_control(estimate_fis = TRUE))),
    "hide heterozygotes"
  )
})
