test_that("bgzip's many members are read, and a file cut between two is an error", {
  block <- function(lines) {
    plain <- readBin(write_text(lines, withr::local_tempfile(fileext = ".gz")), "raw", 1e4)[-(1:10)]
    c(
      as.raw(c(31, 139, 8, 4, 0, 0, 0, 0, 0, 255, 6, 0, 66, 67, 2, 0, length(plain) + 17, 0)),
      plain
    )
  }
  record <- function(pos) paste(1, pos, ".\tA\tC\t.\t.\t.\tGT\t0/1", sep = "\t")
  blocks <- c(
    block(paste(c(vcf_columns, "a"), collapse = "\t")),
    block(record(1)),
    block(record(2))
  )
  file <- withr::local_tempfile()
  writeBin(c(blocks, block(character())), file)
  expect_identical(quietly(read_markers(file, c(a = "x")))$loci, c("1:1", "1:2"))
  writeBin(blocks, file)
  expect_refusal(read_markers(file, c(a = "x")), "end mark is missing")
})

vcf_file <- function(..., frame = parent.frame()) {
  lines <- c(paste(c(vcf_columns, "a", "b", "c"), collapse = " "), ...)
  text_file(c("##fileformat=VCFv4.2(angsd version)", gsub(" ", "\t", lines)), frame = frame)
}

test_that("VCF's odd calls are counted, and all that is left out is reported", {
  file <- vcf_file(
    "1 10 . A C,G,T . PASS . GT:DP 0/2:3 . 1|1|1|2",
    "1 20 x AT A . q10 . DP:GT 3:./1 4:0 .",
    "2 5 x G . . . . GT 0/0 ./. 0/0",
    "2 9 y G T . . . GL 1 2 3"
  )
  said <- messages_of(markers <- read_markers(file, c(a = "n", b = "n", c = "s", z = "s")))
  expect_identical(markers$counts, rbind(c(1L, 0L, 1L, 1L, 1L, 2L), c(0L, 3L, 1L, 0L, 0L, 2L)))
  expect_identical(markers$alleles, c("A", "C", "G", "AT", "A", "G"))
  expect_identical(markers$loci, c("1:10", "x", "x_1"))
  expect_identical(markers$pos, c(10, 20, 5))
  for (part in c(
    "1 record had no GT",
    "1 allele that no",
    "failed a filter",
    "partly missing",
    "\"z\"",
    "called \"x\""
  )) {
    expect_match(said, part, fixed = TRUE)
  }
  expect_identical(nrow(quietly(read_markers(file, 1:3, pass_only = TRUE))), 2L)
})

test_that("a faulty VCF is refused with its line and value", {
  expect_refusal(read_markers(vcf_file("1 1 a b A C . . . GT 0 0 1"), 1:3), "line 3.*13 columns")
  expect_refusal(
    read_markers(vcf_file("1 1 . A C . . . GT 0/0 0/2 1/1"), 1:3),
    "line 3.*Sample 2.*\"0/2\""
  )
  expect_refusal(read_markers(vcf_file("1 1 . A C . . . GT 0/0 0/1"), 1:3), "line 3.*11 columns")
  expect_refusal(read_markers(vcf_file("1 x . A C . . . GT 0 0 1"), 1:3), "POS is \"x\"")
  expect_refusal(read_markers(vcf_file("1 1 . A C . . . GT 0 0 1")), "Give `pop`")
  many <- paste("1 1 . A", paste(rep("C", 1000), collapse = ","), ". . . GT 0 0 1")
  expect_refusal(read_markers(vcf_file(many), 1:3), "more than 1000 alleles")
})

test_that("a call with too few reads is missing", {
  file <- vcf_file(
    "1 1 . A C . . . GT:AD:DP:GQ 0/0:0,0:0:0 0/1:3,4:7:50 1/1:0,12:12:40",
    "1 2 . A C . . . GT:AD 0/0:0,0 0/1:1,1 1/1:0,100",
    "1 3 . A C . . . GT:AD:DP 0/0:0,0:. 0/1:.:. 1/1",
    "1 4 . A C . . . GT 0/0 0/1 1/1"
  )
  genes <- function(...) sum_by_locus(quietly(read_markers(file, 1:3, ...))) / 2
  expect_equal(genes(min_depth = 0), matrix(1, 3, 4), ignore_attr = TRUE)
  expect_equal(genes(), cbind(c(0, 1, 1), c(0, 1, 1), c(0, 1, 1), 1), ignore_attr = TRUE)
  expect_equal(
    genes(min_depth = 8),
    cbind(c(0, 0, 1), c(0, 0, 1), c(0, 1, 1), 1),
    ignore_attr = TRUE
  )
  expect_match(messages_of(read_markers(file, 1:3)), "3 calls had no reads")
  expect_match(messages_of(read_markers(file, 1:3, min_depth = 8)), "1 record gives no depth")
})

