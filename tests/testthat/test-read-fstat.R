read <- function(lines, ...) quietly(read_markers(text_file(lines), ...))

test_that("FSTAT's digits, haploids and further columns are read, and its header is checked", {
  lines <- c("2 2 4 1", "loc 1", "loc 2", "1 44 43 f", "1 0 33 m", "2 12 44 f")
  markers <- read(lines)
  expect_identical(markers$loci, c("loc 1", "loc 2"))
  expect_identical(markers$counts, rbind(c(0L, 0L, 2L, 3L, 1L), c(1L, 1L, 0L, 0L, 2L)))
  expect_identical(
    read(c("2 1 12 2", "a", "1 12", "1 3", "2 03"))$counts,
    rbind(c(1L, 1L), c(1L, 0L))
  )
  expect_refusal(read(sub("^2 12", "3 12", lines)), "line 6.*not one of its 2 populations")
  expect_refusal(read(sub("44 43", "444 43", lines)), "line 4.*\"444\"")
  expect_match(messages_of(read_markers(text_file(lines[-6]))), "promises 2 populations")
})
