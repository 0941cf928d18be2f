blocks <- c(
  "[loci]=2",
  "[populations]=2",
  "[pop]=1",
  "1 9 2 4 5",
  "2 82 1 82",
  "[pop]=2",
  "1 0 2 0 0",
  "2 7 1 7"
)

test_that("BayeScan's spellings read alike", {
  read <- function(lines) quietly(read_markers(text_file(lines)))
  expected <- read(blocks)
  expect_identical(expected$counts, rbind(c(4L, 5L, 82L), c(0L, 0L, 7L)))
  spaced <- paste0("  ", gsub(" ", " \t ", sub("=", " = ", toupper(blocks))), " \r\n")
  expect_identical(read(spaced), expected)
  expect_identical(read(blocks[c(1:2, 6, 8, 7, 3, 5, 4)]), expected)
})

test_that("faulty BayeScan counts are refused with their line", {
  with_line <- function(line, text) read_markers(text_file(replace(blocks, line, text)))
  expect_refusal(with_line(4, "1 9 2 -1 10"), "line 4.*\"-1\" is not a count")
  expect_refusal(with_line(4, "1 9 2 4.5 4.5"), "line 4.*\"4.5\"")
  expect_refusal(with_line(4, "1 9 2 4 4"), "line 4.*add up to 8, not to 9")
  expect_refusal(with_line(7, "1 3 3 1 1 1"), "line 7.*3 alleles, not 2")
  expect_refusal(with_line(1, "[loci]=900000000000"), "has 2 loci, but")
  expect_refusal(with_line(2, "[populations]=900000000000"), "more than 10000 populations")
  expect_refusal(with_line(5, "2 200000000 1 200000000"), "limit")
  expect_refusal(with_line(8, ""), "cut short")
  expect_refusal(
    with_line(c(4:5, 7:8), c("1 9 4", "2 9 10", "1 5 5", "2 5 0")),
    "line 5.*10 bands in 9"
  )
})

test_that("BayeScan's matrices are checked, and intensities become bands", {
  rows <- c("1 1 0 1", "2 1 2 -1", "3 2 1 0")
  read <- function(rows) read_markers(text_file(rows), format = "genotypes")
  expect_refusal(read(replace(rows, 2, "2 1 3 0")), "line 2.*\"3\".*0 to 2")
  expect_refusal(read(replace(rows, 2, "2 1 2")), "line 2.*3 values where 4")
  file <- text_file(c("1 1 100 0", "2 1 10 0.5", "3 2 10.1 -1", "4 2 0 2"))
  expect_match(messages_of(markers <- read_markers(file)), "presence or absence")
  expect_identical(markers$counts, rbind(c(1L, 1L, 1L, 1L), c(1L, 1L, 1L, 0L)))
  expect_identical(quietly(read_markers(file, threshold = 0.5))$counts[, 1], c(1L, 0L))
})
