test_that("an argument that a format does not take is warned of, and changes nothing", {
  study <- withr::with_seed(1, draw_study())
  ignored <- list(
    vcf = list(missing = "1", label_columns = 5, ploidy = 1, sep = ",", skip = 2, rows = "loci"),
    bed = list(missing = 0, pass_only = TRUE, ploidy = 4, sheet = 2),
    genepop = list(threshold = 0.3, label_columns = 1, pop_column = 2),
    treemix = list(ploidy = 1, missing = 0)
  )
  for (format in names(ignored)) {
    file <- write_study(study, format, withr::local_tempdir())
    read <- function(...) quietly(read_study(file, study, format, ...))$counts
    for (k in seq_along(ignored[[format]])) {
      given <- ignored[[format]][k]
      expect_warning(counts <- do.call(read, given), paste0(names(given), ".*ignored"))
      expect_identical(counts, read())
    }
  }
})

test_that("haploids that are written as diploids are counted once on request", {
  file <- text_file(vcf_of(cbind(c("0/0", "1/1", "1/1"), c("./.", "0/0", "1/1")), "GT"))
  markers <- expect_no_warning(quietly(read_markers(file, c(1, 1, 2), ploidy = 1)))
  expect_equal(markers$counts, rbind(c(1, 1, 1, 0), c(0, 1, 0, 1)))
  expect_identical(markers$genes, 2:1)
  apart <- quietly(read_markers(file, individuals = TRUE, ploidy = 1))
  expect_equal(counts_at(apart)[, 1:2], cbind(c(1, 0, 0), c(0, 1, 1)))
  expect_no_warning(quietly(read_markers(file, c(1, 1, 2), ploidy = 2)))
})
