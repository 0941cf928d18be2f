read <- function(lines, ...) quietly(read_markers(text_file(lines), ...))

test_that("GenAlEx's coordinates, blank title, bands and haploids are read", {
  lines <- c(
    "2;3;2;2;1;;;;",
    ";;;;;;;;",
    "Ind;Pop;a;;b;;;X;Y",
    "1;N;120;124;0;0;;1,5;2",
    "2;N;120;120;7;9;;1,5;2",
    "3;S;124;124;9;9;;3;4"
  )
  markers <- read(lines)
  expect_identical(dimnames(markers), list(c("a", "b"), c("N", "S")))
  expect_identical(markers$counts, rbind(c(3L, 1L, 1L, 1L), c(0L, 2L, 0L, 2L)))
  expect_refusal(read(lines[-6]), "promises 3 samples, but it has 2")
  single <- function(...) c("2,3,2,2,1", "Title", "Ind,Pop,a,b", paste0(1:3, ",,", c(...)))
  bands <- read(single("1,0", "0,-1", "1,1"))
  expect_identical(
    list(bands$type, bands$counts),
    list("dominant", rbind(c(1L, 1L, 0L, 1L), c(1L, 0L, 1L, 0L)))
  )
  expect_identical(
    read(single("3,1", "4,0", "3,2"))$counts,
    rbind(c(1L, 1L, 1L, 0L), c(1L, 0L, 0L, 1L))
  )
})
