test_that("every synonym is spelt as headers are folded, or it could never match", {
  words <- synonyms(names(column_synonyms))
  expect_identical(fold_header(words), words)
})

test_that("a header is known whatever its case and punctuation", {
  header <- c("#CHROM", "chromo", "Linkage group", "Pos (bp)", "Alder")
  expect_identical(is_headed_as(header, "chrom"), c(TRUE, TRUE, TRUE, FALSE, FALSE))
  expect_identical(is_headed_as(header, "chrom", "pos"), c(TRUE, TRUE, TRUE, TRUE, FALSE))
})
