for (format in study_formats) {
  test_that(paste(format, "is detected, and gives the counts that were written"), {
    withr::local_seed(1)
    for (round in 1:4) {
      study <- draw_study(sample(7:20, 1), sample(3:12, 1))
      markers <- read_study(write_study(study, format, withr::local_tempdir()), study, format)
      expect_identical(markers$counts, study_counts(study))
      if (!format %in% c("baypass", "bayescan", "long")) {
        expect_identical(
          markers$heterozygotes,
          unname(rowsum((study$copies == 1) + 0L, study$pop, na.rm = TRUE))
        )
      }
      if (format %in% c("vcf", "bed", "ped", "genepop", "structure", "table", "long")) {
        expect_identical(markers$loci, colnames(study$copies))
      }
    }
  })

  test_that(paste("damaged", format, "gives a result or a classed error"), {
    withr::local_seed(2)
    study <- draw_study(7, 4)
    file <- write_study(study, format, withr::local_tempdir())
    clean <- readBin(file, "raw", 1e5)
    noise <- c(charToRaw("\n\r\t ,;\"/019-.#[]x%{"), as.raw(c(0, 200, 255)))
    for (round in seq_len(as.integer(Sys.getenv("BAYESCENV_DAMAGED_COPIES", "16")))) {
      at <- sample(length(clean), 2)
      writeBin(
        con = file,
        switch(
          round %% 4 + 1,
          replace(clean, at, sample(noise, 2)),
          clean[-at],
          clean[seq_len(at[1])],
          clean[-(at[1]:at[2])]
        )
      )
      outcome <- tryCatch(
        summary(read_study(file, study, format)),
        bayescenv_error = conditionMessage,
        bayescenv_warning = conditionMessage
      )
      expect_false(is.character(outcome) && grepl("Internal error", outcome))
    }
  })
}

test_that("gzip, UTF-16, a byte-order mark and any line end read like the clean file", {
  withr::local_seed(3)
  study <- draw_study()
  for (format in c("vcf", "genepop", "structure", "lfmm", "bayescan", "table")) {
    lines <- readLines(write_study(study, format, withr::local_tempdir()))
    marked <- c(paste0("\ufeff", lines[1]), lines[-1], "", "")
    files <- c(
      text_file(marked, end = "\r\n"),
      text_file(lines, end = "\r"),
      text_file(marked, encoding = "UTF-16LE"),
      write_text(lines, withr::local_tempfile(fileext = ".gz"))
    )
    for (file in files) {
      expect_identical(read_study(file, study, format)$counts, study_counts(study))
    }
  }
})

test_that("a gzip or bed file that is cut short is an error", {
  withr::local_seed(4)
  study <- draw_study(30, 60)
  folder <- withr::local_tempdir()
  cut <- function(file, bytes) writeBin(head(readBin(file, "raw", 1e6), -bytes), file)
  file <- write_text(readLines(write_study(study, "vcf", folder)), file.path(folder, "a.gz"))
  cut(file, 5)
  expect_refusal(read_markers(file, study$pop), "cut short")
  cut(file <- write_study(study, "bed", folder), 8)
  expect_refusal(read_markers(file), "cut short at locus 60")
  unlink(file.path(folder, "study.fam"))
  expect_refusal(read_markers(file), "study.fam. is missing")
})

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
  expect_identical(read_markers(file, c(a = "x"))$loci, c("1:1", "1:2"))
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
  expected <- read_markers(text_file(blocks))
  expect_identical(expected$counts, rbind(c(4L, 5L, 82L), c(0L, 0L, 7L)))
  spaced <- paste0("  ", gsub(" ", " \t ", sub("=", " = ", toupper(blocks))), " \r\n")
  expect_identical(read_markers(text_file(spaced)), expected)
  expect_identical(read_markers(text_file(blocks[c(1:2, 6, 8, 7, 3, 5, 4)])), expected)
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

test_that("STRUCTURE from Stacks is read, and an unclear layout names its argument", {
  stacks <- c(
    "# Stacks v2.4; Structure v2.3",
    "\t\t1_5\t2_9",
    "a\tx\t1\t0",
    "a\tx\t3\t0",
    "b\ty\t3\t2",
    "b\ty\t3\t4"
  )
  markers <- quietly(read_markers(text_file(stacks)))
  expect_identical(dimnames(markers), list(c("1_5", "2_9"), c("x", "y")))
  expect_identical(markers$counts, rbind(c(1L, 1L, 0L, 0L), c(0L, 2L, 1L, 1L)))
  expect_refusal(read_markers(text_file(stacks[-1])), "missing = 0")
  unclear <- text_file(c("a 4 1 2", "a 4 2 2", "b 2 1 1", "b 2 1 2", "c 4 1 1", "c 4 2 1"))
  expect_refusal(read_markers(unclear), "label_columns")
  expect_identical(dim(quietly(read_markers(unclear, label_columns = 2))), c(2L, 2L))
  expect_identical(dim(quietly(read_markers(unclear, 1:3, label_columns = 1))), c(3L, 3L))
})

test_that("writing and then reading is the identity", {
  withr::local_seed(5)
  for (round in 1:20) {
    type <- sample(c("codominant", "dominant"), 1)
    n_alleles <- if (type == "dominant") rep(2L, 5) else sample(6L, 5, replace = TRUE)
    markers <- new_markers(matrix(rpois(3 * sum(n_alleles), 2), 3), n_alleles, type = type)
    file <- withr::local_tempfile(fileext = sample(c(".txt", ".gz"), 1))
    expect_identical(read_markers(write_markers(markers, file)), markers)
    long <- as_markers(as.data.frame(markers))
    expect_identical(unclass(long)[c("counts", "type")], unclass(markers)[c("counts", "type")])
  }
  write_markers(coastal$markers, file, "baypass")
  loci <- unique(as.data.frame(coastal$markers)[c("locus", "chrom", "pos")])
  again <- quietly(read_markers(file, coastal$markers$populations, loci = loci))
  parts <- c("counts", "loci", "populations", "chrom", "pos")
  expect_identical(unclass(again)[parts], unclass(coastal$markers)[parts])
})

test_that("the bundled files hold the bundled example", {
  file <- function(name) system.file("extdata", name, package = "bayescenv")
  expect_identical(
    quietly(read_markers(file("coastal.vcf.gz"), file("coastal-popmap.txt"))),
    coastal$markers
  )
  expect_equal(read_env(file("coastal-sites.csv")), coastal$env)
})
