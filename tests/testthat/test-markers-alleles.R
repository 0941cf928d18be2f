test_that("the reported allele is the counted one, the first of two, or the commonest", {
  withr::local_seed(1)
  study <- draw_study()
  counted <- unname(rowsum(study$copies, study$pop, na.rm = TRUE))
  reported_counts <- function(markers) {
    markers$counts[, cumsum(markers$n_alleles) - markers$n_alleles + reported_alleles(markers)]
  }
  expect_equal(reported_counts(quietly(as_markers(study$copies, study$pop))[9:1, ]), counted[, 9:1])
  for (format in c("geno", "lfmm", "genotypes")) {
    file <- write_study(study, format, withr::local_tempdir())
    expect_equal(reported_counts(read_study(file, study, format)), counted)
  }
  markers <- new_markers(rbind(c(1L, 5L, 1L, 2L, 2L, 4L, 0L, 1L, 3L)), c(2L, 3L, 1L, 3L))
  expect_identical(reported_alleles(markers), c(1L, 2L, 1L, 3L))
})

test_that("markers of format version 1 are brought up to date", {
  old <- readRDS(test_path("fixtures", "markers-v1.rds"))
  present <- replace(coastal$markers, "samples", list(NULL))
  expect_identical(as_markers(old), present[1:60, 1:6])
  expect_identical(old[1:5, 1:2], present[1:5, 1:2])
  expect_identical(reported_alleles(old), rep(1L, 60))
})
