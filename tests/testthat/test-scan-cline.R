calls <- function(sim) candidates(quietly(cline_scan(sim$markers, sim$env, threads = 2)))$locus

test_that("clines are found with few false calls, under confounding and uneven, missing samples", {
  sim <- small_simulation(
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
      sim <- small_simulation(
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
  sim <- small_simulation("hierarchical", selected = 0)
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

test_that("the order of unrelated populations does not matter where most alleles are rare", {
  withr::local_seed(3)
  f <- rep(exp(runif(3000, -5.3, -0.7)), each = 16)
  markers <- snp_markers(matrix(rbinom(f, 40, rbeta(f, 9 * f, 9 * (1 - f))), 16), 40)
  env <- rnorm(16)
  z <- function(order) as.data.frame(quietly(cline_scan(markers[, order], env[order])))$z
  expect_close(na.omit(z(sample(16)) - z(1:16)), 0, 1e-4)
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

test_that("few populations at high Fst, and a lone site, give no clines", {
  withr::local_seed(4)
  few <- island_counts(4000, populations = 4, fst = 0.5)
  expect_length(called_loci(clines_of(few, c(0, 0, 1, 1))), 0)
  rare <- island_counts(5000, fst = 0.2, f = exp(runif(5000, log(0.01), log(0.5))))
  expect_length(called_loci(clines_of(rare, rep(0:1, c(15, 1)))), 0)
  sim <- simulate_markers(
    "hierarchical",
    2000,
    0,
    size = 50,
    env = "confounded",
    migration = 0.002,
    seed = 1,
    threads = 2
  )
  expect_length(calls(sim), 0)
})

test_that("p-values, Bayes factors and standard errors mean what they say", {
  withr::local_seed(5)
  first <- cbind(island_counts(60, 0.06 * (1:16 - 8.5)), island_counts(4000))
  table <- as.data.frame(clines_of(first, 1:16))
  neutral <- table[-(1:60), ]
  expect_close(table$p_cline, pchisq(table$z^2, 1, lower.tail = FALSE), 1e-9)
  expect_gt(ks.test(neutral$p_cline, "punif")$p.value, 0.01)
  expect_close(sd(neutral$slope / neutral$slope_se), 1, 0.06)
  # Among loci of one frequency, the odds are in proportion to the Bayes factor.
  even <- abs(colMeans(first) - 20) < 0.5
  prior <- log10(table$prob_cline / table$pep_cline) - table$log10_bf_cline
  expect_close(prior[even], mean(prior[even]), 0.01)
})

test_that("a cline in any allele of many is found, and that allele is named", {
  withr::local_seed(6)
  locus <- function(shift) {
    means <- outer(rep(1, 16), c(0.45, 0.25, 0.15, 0.15)) * cbind(1, 1, exp(shift), exp(-shift / 4))
    t(apply(means / rowSums(means), 1, function(mean) rmultinom(1, 60, rgamma(4, 25 * mean))))
  }
  shifts <- c(rep(list(0.25 * (1:16 - 8.5)), 10), rep(list(numeric(16)), 290))
  markers <- new_markers(do.call(cbind, lapply(shifts, locus)), rep(4L, 300))
  clines <- quietly(cline_scan(markers, 1:16, threads = 2))
  table <- as.data.frame(clines)
  expect_true(all(1:10 %in% called_loci(clines)) && length(called_loci(clines)) <= 12)
  expect_gte(sum(table$allele[1:10] == "3" & table$slope[1:10] > 0), 9)
  expect_close(mean(table$p_cline[-(1:10)] < 0.1), 0.1, 0.05)
})

test_that("a covariate's clines are not given to a variable that follows it", {
  withr::local_seed(7)
  latitude <- as.double(scale(1:16))
  heat <- latitude + rep(c(-0.7, 0.7), 8)
  first <- cbind(island_counts(30, latitude), island_counts(30, 1.3 * heat), island_counts(1500))
  expect_gte(sum(called_loci(clines_of(first, heat)) <= 30), 18)
  clines <- clines_of(first, heat, covariates = latitude)
  expect_lte(sum(called_loci(clines) <= 30), 2)
  expect_gte(sum(called_loci(clines) %in% 31:60), 22)
  direct <- coef(lm(first / 40 ~ scale(heat) + latitude))[2, ]
  expect_close(as.data.frame(clines)$slope, direct, 0.01, root_mean_square)
  expect_output(print(clines), "Covariates: +latitude")
  expect_refusal(clines_of(first, 2 * latitude, covariates = latitude), "leave nothing")
  expect_refusal(clines_of(first, heat, covariates = matrix(rnorm(224), 16)), "at most 13")
})

test_that("in related populations too, a covariate's clines are not given to another variable", {
  sim <- small_simulation("stepping_stone", env = "confounded", selected = 40, selection = 0.05)
  other <- sim$env$env + rep(c(-0.5, 0.5), each = 2, times = 4)
  found <- function(...) candidates(quietly(cline_scan(sim$markers, other, ..., threads = 2)))$locus
  expect_gte(length(found()), 30)
  expect_lte(length(found(covariates = sim$env)), 1)
})

test_that("a factor is tested as contrasts, and text beside it is set aside", {
  withr::local_seed(8)
  soil <- factor(rep(c("clay", "sand", "peat"), length.out = 15))
  first <- cbind(island_counts(20, 2 * (soil == "sand"), 15), island_counts(1000, 0, 15))
  found <- candidates(clines_of(first, data.frame(soil, note = rep(c("a", "b", "b"), each = 5))))
  expect_gte(sum(found$variable == "soil: sand" & as.integer(found$locus) <= 20), 18)
  sandy <- factor(soil == "sand", labels = c("other", "sand"))
  table <- as.data.frame(clines_of(first, data.frame(sandy)))
  expect_identical(unique(table$variable), "sandy")
  difference <- (colMeans(first[soil == "sand", ]) - colMeans(first[soil != "sand", ])) / 40
  expect_close(table$slope, difference, 0.02)
  expect_identical(as.data.frame(clines_of(first, as.character(sandy)))$z, table$z)
})

test_that("variables that compete leave a bystander nothing, and their probabilities add up", {
  withr::local_seed(9)
  env <- data.frame(heat = as.double(scale(1:16)), wet = rep(c(-1, 1), each = 2, times = 4))
  env$bystander <- env$heat + rep(c(-0.8, 0.8), 8)
  first <- cbind(island_counts(30, env$heat), island_counts(30, env$wet), island_counts(1500))
  expect_gte(sum(candidates(clines_of(first, env))$variable == "bystander"), 10)
  clines <- clines_of(first, env, joint = TRUE)
  found <- candidates(clines)
  expect_lte(sum(found$variable == "bystander"), 1)
  expect_gte(
    sum(found$variable == c("heat", "wet")[ceiling(as.integer(found$locus) / 30)], na.rm = TRUE),
    55
  )
  table <- as.data.frame(clines)
  expect_close(rowSums(matrix(table$prob_cline, ncol = 3)), table$prob_any[1:1560], 1e-9)
  leads <- block_leads(-clines$scans[[1]]$any, clines$scans[[1]]$block)
  expect_close(table$q_any[1:1560], plain_q_values(1 - table$prob_any[1:1560], 1:1560, leads), 1e-9)
  any <- candidates(clines, model = "any")
  expect_setequal(any$locus, table$locus[table$q_any <= 0.05])
  expect_identical(any$prob_cline, unname(c(tapply(table$prob_cline, table$locus, max))[any$locus]))
  expect_close(
    as.data.frame(clines_of(first, rev(env), joint = TRUE))$prob_any,
    table$prob_any,
    0.02
  )
})

test_that("slopes of 0, 1 and 2 describe the allele that was counted", {
  withr::local_seed(10)
  chances <- plogis(outer(rep(1:8 - 4.5, each = 10), rep(c(0.6, 0), c(3, 97))))
  genotypes <- matrix(rbinom(chances, 2, chances), 80)
  markers <- quietly(as_markers(genotypes, pop = rep(1:8, each = 10)))
  table <- as.data.frame(quietly(cline_scan(markers, 1:8, threads = 2)))
  direct <- coef(lm(rowsum(genotypes, rep(1:8, each = 10)) / 20 ~ scale(1:8)))[2, ]
  expect_close(table$slope, direct, 0.03)
  expect_true(all(table$z[1:3] > 3))
})

test_that("a result that one population carries gets a warning that names it", {
  withr::local_seed(11)
  first <- cbind(island_counts(30, rep(c(0, 5), c(15, 1)), f = rep(0.15, 30)), island_counts(1000))
  expect_warning(
    clines_of(first, c(1:15, 60)),
    'Population "16" gives',
    class = "bayescenv_warning_influence"
  )
  expect_no_warning(clines_of(cbind(island_counts(30, scale(1:16)[, 1]), island_counts(500)), 1:16))
})

test_that("missing populations and loci leave NAs, and the order of loci changes nothing", {
  markers <- coastal$markers[1:300, ]
  markers$counts[3, ] <- 0L
  markers$counts[-(1:2), 1:2] <- 0L
  scan <- function(markers) as.data.frame(quietly(cline_scan(markers, coastal$env[1], threads = 2)))
  table <- scan(markers)
  expect_identical(which(is.na(table$q_cline)), 1L)
  expect_close(table$z[-1], scan(markers[, -3])$z[-1], 0.3)
  expect_identical(scan(markers[300:1, ])$z, rev(table$z))
})

test_that("a scan that cannot fit in memory is refused before it starts", {
  with_mock_memory <- function(code) {
    suppressMessages(trace(
      "check_memory",
      quote(limit <- 1e-4),
      print = FALSE,
      where = environment(cline_scan)
    ))
    on.exit(suppressMessages(untrace("check_memory", where = environment(cline_scan))))
    code
  }
  with_mock_memory(expect_refusal(cline_scan(coastal$markers, coastal$env), "GB.*fewer variables"))
})

test_that("a variable's unit changes nothing, however large or small", {
  markers <- coastal$markers[1:300, ]
  scan <- function(unit) {
    env <- coastal$env * unit
    as.data.frame(cline_scan(markers, env[1], covariates = env[2], threads = 2))
  }
  expect_equal(scan(1e300), scan(1), tolerance = 1e-3)
  expect_equal(scan(1e-300), scan(1), tolerance = 1e-3)
})

test_that("a variable gives the same alone as beside others", {
  markers <- coastal$markers[1:300, ]
  scans <- function(env) suppressWarnings(cline_scan(markers, env, threads = 1))$scans
  expect_identical(scans(coastal$env)[2L], scans(coastal$env[2L]))
})
