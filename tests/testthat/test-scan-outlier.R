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
