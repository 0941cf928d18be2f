# Debian has neither poolfstat nor vcfR, and R CMD check wants all of Suggests. So they are named
# under Config/Needs/tests, and their functions are looked up only where they are installed.
call_package <- function(package, name, ...) {
  skip_if_not_installed(package)
  utils::capture.output(value <- quietly(getExportedValue(package, name)(...)))
  value
}

saved_object <- function(class, package, ...) {
  asS4(structure(list(), ..., class = structure(class, package = package)))
}

records <- rbind(
  c("c1", 10, NA, "A", "C", NA, NA, NA, "GT:AD", "0/0:9,0", "0/1:4,5", NA, "1/1:0,7"),
  c("c1", 90, "rs1", "G", "T", 30, "PASS", "DP=9", "GT:AD", "0|1:1,1", NA, "0/0:8,0", "0/1:3,3")
)
colnames(records) <- c(strsplit("CHROM POS ID REF ALT QUAL FILTER INFO FORMAT", " ")[[1]], 1:4)
record_counts <- rbind(c(3L, 1L, 1L, 1L), c(0L, 2L, 3L, 1L))

test_that("a vcfR is read from its slots, with the arguments of a VCF", {
  vcf <- function(calls) saved_object("vcfR", "vcfR", fix = records[, 1:8], gt = records[, calls])
  convert <- function(...) quietly(as_markers(vcf(9:13), ...))
  markers <- convert(c(1, 1, 2, 2))
  expect_identical(markers$counts, record_counts)
  expect_identical(list(markers$loci, markers$pos), list(c("c1:10", "rs1"), c(10, 90)))
  expect_identical(convert(c(1, 1, 2, 2), min_depth = 3)$counts[1, ], c(3L, 1L, 0L, 0L))
  expect_identical(convert(pool_size = 20)$counts[4, ], c(0L, 7L, 3L, 3L))
  expect_refusal(as_markers(vcf(10:13)), "Keep the first column")
})

test_that("a real vcfR gives the markers of its file", {
  file <- system.file("extdata", "coastal.vcf.gz", package = "bayescenv")
  pop <- system.file("extdata", "coastal-popmap.txt", package = "bayescenv")
  vcf <- call_package("vcfR", "read.vcfR", file, verbose = FALSE)
  markers <- quietly(read_markers(file, pop))
  expect_identical(quietly(as_markers(vcf, pop)), markers)
  expect_identical(quietly(as_markers(vcf[3:9, ], pop))$counts, markers[3:9, ]$counts)
})

test_that("poolfstat's stand-in for a map gives no places", {
  convert <- function(allele) {
    quietly(as_markers(saved_object(
      "countdata",
      "poolfstat",
      refallele.count = diag(2),
      total.count = matrix(10, 2, 2),
      snp.info = data.frame(Chromosome = "chr", Position = c(3, 80), allele, allele)
    )))
  }
  expect_null(convert(NA)$pos)
  expect_identical(convert("A")$pos, c(3, 80))
})

test_that("poolfstat's real objects give the counts of their files", {
  counts <- rbind(c(12L, 8L, 5L, 15L, 9L, 9L), c(3L, 17L, 14L, 6L, 2L, 20L))
  pairs <- matrix(paste(counts[, c(1, 3, 5)], counts[, c(2, 4, 6)]), 2)
  baypass <- text_file(paste(pairs[1, ], pairs[2, ]))
  convert <- function(...) quietly(as_markers(call_package("poolfstat", ...)))
  counted <- convert("genobaypass2countdata", baypass)
  pooled <- convert("genobaypass2pooldata", baypass, text_file("40 60"))
  expect_identical(list(counted$counts, counted$type), list(counts, "codominant"))
  expect_identical(list(pooled$counts, pooled$genes), list(counts, c(40L, 60L)))
  expect_identical(list(counted$pos, pooled$pos), list(NULL, NULL))
  reads <- matrix(paste0(sub(" ", ":", pairs), ":0:0:0:0"), 2)
  sync <- text_file(paste("2R", c(10, 50, 90), "A", reads[1, ], reads[2, ], sep = "\t"))
  placed <- convert("popsync2pooldata", sync, poolsizes = c(40, 60))
  expect_identical(list(placed$chrom, placed$pos), list(rep("2R", 3), c(10, 50, 90)))
  expect_identical(placed$counts[, placed$alleles == "A"], counts[, c(1, 3, 5)])
})
