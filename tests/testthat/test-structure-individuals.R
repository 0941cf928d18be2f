# Genotypes, individuals by loci, in `groups` of equal size. `shift` is added to the logit of each
# individual's frequency at the first loci, one column each.
draw_individuals <- function(groups = 4, size = 40, loci = 3000, fst = 0.1, shift = NULL) {
  p <- island_counts(loci, populations = groups, fst = fst) / 40
  logit <- qlogis(pmin(pmax(p, 0.01), 0.99))[rep(seq_len(groups), each = size), ]
  moved <- seq_len(NCOL(shift) * !is.null(shift))
  logit[, moved] <- logit[, moved] + shift
  array(rbinom(length(logit), 2, plogis(logit)), dim(logit))
}

individual_markers <- function(genotypes) {
  rownames(genotypes) <- paste0("i", seq_len(nrow(genotypes)))
  quietly(as_markers(genotypes, individuals = TRUE, ploidy = 2))
}

individual_clines <- function(genotypes, env, ...) {
  quietly(cline_scan(individual_markers(genotypes), env, ..., threads = 2))
}

groups <- rep(1:4, each = 40)

test_that("individuals' clines are found, and structure and missing calls give no others", {
  withr::local_seed(1)
  env <- groups + rnorm(160)
  genotypes <- draw_individuals(shift = outer(env - mean(env), rep(0.9, 30)))
  plain <- p.adjust(2 * pnorm(-abs(cor(genotypes, env)) * sqrt(160)), "BH")
  expect_gt(sum(plain[-(1:30)] <= 0.05, na.rm = TRUE), 300)
  # The warmest group loses over half of its calls.
  genotypes[runif(length(genotypes)) < c(0.05, 0.05, 0.05, 0.6)[groups]] <- NA
  clines <- individual_clines(genotypes, env)
  called <- called_loci(clines)
  expect_gte(sum(called <= 30), 22)
  expect_lte(sum(called > 30), 3)
  expect_close(sd(as.data.frame(clines)$z[-(1:30)], na.rm = TRUE), 1, 0.07)

  order <- sample(160)
  shuffled <- individual_clines(genotypes[order, ], env[order])
  expect_close(as.data.frame(shuffled)$z, as.data.frame(clines)$z, 0.02)
  structure <- quietly(population_structure(individual_markers(genotypes), threads = 2))
  given <- called_loci(individual_clines(genotypes, env, structure = structure))
  expect_gte(sum(given <= 30), 22)
  expect_lte(sum(given > 30), 3)
})

test_that("without structure, an individual scan is the regression of genotypes", {
  withr::local_seed(2)
  env <- rnorm(160)
  genotypes <- draw_individuals(1, 160, fst = 0.001, shift = outer(env, rep(1, 20)))
  table <- as.data.frame(individual_clines(genotypes, env))
  expect_gt(cor(table$z, cor(genotypes, env)), 0.97)
  fits <- lm(genotypes / 2 ~ scale(env))
  expect_close(table$slope, unname(coef(fits)[2, ]), 0.003)
  errors <- sqrt(colSums(residuals(fits)^2) / 158 / 159)
  expect_close(median(table$slope_se / errors), 1, 0.1)
})

test_that("rare alleles in a few extreme individuals, or in one group, are not called", {
  withr::local_seed(6)
  for (size in c(15, 40)) {
    f <- rep(exp(runif(3000, log(0.002), log(0.5))), each = 6)
    p <- matrix(rbeta(length(f), 11 * f, 11 * (1 - f)), 6)[rep(1:6, each = size), ]
    genotypes <- array(rbinom(length(p), 2, p), dim(p))
    env <- data.frame(skewed = exp(rnorm(6 * size, sd = 1.2)), few = sample(6 * size) <= size / 5)
    env$few <- as.double(env$few)
    expect_lt(
      min(2 * pnorm(-abs(suppressWarnings(cor(genotypes, env))) * sqrt(6 * size)), na.rm = TRUE),
      1e-7
    )
    expect_length(called_loci(individual_clines(genotypes, env)), 0)
    expect_length(called_loci(quietly(outlier_scan(individual_markers(genotypes), threads = 2))), 0)
  }
})

