read <- function(lines) quietly(read_markers(text_file(lines), c(a = "x", b = "x", c = "y")))
header <- c("*,*,*,*,*,*,A1,A2,A3", "AlleleID,SNP,Chrom_v4,ChromPos_v4,CallRate,Depth,a,b,c")

test_that("DArT's 2 is a heterozygote, and its report names alleles and places", {
  markers <- read(c(
    header,
    "1|F|0-5:C>T,5:C>T,chr1,900,1,2,0,2,1",
    "2|F|0-9:G>A,9:G>A,,0,1,1,-,1,2"
  ))
  expect_identical(markers$counts, rbind(c(3L, 1L, 0L, 2L), c(0L, 2L, 1L, 1L)))
  expect_identical(markers$alleles, c("C", "T", "G", "A"))
  expect_identical(list(markers$chrom, markers$pos), list(c("chr1", NA), c(900, NA)))
})

test_that("SilicoDArT gives bands, and read counts and lone rows are refused", {
  bands <- read(c("CloneID,CallRate,Reproducibility,a,b,c", "1,1,1,1,0,-", "2,1,1,0,0,1"))
  expect_identical(
    list(bands$type, bands$counts),
    list("dominant", rbind(c(1L, 1L, 0L, 2L), c(0L, 0L, 1L, 0L)))
  )
  expect_refusal(read(c(header, "1,,,0,1,2,17,0,5", "1,5:C>T,,0,1,2,0,9,6")), "read counts")
  expect_refusal(
    read(c(header, "1,,,0,1,2,1,0,1", "2,,,0,1,2,1,0,1", "2,5:C>T,,0,1,2,0,1,1")),
    "line 4.*two rows"
  )
})
