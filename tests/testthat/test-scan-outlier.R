test_that("outliers are found, whether or not they share a pattern, and p-values are uniform", {
  withr::local_seed(1)
  for (outliers in list(island_counts(40, fst = 0.35), island_counts(40, 1.1 * scale(1:16)[, 1]))) {
    scan <- outlier_scan(snp_markers(cbind(outliers, island_counts(2000)), 40), threads = 2)
    found <- called_loci(scan, model = "outlier")
    expect_gte(sum(found <= 40), 34)
    expect_lte(sum(found > 40), 5)
    expect_gt(ks.test(as.data.frame(scan)$p_outlier[-(1:40)], "punif")$p.value, 0.001)
  }
})

test_that("a neutral hierarchy gives bayescan() outliers and a message, and outlier_scan() none", {
  markers <- structured_study()$markers
  said <- messages_of(fit <- bayescan(markers, method = "quadrature", threads = 2))
  expect_match(said, "too related for bayescan.*outlier_scan")
  expect_output(print(fit), "too related")
  expect_gte(nrow(candidates(fit)), 10)
  outliers <- quietly(outlier_scan(markers, threads = 1))
  expect_identical(nrow(candidates(outliers)), 0L)
  expect_identical(quietly(outlier_scan(markers, threads = 2)), outliers)
  expect_identical(nrow(merge(as.data.frame(fit), as.data.frame(outliers))), 2000L)
  expect_silent(bayescan(coastal$markers, method = "quadrature", threads = 2))
})

test_that("its table merges with those of scans that have variables", {
  outliers <- outlier_scan(coastal$markers[1:300, ], threads = 2)
  own <- as.data.frame(outliers)
  expect_identical(tidy(outliers), own)
  expect_named(candidates(outliers), names(own))
  file <- write_results(outliers, withr::local_tempfile(fileext = ".csv"))
  expect_named(read.csv(file), names(own))
  for (other in list(example_fit(), example_fit("cline"))) {
    both <- merge(as.data.frame(other), own)
    expect_identical(nrow(both), 600L)
    expect_identical(both$q_outlier, own$q_outlier[match(both$locus, own$locus)])
  }
})

# Frequencies after drift, with a row for each Fst and a column for each ancestral frequency.
drifted <- function(p, fst) {
  theta <- 1 / fst - 1
  matrix(rbeta(length(p) * length(fst), outer(theta, p), outer(theta, 1 - p)), length(fst))
}

test_that("one diverged population gives no outliers, and uniform p-values far into the tail", {
  withr::local_seed(1)
  f <- drifted(runif(30000, 0.05, 0.5), c(0.015, rep(0.0005, 8)))
  scan <- outlier_scan(snp_markers(array(rbinom(f, 200, f), dim(f)), 200), threads = 2)
  expect_identical(nrow(candidates(scan)), 0L)
  # Of 30,000 uniform p-values, 15 to 45 are under 0.001, but for 1 time in 200.
  expect_close(sum(as.data.frame(scan)$p_outlier < 0.001), 30, 15)
})

test_that("the axes of a few populations are not taken for linked blocks", {
  withr::local_seed(1)
  groups <- drifted(0.02 + 0.48 * runif(3000)^3, c(0.05, 0.05))
  f <- do.call(rbind, lapply(1:2, \(k) drifted(pmax(groups[k, ], 1e-4), rep(0.001, 3))))
  markers <- snp_markers(array(rbinom(f, 200, f), dim(f)), 200)
  expect_identical(nrow(candidates(quietly(outlier_scan(markers, threads = 2)))), 0L)
  drift <- as.matrix(quietly(population_structure(markers, threads = 2)))
  # The groups' frequencies differ with a variance of twice their Fst.
  between <- rep(c(1, -1), each = 3) / 3
  expect_close(drop(between %*% drift %*% between), 0.1, 0.015)
})

# The outliers among neutral individuals, `size` from each of populations with these `fst`. Each
# locus misses a share of its genotypes, up to `missing`.
neutral_outliers <- function(fst, size, ploidy = 2, missing = 0, p = runif(3000, 0.05, 0.95)) {
  f <- drifted(p, fst)[rep(seq_along(fst), each = size), ]
  genotypes <- matrix(rbinom(f, ploidy, f), nrow(f), dimnames = list(seq_len(nrow(f)), NULL))
  genotypes[runif(f) < runif(p, 0, missing)[col(f)]] <- NA
  markers <- quietly(as_markers(genotypes, individuals = TRUE, ploidy = ploidy))
  nrow(candidates(quietly(outlier_scan(markers, threads = 2))))
}

test_that("neutral haploid individuals give no outliers", {
  withr::local_seed(1)
  expect_identical(replicate(3, neutral_outliers(rep(0.05, 10), 8, ploidy = 1)), rep(0L, 3))
})

test_that("neutral individuals give no outliers where loci differ widely in their missing calls", {
  withr::local_seed(1)
  for (size in c(11, 20)) {
    expect_identical(neutral_outliers(rep(0.05, 10), size, missing = 0.95), 0L)
  }
})

test_that("rare alleles that drift made common in one family are no outliers", {
  withr::local_seed(1)
  rare <- 0.02 + 0.48 * runif(3000)^3
  expect_identical(neutral_outliers(c(0.6, rep(0.05, 19)), 10, p = rare), 0L)
  expect_identical(neutral_outliers(c(0.6, rep(0.05, 49)), 5, p = rare), 0L)
})
