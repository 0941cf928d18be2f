regimes <- list(
  "2,000 genes a population" = list(genes = 2000),
  "an Fst of 0.001" = list(fst = 0.001, genes = 1000),
  "an Fst of 0.6" = list(fst = 0.6),
  "3 populations" = list(populations = 3),
  "200 populations" = list(populations = 200, loci = 40, genes = 12),
  "empty cells and single genes" = list(genes = c(0, 1, 30, 2, 0, 60, 11)),
  "a large E" = list(reach = 60)
)

draw_regime <- function(fst = 0.1, genes = 30, populations = 8, loci = 60, reach = 2) {
  distances <- seq(0, reach, length.out = populations)
  genes <- rep_len(genes, populations * loci)
  draw_snps(
    loci,
    rep(qlogis(fst), populations),
    distances,
    genes,
    scan_prior(0.2, g_max = 3 / reach)
  )
}

expect_engines_agree <- function(data, ...) {
  fits <- withCallingHandlers(
    lapply(c("rjmcmc", "quadrature"), scan_all, data = data, control = list(...)),
    bayescenv_warning_scale = function(warning) invokeRestart("muffleWarning")
  )
  expect_close(probabilities(fits[[1]]), probabilities(fits[[2]]), 0.015)
  tables <- lapply(fits, as.data.frame)
  expect_close(tables[[1]]$fst, tables[[2]]$fst, 0.01)
  expect_close(tables[[1]]$g, tables[[2]]$g, 0.15)
  expect_close(population_fst(fits[[1]])$fst / population_fst(fits[[2]])$fst, 1, 0.04)
  expect_true(all(is.finite(tables[[2]][, "log10_bf_env"])))
}

for (name in names(regimes)) {
  test_that(paste("the engines agree with", name), {
    withr::local_seed(1)
    expect_engines_agree(do.call(draw_regime, regimes[[name]]))
  })
}

test_that("the engines agree on fixed differences and rare alleles", {
  withr::local_seed(2)
  data <- draw_regime()
  first <- data$markers$counts[, c(TRUE, FALSE)]
  first[, 1:4] <- c(rep(c(0, 30), 4), rep(c(0, 30), each = 4), 1, numeric(7), numeric(7), 30)
  expect_engines_agree(list(markers = snp_markers(first, 30), env = data$env))
})

test_that("one seed gives one result on one and two threads, and another seed another", {
  withr::local_seed(3)
  few <- draw_regime()
  many <- draw_regime(loci = 20000, populations = 4)
  short <- list(draws = 600)
  same <- function(data, ...) {
    expect_identical(scan_all(data, ..., threads = 1)$scans, scan_all(data, ..., threads = 2)$scans)
  }
  same(few, "rjmcmc", control = short)
  same(few, "quadrature")
  same(many, "quadrature")
  other <- scan_all(few, "rjmcmc", control = short, seed = 2)
  expect_false(identical(other$scans, scan_all(few, "rjmcmc", control = short)$scans))
  drawn <- function() withr::with_seed(9, scan_all(few, "rjmcmc", control = short, seed = NULL))
  expect_identical(drawn(), drawn())
})

test_that("every instruction set gives the same posterior", {
  withr::local_seed(4)
  data <- draw_regime()
  best <- probabilities(scan_all(data, "quadrature"))
  for (level in c("portable", "avx2")) {
    withr::local_envvar(BAYESCENV_SIMD = level)
    expect_close(probabilities(scan_all(data, "quadrature")), best, 1e-4)
    expect_close(probabilities(scan_all(data, "rjmcmc")), best, 0.015)
  }
})

test_that("the errors that the engines report cover their real ones", {
  withr::local_seed(5)
  data <- draw_regime(loci = 300)
  exact <- scan_all(data, "quadrature", control = list(resolution = 3))
  plain <- scan_all(data, "quadrature")
  expect_close(probabilities(plain), probabilities(exact), 2 * glance(plain)$error)
  sampled <- as.data.frame(scan_all(data, "rjmcmc"))
  z <- ((sampled$prob_env - as.data.frame(exact)$prob_env) / sampled$mc_error_env)[
    sampled$prob_env > 1e-3
  ]
  expect_gt(mad(z, 0), 0.6)
  expect_lt(mad(z, 0), 1.6)
})

test_that("strong loci are ranked, and do not tie at zero", {
  withr::local_seed(6)
  data <- draw_snps(60, rep(-4, 12), numeric(12), 200, scan_prior(0))
  first <- data$markers$counts[, c(TRUE, FALSE)]
  first[, 1:3] <- 100 + outer(rep(c(-1, 1), 6), c(60, 80, 99))
  for (method in c("rjmcmc", "quadrature")) {
    best <- candidates(
      quietly(bayescan(snp_markers(first, 200), method = method, seed = 1, threads = 2)),
      1e-8
    )
    expect_identical(best$locus, c("3", "2", "1"))
    expect_true(all(diff(c(0, best$q_locus)) > 0))
  }
})

