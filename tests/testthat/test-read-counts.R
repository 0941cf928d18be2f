test_that("counts get names and positions from the files that come with them", {
  counts <- text_file(c("5 1 4 4", "3 3 0 8", "6 0 7 1"))
  read <- function(...) quietly(read_markers(counts, ...))
  places <- read(loci = text_file(paste("Contig7", 1:3 * 1370, "A G")))
  expect_identical(list(places$loci[1], places$pos), list("Contig7:1370", 1:3 * 1370))
  expect_identical(read(loci = text_file(paste("1", letters[1:3], 0, 1:3)))$loci, letters[1:3])
  expect_identical(read(text_file(c("2\tsouth", "1\tnorth")))$populations, c("north", "south"))
  expect_identical(read(text_file(c("north\t6", "south\t8")))$populations, c("north", "south"))
  expect_refusal(
    read_markers(text_file(c("5 1 4", "3 3 0 8", "6 0 7 1", "2 4 4 4"))),
    "line 1.*3 values"
  )
  treemix <- text_file(c("a b", "1,2 3,4", "1,2 3,4", "5,6 7"))
  expect_refusal(read_markers(treemix), "line 4.*\"7\" is not a count")
})

test_that("reads from pools are not taken for genes without a word", {
  withr::local_seed(1)
  depths <- matrix(rpois(120, rgamma(40, 4, 0.1)), 40)
  first <- rbinom(120, depths, runif(40))
  lines <- apply(matrix(paste(first, depths - first), 40), 1, paste, collapse = " ")
  expect_warning(markers <- quietly(read_markers(text_file(lines))), "reads from pools")
  expect_identical(markers$counts[, c(TRUE, FALSE)], t(matrix(first, 40)))
})
