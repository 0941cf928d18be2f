# A study, with its selected loci as a panel and the structure of the others.
panel_study <- function(seed, loci = 1500, selected = 50, populations = 24, ...) {
  study <- simulate_markers("island", loci, selected, populations, seed = seed, threads = 2, ...)
  is_selected <- rownames(study$markers) %in% study$selected
  study$panel <- study$markers[is_selected, ]
  study$others <- study$markers[!is_selected, ]
  study$structure <- quietly(population_structure(study$others, threads = 2))
  study
}
table_of <- function(scan, ...) as.data.frame(suppressWarnings(quietly(scan(..., threads = 2))))
by_quadrature <- function(...) bayescenv(..., method = "quadrature")
calls <- function(q) sum(q <= 0.05, na.rm = TRUE)

study <- panel_study(11)
panel <- study$panel
env <- study$env
neutral <- study$structure

test_that("a panel has the evidence that it has in the whole genome, and q-values of its own", {
  designs <- list(
    study,
    panel_study(12, pool_size = 40, depth = 60),
    panel_study(13, 600, 30, 16, likelihoods = TRUE, depth = 4),
    panel_study(14, 800, 30, 16, sample_size = 5, individuals = TRUE),
    panel_study(15, 800, 30, 16, sample_size = 10, individuals = TRUE)
  )
  for (x in designs) {
    rows <- match(rownames(x$panel), rownames(x$markers))
    whole <- table_of(cline_scan, x$markers, x$env)[rows, ]
    own <- table_of(cline_scan, x$panel, x$env, structure = x$structure)
    expect_identical(own$locus, rownames(x$panel))
    expect_gt(cor(own$z, whole$z, use = "complete.obs"), 0.98)
    expect_gte(calls(own$q_cline), max(0.9 * calls(whole$q_cline), 3))
    expect_equal(own$q_cline, plain_q_values(own$pep_cline, own$locus, own$block_cline))
    whole <- table_of(outlier_scan, x$markers)[rows, ]
    own <- table_of(outlier_scan, x$panel, structure = x$structure)
    expect_gte(calls(own$q_outlier), 0.9 * calls(whole$q_outlier) - 1)
  }
})

test_that("a fit of a panel has the whole genome's Fst and calibration, and can be updated", {
  whole <- quietly(by_quadrature(study$markers, env, threads = 2))
  fit <- quietly(by_quadrature(panel, env, structure = neutral, threads = 2))
  expect_close(population_fst(fit)$fst, population_fst(whole)$fst, 0.001)
  expected <- as.data.frame(whole)[match(rownames(panel), rownames(study$markers)), ]
  expect_close(as.data.frame(fit)$prob_env, expected$prob_env, 0.01)
  expect_gte(calls(as.data.frame(fit)$q_calibrated), max(calls(expected$q_calibrated), 10))
  expect_output(print(fit), "as given, with 1,4.. other loci")
  path <- withr::local_tempfile()
  control <- scan_control(draws = 200, locus_traces = TRUE, checkpoint = path)
  run <- function() update(fit, method = "rjmcmc", control = control, seed = 1, threads = 2)
  sampled <- suppressWarnings(quietly(run()))
  expect_close(population_fst(sampled)$fst, population_fst(whole)$fst, 0.005)
  expect_close(as.data.frame(sampled)$prob_env, expected$prob_env, 0.15)
  expect_identical(ncol(chain_draws(sampled)[[1]]), 1L + 24L + 2L * 50L)
  expect_identical(suppressWarnings(quietly(run()))$scans, sampled$scans)
})

test_that("a panel of neutral loci has next to no candidates", {
  structure <- population_structure(study$others[-(1:200), ], threads = 2)
  plain <- study$others[1:200, ]
  expect_lte(calls(table_of(cline_scan, plain, env, structure = structure)$q_cline), 1)
  expect_lte(calls(table_of(outlier_scan, plain, structure = structure)$q_outlier), 1)
  expect_lte(calls(table_of(by_quadrature, plain, env, structure = structure)$q_calibrated), 1)
})

test_that("one locus is enough, and so are some of the populations in another order", {
  all <- table_of(cline_scan, panel, env, structure = neutral)
  best <- panel[which.max(abs(all$z)), ]
  expect_lt(table_of(cline_scan, best, env, structure = neutral)$q_cline, 0.01)
  expect_lt(table_of(outlier_scan, best, structure = neutral)$p_outlier, 0.01)
  expect_lt(table_of(by_quadrature, best, env, structure = neutral)$q_calibrated, 0.01)
  some <- table_of(cline_scan, panel[, 20:3], env, structure = neutral)
  whole <- table_of(cline_scan, study$markers[, 3:20], env)
  expect_gt(cor(some$z, whole$z[match(some$locus, whole$locus)]), 0.98)
  expect_refusal(cline_scan(best, env), "structure = population_structure")
})

