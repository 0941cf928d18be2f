test_that("Genepop's variants are read", {
  file <- text_file(c(
    "pop genetics, 2020",
    "7, 12",
    "POP",
    "Rio Verde, 120124",
    "001001",
    "Rio Verde ,000000 001002",
    "pop",
    "Lago, 124124 002002"
  ))
  markers <- quietly(read_markers(file))
  expect_identical(dimnames(markers), list(c("7", "12"), c("Rio Verde", "Lago")))
  expect_identical(markers$counts, rbind(c(1L, 1L, 3L, 1L), c(0L, 2L, 0L, 2L)))
  lost_zero <- text_file(c("t", "a", "pop", "x, 0101", "y, 101"))
  expect_refusal(read_markers(lost_zero), "line 5.*\"101\"")
})

read <- function(lines, ...) quietly(read_markers(text_file(lines), ...))

test_that("blocks are renamed in the file's order, and may start with any word like pop", {
  lines <- c("title", "pop1_locus", "Pop 30", "a, 0101", "Pop 10", "b, 0202", "Pop20", "c, 0102")
  expect_identical(dimnames(read(lines)), list("pop1_locus", c("30", "10", "20")))
  markers <- read(lines, c("first", "second", "third"))
  expect_identical(counts_at(markers), rbind(c(2L, 0L), c(0L, 2L), c(1L, 1L)))
  expect_identical(markers$populations, c("first", "second", "third"))
})

test_that("a long list of loci with spaces in their names is still Genepop", {
  loci <- paste("Locus", 1:2100)
  genotypes <- strrep(" 0102", length(loci))
  expect_identical(read(c("title", loci, "Pop", paste0("a,", genotypes)))$loci, loci)
})

test_that("adegenet's cats are the same in Genepop, FSTAT and STRUCTURE as in adegenet", {
  skip_if_not_installed("adegenet")
  cats <- get(data("nancycats", package = "adegenet", envir = environment()))
  expected <- count_patterns(as_markers(adegenet::genind2genpop(cats, quiet = TRUE)))
  for (extension in c("gen", "dat", "str")) {
    file <- system.file("files", paste0("nancycats.", extension), package = "adegenet")
    expect_identical(count_patterns(quietly(read_markers(file))), expected)
  }
})