test_that("a haploid call is a whole genotype", {
  file <- vcf_file(
    "1 1 auto A C . . . GT 0/1 ./. 1/1",
    "X 2 x A C . . . GT 0 0/1 1",
    "MT 3 mt A C . . . GT 0 . 1",
    "1 4 late A C . . . GT 0/1 0/0 1/1"
  )
  expect_match(
    messages_of(markers <- read_markers(file, c(1, 1, 2))),
    "ploidy 1 to 2; 17% of.*mixed"
  )
  expect_identical(quietly(filter_markers(markers, max_missing = 0.1))$loci, c("x", "late"))
  expect_equal(summary(markers[2:3, ])$populations$missing, c(0.25, 0))
  haploids <- quietly(read_markers(
    vcf_file("1 1 . A C . . . GT 0 ./. 1", "1 2 . A C . . . GT 0 1 1"),
    1:3
  ))
  expect_identical(haploids$genes, rep(1L, 3))
})

test_that("a record without GT may end in an empty sample", {
  file <- vcf_file("1 1 . A C . . . LAA 1 1 ", "1 2 . A C . . . GT 0/1 0/0 1/1")
  expect_identical(quietly(read_markers(file, 1:3))$loci, "1:2")
  expect_refusal(read_markers(vcf_file("1 2 . A C . . . GT 0/1 0/0 "), 1:3), "11 columns")
})

test_that("pools are not read as genotypes without a word", {
  records <- function(reads) {
    paste("1", 1:10, ". A C . . . GT:AD", paste0("0/1:", reads, collapse = " "))
  }
  pooled <- vcf_file(records(c("80,20", "50,50", "10,70")))
  expect_warning(quietly(read_markers(pooled, c(1, 1, 2))), "look like pools")
  even <- vcf_file(records(c("44,36", "50,50", "30,35")))
  expect_match(messages_of(read_markers(even, 1:3)), "Each population is one sample")
  expect_false(grepl("ool", messages_of(read_markers(even, c(1, 1, 2)))))
})

test_that("bcftools' BCF, and vcftools' 012, give what their VCF gives", {
  skip_if(any(Sys.which(c("bcftools", "vcftools")) == ""), "bcftools or vcftools is not installed")
  run <- function(program, ...) {
    expect_identical(system2(program, shQuote(c(...)), stdout = FALSE, stderr = FALSE), 0L)
  }
  withr::local_dir(withr::local_tempdir())
  header <- c(
    "##contig=<ID=unused>",
    "##contig=<ID=1>",
    "##FILTER=<ID=q10,Description=\"Low, ID=x\">",
    "##INFO=<ID=DP,Number=1,Type=Integer,Description=\"\">",
    paste0(
      "##FORMAT=<ID=",
      c(
        "GT,Number=1,Type=String",
        "DP,Number=1,Type=Integer",
        "AD,Number=R,Type=Integer",
        "GL,Number=G,Type=Float"
      ),
      ",Description=\"\">"
    )
  )
  lines <- readLines(vcf_file(
    "1 10 . A C,G,T . PASS DP=70000 GT:DP 0/2:3 . 1|1|1|2:70000",
    paste0("1 20 x ", strrep("AT", 20), " A . q10 . GT:AD ./1:0,300 0:0,0 0/1:.,."),
    "1 30 . G . . . . GT:DP 0/0:0 ./.:0 0/0:.",
    "1 35 . G A . . . GT:DP 0/1:3 1|1:200 0/0:0",
    "1 36 . G A . . . GT 0/1 1 1/1",
    "1 40 y G T . . . GL 1,2,3 2,2,3 3,2,3"
  ))
  writeLines(c("##fileformat=VCFv4.2", header, lines[-1]), "odd.vcf")
  for (type in c("b", "u")) {
    run("bcftools", "view", "-O", type, "-o", "odd", "odd.vcf")
    for (options in list(list(), list(pass_only = TRUE, min_depth = 4))) {
      read <- function(file) quietly(do.call(read_markers, c(list(file, 1:3), options)))
      expect_identical(read("odd"), read("odd.vcf"))
    }
  }
  writeBin(head(readBin("odd", "raw", 1e4), -40), "odd")
  expect_refusal(read_markers("odd", 1:3), "cut short")

  file <- function(name) system.file("extdata", name, package = "bayescenv")
  run("vcftools", "--gzvcf", file("coastal.vcf.gz"), "--012")
  markers <- quietly(read_markers("out.012", file("coastal-popmap.txt")))
  parts <- c("counts", "populations", "chrom", "pos")
  expect_identical(unclass(markers)[parts], unclass(coastal$markers)[parts])
  writeLines("lone", "out.012.indv")
  expect_refusal(read_markers("out.012", 1:320), "320 samples, but .* lists 1")
})
