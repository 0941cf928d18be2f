# Writes a .ped with its .map, and reads it.
read_set <- function(ped, map, ...) {
  file <- text_file(ped, ".ped")
  writeLines(map, withr::local_file(sub("ped$", "map", file))[[1]])
  read_markers(file, ...)
}
people <- paste(c("A", "A", "B", "B"), c(1, 2, 1, 2), 0, 0, c(1, 2, 1, 2), -9)

test_that("a dash is an allele, unless it can only be missing", {
  read <- function(...) quietly(read_set(paste(people, c(...)), "1 indel 0 100"))$counts
  expect_identical(read("A A", "A -", "- -", "- -"), rbind(c(1L, 3L), c(4L, 0L)))
  expect_identical(read("AA", "A-", "--", "00"), rbind(c(1L, 3L), c(2L, 0L)))
  expect_identical(read("A A", "A C", "- -", "C C"), rbind(c(3L, 1L), c(0L, 2L)))
})

test_that("a sample is known by its family and its ID together", {
  ped <- paste(people, c("A A", "C C", "A A", "A C"))
  pop <- c("north", "south")
  maps <- list(
    text_file(rev(paste(c("A", "A", "B", "B"), 1:2, pop))),
    text_file(paste0(c("A_1", "A_2", "B_1", "B_2"), "\t", pop)),
    c(B_2 = "south", A_1 = "north", A_2 = "south", B_1 = "north")
  )
  for (map in maps) {
    expect_identical(
      quietly(read_set(ped, "1 s 0 1", map))[, pop]$counts,
      rbind(c(4L, 0L), c(1L, 3L))
    )
  }
})

test_that("a locus with a negative position is left out", {
  markers <- quietly(read_set(
    paste(people, "A A C G T T"),
    paste("1", c("a", "b", "c"), 0, c(1, -2, 3))
  ))
  expect_identical(list(markers$loci, markers$alleles), list(c("a", "c"), c("A", "T")))
})

test_that("males have one X and one Y, and everyone one mitochondrial genome", {
  ped <- paste(
    people,
    c("A C A A G G T T", "A A A C 0 0 C C", "C C C C T T T T", "A C C C 0 0 T T")
  )
  map <- paste(c(1, "X", "Y", "MT"), letters[1:4], 0, 1)
  markers <- quietly(read_set(ped, map))
  expect_identical(
    markers$counts,
    rbind(c(3L, 1L, 2L, 1L, 1L, 0L, 1L, 1L), c(1L, 3L, 0L, 3L, 0L, 1L, 0L, 2L))
  )
  expect_identical(list(markers$populations, markers$individuals), list(c("A", "B"), c(2L, 2L)))
  expect_identical(summary(markers)$missing, 0)
  expect_identical(sum(quietly(read_set(ped, map, ploidy = 2))$counts), 28L)
  unsexed <- sub(" [12] -9", " 0 -9", ped)
  expect_match(messages_of(read_set(unsexed, map)), "\"X\", \"Y\" as diploid")
  roman <- paste(c("IX", "X", "XI", "XII"), letters[1:4], 0, 1)
  expect_identical(sum(quietly(read_set(ped, roman))$counts), 28L)
})

test_that("chromosome 23 is an X only if males lack its heterozygotes", {
  withr::local_seed(1)
  sexes <- rep(1:2, 10)
  draw <- function() matrix(sample(c("A", "C"), 20 * 12, replace = TRUE), 20)
  first <- draw()
  second <- draw()
  genes <- function(second) {
    genotypes <- apply(matrix(paste(first, second), 20), 1, paste, collapse = " ")
    map <- paste(rep(c(1, 23), each = 6), 1:12, 0, 1:12)
    sum(quietly(read_set(paste("f", 1:20, 0, 0, sexes, -9, genotypes), map))[7:12, ]$counts)
  }
  expect_identical(genes(second), 240L)
  second[sexes == 1, 7:12] <- first[sexes == 1, 7:12]
  expect_identical(genes(second), 180L)
})

test_that("a .bim may lack its centimorgans, and a .fam may have more phenotypes", {
  file <- withr::local_tempfile(fileext = ".bed")
  # Two bits a sample, from the lowest: 00, 10, 11 and 11.
  writeBin(as.raw(c(0x6c, 0x1b, 0x01, 0xf8)), file)
  beside <- withr::local_file(paste0(sub("bed$", "", file), c("bim", "fam")))
  writeLines("2 s 700 A C", beside[[1]])
  writeLines(paste(people, 1.5), beside[[2]])
  markers <- quietly(read_markers(file))
  expect_identical(list(markers$chrom, markers$pos, markers$alleles), list("2", 700, c("A", "C")))
  expect_identical(markers$counts, rbind(c(3L, 1L), c(0L, 4L)))
  writeLines(paste("Lake", people), beside[[2]])
  expect_refusal(read_markers(file), "line 1")
})

test_that("positions without any chromosome are no places", {
  markers <- quietly(read_set(paste(people, "A C G T"), c("0 a 0 10", "0 b 0 20")))
  expect_identical(list(markers$chrom, markers$pos), list(NULL, NULL))
})