test_that("a variable that was measured at a few sites gets the advice to group by site", {
  withr::local_seed(7)
  genotypes <- draw_individuals(loci = 300)
  expect_warning(individual_clines(genotypes, groups^2), "only 4 values among 160 individuals")
  expect_silent(individual_clines(genotypes, data.frame(habitat = factor(groups > 2))))
})

test_that("variables compete among individuals, and covariates are allowed for", {
  withr::local_seed(3)
  heat <- rnorm(160)
  env <- data.frame(heat, wet = 0.6 * heat + 0.8 * rnorm(160))
  genotypes <- draw_individuals(shift = outer(heat, rep(1.3, 30)))
  found <- quietly(candidates(individual_clines(genotypes, env, joint = TRUE)))
  expect_gte(sum(found$variable == "heat" & as.integer(found$locus) <= 30), 25)
  expect_lte(sum(found$variable == "wet"), 1)
  expect_lte(
    length(called_loci(individual_clines(genotypes, env["wet"], covariates = env["heat"]))),
    1
  )
})

test_that("the structure of individuals is that of their groups, and outliers stand out from it", {
  withr::local_seed(4)
  groups <- rep(1:8, each = 55)
  genotypes <- draw_individuals(8, 55, fst = 0.03, shift = matrix(rnorm(160, sd = 3), 8)[groups, ])
  markers <- individual_markers(genotypes)
  structure <- quietly(population_structure(markers, threads = 2))
  covariance <- as.matrix(structure)
  mean <- colMeans(genotypes[, -(1:20)]) / 2
  plain <- tcrossprod(scale(genotypes[, -(1:20)] / 2, mean, sqrt(mean * (1 - mean)))) / length(mean)
  together <- outer(groups, groups, `==`) & row(plain) != col(plain)
  expect_close(mean(covariance[together]) / mean(plain[together]), 1, 0.1)
  exact <- eigen(covariance, symmetric = TRUE)$values
  expect_close(structure_axes(structure)$share[1:2], exact[1:2] / sum(exact), 1e-4)
  outliers <- called_loci(quietly(outlier_scan(markers, threads = 2)))
  expect_gte(sum(outliers <= 20), 16)
  expect_lte(sum(outliers > 20), 3)
})

test_that("the paper's scans run on individuals, and point to those that suit them", {
  withr::local_seed(5)
  markers <- individual_markers(draw_individuals(3, 34, 2600))
  control <- scan_control(calibrate = FALSE)
  quadrature <- function(scan, ...) quietly(scan(markers, ..., method = "quadrature", threads = 2))
  suppressWarnings({
    expect_warning(
      fit <- quadrature(bayescenv, rep(1:3, each = 34)),
      "is for populations.*cline_scan"
    )
    expect_warning(quadrature(bayescan, control = control), "is for populations.*outlier_scan")
  })
  expect_identical(sum(as.data.frame(fit)$q_calibrated <= 0.05, na.rm = TRUE), 0L)
})

test_that("individuals of one population show no drift, even at few loci", {
  withr::local_seed(1)
  genotypes <- matrix(rbinom(100 * 200, 2, rep(runif(200, 0.1, 0.9), each = 100)), 100)
  structure <- quietly(population_structure(individual_markers(genotypes), threads = 2))
  expect_close(mean(diag(as.matrix(structure))), 0, 0.02)
})

test_that("which allele is counted changes no result among many individuals", {
  withr::local_seed(1)
  env <- groups + rnorm(160)
  genotypes <- draw_individuals(loci = 1500, shift = outer(env - mean(env), rep(0.7, 30)))
  swapped <- abs(genotypes - 2 * rbinom(1500, 1, 0.5)[col(genotypes)])
  q <- function(genotypes) {
    outliers <- quietly(outlier_scan(individual_markers(genotypes), threads = 2))
    c(as.data.frame(individual_clines(genotypes, env))$q_cline, as.data.frame(outliers)$q_outlier)
  }
  expect_close(q(swapped), q(genotypes), 2e-3)
})