test_that("regions, offsets and the report take a panel's result", {
  env <- coastal$env["temperature"]
  is_selected <- rownames(coastal$markers) %in% coastal$selected
  structure <- population_structure(coastal$markers[!is_selected, ], threads = 2)
  panel <- coastal$markers[is_selected, ]
  clines <- quietly(cline_scan(panel, env, structure = structure, threads = 2))
  fit <- quietly(by_quadrature(panel, env, structure = structure, threads = 2))
  expect_equal(scan_covariance(fit, NULL, 2L), as.matrix(structure))
  milder <- (env + mean(env$temperature)) / 2
  expect_true(all(as.data.frame(quietly(genomic_offset(clines, milder)))$offset > 0))
  for (scan in list(clines, fit)) {
    expect_gt(nrow(as.data.frame(quietly(region_scan(scan)))), 0)
    best <- quietly(candidates(scan))$locus[1]
    path <- withr::local_tempfile(fileext = ".html")
    quietly(write_report(scan, path, threads = 2))
    expect_match(paste(readLines(path), collapse = " "), best, fixed = TRUE)
  }
})

test_that("loci are told apart by their counts, not by their names", {
  added <- function(markers, structure) nrow(neutral_for(structure, markers)$reference)
  whole <- population_structure(study$markers, threads = 2)
  expect_null(added(study$markers, whole))
  renamed <- replace(panel, "loci", list(rownames(study$others)[1:50]))
  expect_identical(added(renamed, neutral), neutral$loci)
  expect_identical(added(renamed[, 24:1], whole), whole$loci - 50L)
  clines <- table_of(cline_scan, renamed, env, structure = neutral)
  expect_identical(clines$locus, rownames(renamed))
  expect_close(clines$z, table_of(cline_scan, panel, env, structure = neutral)$z, 0.2)
})

test_that("a structure keeps few enough loci, and a whole genome takes none of them", {
  many <- snp_markers(withr::with_seed(1, matrix(rbinom(24 * 17000, 40, 0.4), 24)), 40)
  expect_identical(nrow(new_reference(many, 1:17000)), 16384L)
  expect_null(quietly(neutral_for(neutral, many))$reference)
  expect_identical(nrow(quietly(neutral_for(neutral, many[1:16000, ]))$reference), 384L)
})

test_that("a structure that cannot lend its loci says so", {
  pooled <- new_pools(panel, rep(40L, 24), 0.001)
  expect_message(outlier_scan(pooled, structure = neutral, threads = 2), "another kind of data")
  old <- replace(neutral, c("format_version", "reference"), list(1L, NULL))
  expect_message(outlier_scan(panel, structure = old, threads = 2), "earlier release")
  expect_no_message(neutral_for(old, study$markers))
})

# Neutral sites, of which the first `snps` vary. The others are the same in every sample.
with_fixed_sites <- function(snps, fixed, populations) {
  p <- runif(snps, 0.05, 0.95)
  drifted <- matrix(rbeta(snps * populations, 19 * p, 19 * (1 - p)), snps)
  t(rbind(drifted, matrix(0, fixed, populations)))
}

# A hundredth of the 400 loci that are kept may be errors, give or take chance.
expect_errors_ignored <- function(markers, most_kept = 8) {
  env <- sample(10)
  fit <- quietly(by_quadrature(markers, env, threads = 2))
  expect_lte(sum(fit$fitted > 400), most_kept)
  expect_gte(sum(fit$fitted <= 400), 390)
  expect_close(mean(population_fst(fit)$fst), 0.05, 0.008)
  expect_lte(calls(as.data.frame(fit)$q_calibrated), 1)
  all <- scan_control(drop_monomorphic = FALSE)
  expect_lte(calls(table_of(by_quadrature, markers, env, control = all)$q_calibrated), 1)
  clines <- table_of(cline_scan, markers, env)
  expect_close(clines$z[fit$fitted], table_of(cline_scan, markers[fit$fitted, ], env)$z, 1e-9)
  expect_lte(calls(clines$q_cline) + calls(table_of(outlier_scan, markers)$q_outlier), 1)
}

test_that("sites of pools that show only errors are left out, even if the rate is set too low", {
  withr::local_seed(5)
  for (design in list(c(200, 0.001), c(30, 0.001), c(400, 0.003))) {
    genes <- rbinom(10 * 1000, 40, with_fixed_sites(400, 600, 10))
    depths <- matrix(rpois(10 * 1000, design[1]), 10)
    reads <- rbinom(10 * 1000, depths, design[2] + (1 - 2 * design[2]) * genes / 40)
    pools <- new_pools(snp_markers(matrix(reads, 10), depths), rep(40L, 10), 0.001)
    # At three times the stated rate, errors pass for half a copy at about 2.5% of the 600 sites.
    expect_errors_ignored(pools, if (design[2] > 0.001) 30 else 8)
  }
})

test_that("so are those of genotype likelihoods", {
  withr::local_seed(6)
  copies <- rbinom(200 * 1000, 2, with_fixed_sites(400, 600, 10)[rep(1:10, each = 20), ])
  depths <- rpois(200 * 1000, 2)
  chances <- c(0.005, 0.5, 0.995)
  reads <- rbinom(200 * 1000, depths, chances[copies + 1])
  likelihoods <- vapply(chances, function(p) dbinom(reads, depths, p), numeric(200 * 1000))
  cells <- matrix(signif(t(likelihoods / rowSums(likelihoods)), 6), 600)
  header <- c("marker", "allele1", "allele2", rep(paste0("Ind", 0:199), each = 3))
  lines <- paste0("chr1_", 100L * 1:1000, "\t0\t1\t", apply(cells, 2, paste, collapse = "\t"))
  path <- withr::local_tempfile(fileext = ".beagle")
  writeLines(c(paste(header, collapse = "\t"), lines), path)
  expect_errors_ignored(quietly(read_markers(path, pop = rep(letters[1:10], each = 20))))
})
