rounds <- reading_rounds()

for (format in names(study_layouts)) {
  test_that(paste(format, "is detected, and gives the counts that were written"), {
    withr::local_seed(1)
    study <- draw_study()
    markers <- read_study(write_study(study, format, withr::local_tempdir()), study, format)
    expect_identical(markers$counts, study_counts(study))
    if (!is.null(markers$individuals)) {
      mixed <- unname(rowsum((study$copies == 1) + 0L, study$pop, na.rm = TRUE))
      expect_identical(markers$heterozygotes, mixed)
    }
    if (study_layouts[[format]]$names) {
      expect_identical(markers$loci, colnames(study$copies))
    }
  })

  test_that(paste(format, "of any shape gives the same counts or an error, never others"), {
    withr::local_seed(match(format, names(study_layouts)))
    for (round in seq_len(rounds)) {
      study <- draw_awkward_study()
      file <- write_study(study, format, withr::local_tempdir())
      markers <- tryCatch(
        suppressWarnings(read_study(file, study, format)),
        bayescenv_error = identity
      )
      if (inherits(markers, "error")) {
        expect_match(conditionMessage(markers), "Give|give")
      } else {
        expect_identical(count_patterns(markers), study_patterns(study))
      }
    }
  })

  test_that(paste("damaged", format, "gives a result or a classed error"), {
    withr::local_seed(match(format, names(study_layouts)))
    study <- draw_study(7, 4)
    file <- write_study(study, format, withr::local_tempdir())
    expect_survives_damage(file, function(file) read_study(file, study, format), rounds)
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

test_that("writing and then reading is the identity", {
  withr::local_seed(5)
  for (round in 1:20) {
    type <- sample(c("codominant", "dominant"), 1)
    n_alleles <- if (type == "dominant") rep(2L, 5) else sample(6L, 5, replace = TRUE)
    markers <- new_markers(matrix(rpois(3 * sum(n_alleles), 2), 3), n_alleles, type = type)
    file <- withr::local_tempfile(fileext = sample(c(".txt", ".gz"), 1))
    expect_identical(quietly(read_markers(write_markers(markers, file))), markers)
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

test_that("one line says what was read", {
  study <- withr::with_seed(1, draw_study())
  file <- write_study(study, "table_pairs", withr::local_tempdir())
  expect_match(
    messages_of(read_markers(file)),
    paste(
      "Read \"study.txt\" as a table \\(2 columns a locus\\): 9 biallelic loci in 3 populations",
      "\\(13 individuals\\), diploid; [0-9.]+% of the genotypes are missing"
    )
  )
  expect_refusal(read_markers(file, min_depth = 5), "`min_depth` does not apply")
})

test_that("a zip of one file is read, and one of several is refused", {
  skip_if(Sys.which("zip") == "", "zip is not installed")
  study <- withr::with_seed(1, draw_study())
  withr::local_dir(withr::local_tempdir())
  write_text(readLines(write_study(study, "vcf", ".")), "study.vcf.gz")
  dir.create("__MACOSX")
  writeLines("resource fork", "__MACOSX/._study.txt")
  zipped <- function(name, ...) {
    expect_identical(system2("zip", c("-qr", name, ...)), 0L)
    name
  }
  for (file in c(zipped("a.zip", "study.txt", "__MACOSX"), zipped("b.zip", "-0", "study.vcf.gz"))) {
    expect_identical(read_study(file, study, "vcf")$counts, study_counts(study))
  }
  expect_refusal(read_markers(zipped("c.zip", "study.txt", "study.vcf.gz")), "holds 2 files")
  bytes <- readBin(zipped("d.zip", "-0", "study.txt"), "raw", 1e5)
  writeBin(replace(bytes, grepRaw("0/0", bytes), charToRaw("1")), "d.zip")
  expect_refusal(read_markers("d.zip", study$pop), "damaged")
})

test_that("several files give the loci of them all, whatever the order of their samples", {
  study <- withr::with_seed(1, draw_study())
  root <- withr::local_tempdir()
  part <- function(rows, loci, format) {
    dir.create(folder <- tempfile(tmpdir = root))
    write_study(list(copies = study$copies[rows, loci], pop = study$pop[rows]), format, folder)
  }
  parts <- c("counts", "loci", "populations", "heterozygotes", "individuals", "genes")
  for (format in c("vcf", "bed", "hapmap")) {
    files <- c(part(1:13, 1:4, format), part(13:1, 5:9, format), part(1:13, 1:9, format))
    read <- function(files) unclass(quietly(read_markers(files, study$pop)))[parts]
    expect_identical(read(files[1:2]), read(files[3]))
  }
  files <- c(part(1:13, 1:4, "vcf"), part(1:12, 5:9, "vcf"))
  expect_refusal(read_markers(files, study$pop), "samples are not those of.*\"ind13\"")
  expect_refusal(read_markers(files[c(1, 1)], study$pop), "twice")
})
