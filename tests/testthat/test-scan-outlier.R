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
