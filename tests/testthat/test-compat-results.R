# What BayeScan writes for loci with these indices; each Fst is its row's number in hundredths.
results_file <- function(indices, frame = parent.frame()) {
  rows <- paste(indices, 0.5, 0, 0.5, 0, seq_along(indices) / 100)
  text_file(c("prob log10(PO) qval alpha fst", rows), frame = frame)
}

test_that("loci with numbers for names get their own rows", {
  markers <- coastal$markers[1:4, ]
  for (names in list(c("3", "1", "4", "2"), c("2", "4", "70", "9"))) {
    markers$loci <- names
    written <- quietly(read_markers(write_markers(markers, withr::local_tempfile())))
    expect_identical(read_results(results_file(written$loci), markers)$locus, names)
    expect_identical(read_results(results_file(names), markers)$locus, names)
  }
  expect_identical(read_results(results_file(c(1, 3)), markers)$locus, c("2", "70"))
  some <- results_file(c(2, 4))
  expect_refusal(read_results(some, markers), "index = \"place\"")
  expect_identical(read_results(some, markers, "place")$locus, c("4", "9"))
  expect_identical(read_results(some, markers, "name")$locus, c("2", "4"))
})
