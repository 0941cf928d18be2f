fit <- example_fit()
outliers <- example_fit("bayescan")

test_that("a bayescan() fit joins every variable of a bayescenv() fit, locus by locus", {
  both <- merge(fit, outliers, suffixes = c("", "_bayescan"))
  expect_identical(nrow(both), 600L)
  own <- as.data.frame(fit)
  rows <- match(paste(both$variable, both$locus), paste(own$variable, own$locus))
  expect_close(both$q_env, own$q_env[rows], 1e-15)
  own <- as.data.frame(outliers)
  expect_close(both$q_locus_bayescan, own$q_locus[match(both$locus, own$locus)], 1e-15)
  expect_identical(nrow(merge(outliers, fit)), 600L)
  expect_identical(nrow(merge(fit, as.data.frame(outliers))), 600L)
  expect_output(print(outliers), "give both fits to merge")
})

test_that("other scans merge as their tables do", {
  tables <- lapply(list(fit, example_fit("cline")), as.data.frame)
  expect_identical(merge(fit, example_fit("cline")), merge(tables[[1]], tables[[2]]))
  expect_identical(
    merge(fit, example_fit("cline"), by = "locus"),
    merge(tables[[1]], tables[[2]], by = "locus")
  )
  genes <- data.frame(locus = "snp0002", gene = "hsp70")
  expect_identical(merge(fit, genes, all.x = TRUE), merge(tables[[1]], genes, all.x = TRUE))
  expect_identical(merge(fit, data.frame(chrom = "1")), merge(tables[[1]], data.frame(chrom = "1")))
  expect_refusal(merge(fit, genes["gene"]), "share no")
  expect_refusal(merge(fit, 1), "`y` must be")
  expect_refusal(merge(fit, outliers, suffixes = "a"), "`suffixes`")
})
