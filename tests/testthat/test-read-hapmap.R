test_that("HapMap gives positions, and its dash is a deletion where a locus says so", {
  header <- "rs# alleles chrom pos strand assembly# center protLSID assayLSID panel QCcode a b c"
  read <- function(...) {
    rows <- paste(
      c("s1", "s2"),
      c(...)[c(1, 3)],
      "7",
      c(10, 20),
      "+ NA NA NA NA NA NA",
      c(...)[c(2, 4)]
    )
    quietly(read_markers(text_file(c(header, rows)), c(a = "x", c = "y", b = "x")))
  }
  markers <- read("A/C", "A A C", "+/-", "0 - N")
  expect_identical(list(markers$chrom, markers$pos), list(c("7", "7"), c(10, 20)))
  expect_identical(markers$counts, rbind(c(4L, 0L, 1L, 3L), c(0L, 2L, 0L, 0L)))
  expect_identical(
    read("A/C", "AA -- CC", "G/T", "GT TT NN")$counts,
    rbind(c(2L, 0L, 1L, 3L), c(0L, 2L, 0L, 0L))
  )
})