test_that("several variables, and update(), give what separate new fits give", {
  withr::local_seed(7)
  data <- draw_regime(loci = 18000, populations = 5)
  env <- data.frame(a = c(1, 2, 4, 8, 16), b = c(3, 9, 1, 4, 5))
  scan <- function(env, ...) {
    quietly(bayescenv(data$markers, env, ..., method = "quadrature", threads = 2))
  }
  alone <- scan(env["b"])
  both <- as.data.frame(scan(env))
  expect_close(
    na.omit(both$prob_env[both$variable == "b"] - as.data.frame(alone)$prob_env),
    0,
    0.003
  )
  columns <- c("prob_locus", "alpha", "fst")
  expect_close(
    na.omit(both[both$variable == "b", columns] - as.data.frame(alone)[columns]),
    0,
    0.003
  )
  updated <- quietly(update(alone, prior = scan_prior(p = 0), threads = 2))
  expect_close(
    na.omit(probabilities(updated) - probabilities(scan(env["b"], scan_prior(p = 0)))),
    0,
    0.003
  )
  expect_identical(updated$prior$p, 0)
})

test_that("a further variable leaves an Fst that the first one sank", {
  markers <- quietly(read_markers(shared_file("reference", "sunflower", "counts.txt.gz")))
  cover <- read_env(shared_file("reference", "sunflower", "env.txt"))[[1]]
  # The most extreme value goes from the fourth population to the first, which then has two modes.
  env <- data.frame(cover, other = withr::with_seed(1, sample(cover)))
  scan <- function(env) {
    control <- scan_control(calibrate = FALSE)
    quietly(bayescenv(markers, env, method = "quadrature", control = control, threads = 2))$scans
  }
  both <- scan(env)
  expect_lt(both$cover$populations$beta[4], -6)
  expect_close(both$other$populations$fst, scan(env["other"])$other$populations$fst, 0.001)
})

test_that("the engines agree on microsatellites, and on SNPs with a few multi-allelic sites", {
  withr::local_seed(9)
  distances <- seq(0, 2, length.out = 8)
  for (alleles in list(rep(c(4, 9, 25), 8), c(rep(2, 57), 3, 3, 4))) {
    markers <- draw_alleles(alleles, rep(-2.5, 8), distances, scan_prior(0.3, g_max = 0.6))
    expect_engines_agree(list(markers = markers, env = as_distances(distances)), draws = 20000)
  }
})

test_that("many multi-allelic loci give back their populations' Fst, with large samples too", {
  withr::local_seed(10)
  beta <- c(-4, -3, -2, -1)
  for (genes in c(30, 70000)) {
    markers <- draw_alleles(rep(2:5, if (genes < 100) 700 else 30), beta, numeric(4), genes = genes)
    fit <- scan_all(list(markers = markers, env = as_distances(0:3)), "quadrature", scan_prior(0))
    table <- population_fst(fit)
    sd <- (qlogis(table$upper) - qlogis(table$lower)) / 3.92
    expect_close((qlogis(table$fst) - beta) / sd, 0, 3)
    expect_lt(max(sd), 5 / sqrt(nrow(markers)))
  }
})

test_that("dominant markers with uneven samples give one result on any threads, and are written", {
  withr::local_seed(11)
  data <- draw_regime(genes = c(12, 9, 12, 0, 11))
  data$markers$type <- "dominant"
  fit <- scan_all(data, "quadrature", threads = 1)
  expect_identical(scan_all(data, "quadrature")$scans, fit$scans)
  expect_close(probabilities(fit), probabilities(scan_all(data, "rjmcmc")), 0.05)
  draws <- read.table(write_results(fit, withr::local_tempfile())[2], header = TRUE)
  expect_close(draws[c("Fis8", "Fst8")], c(0.5, population_fst(fit)$fst[8]), 1e-6)
  data$markers$counts[1] <- 600L
  expect_refusal(scan_all(data, "quadrature"), "500 individuals.*method = \"rjmcmc\"")
})

test_that("with Fis unknown, the engines give dominant markers the same Fst", {
  withr::local_seed(12)
  p <- draw_frequencies(100, rep(qlogis(0.08), 12), numeric(12), scan_prior(0))$p
  markers <- snp_markers(matrix(rbinom(p, 25, 1 - (1 - p) * (1 - 0.5 * p)), 12), 25)
  data <- list(markers = replace(markers, "type", "dominant"), env = as_distances(0:11 / 6))
  fst <- function(...) mean(population_fst(scan_all(data, ...))$fst)
  expect_close(fst("quadrature") / fst("rjmcmc", control = list(draws = 3000)), 1, 0.02)
})

test_that("the quadrature refuses to estimate Fis, and names the sampler", {
  markers <- quietly(as_markers(matrix(c(0, 1, 2, 1, 1, 0, 2, 2), 4), c(1, 1, 2, 2)))
  expect_refusal(
    bayescan(markers, method = "quadrature", control = scan_control(estimate_fis = TRUE)),
    "estimate Fis.*method = \"rjmcmc\""
  )
})

test_that("the quadrature settles on many loci in many populations, and recovers their Fst", {
  withr::local_seed(8)
  fit <- scan_all(draw_regime(populations = 200, loci = 2600, genes = 20), "quadrature")
  expect_close(mean(population_fst(fit)$fst), 0.1, 0.001)
  expect_lt(fit$scans[[1]]$accuracy$grid, 3e-4)
})
