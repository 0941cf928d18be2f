# Each of a named list of `lines` in a file of that name, with an `extension`.
named_files <- function(lines, extension, frame = parent.frame()) {
  paths <- file.path(withr::local_tempdir(.local_envir = frame), paste0(names(lines), extension))
  Map(writeLines, lines, paths)
  paths
}

some_pools <- function(pools, rows) {
  keep <- function(reads) reads[rows, , drop = FALSE]
  list(first = keep(pools$first), second = keep(pools$second), names = pools$names[rows])
}

test_that("a file a pool gives a population a file", {
  pools <- withr::with_seed(1, draw_pools(4, 12))
  # One pool is fixed for each allele.
  pools$first[2:3, 5] <- c(0, 30)
  pools$second[2:3, 5] <- c(25, 0)
  sizes <- c(20L, 40L, 60L, 80L)
  layouts <- lapply(stats::setNames(1:4, pools$names), \(k) pool_layouts(some_pools(pools, k)))
  for (layout in c("sync", "sync_header", "vcf", "varscan", "long_counts")) {
    files <- named_files(lapply(layouts, `[[`, layout), ".q20.txt")
    markers <- quietly(read_markers(files, pool_size = sizes))
    expect_identical(markers$counts, pool_counts(pools), info = layout)
    expect_identical(markers$populations, pools$names)
    expect_identical(markers$genes, sizes)
    named <- quietly(read_markers(files, letters[1:4], pool_size = c(d = 2, c = 4, b = 6, a = 8)))
    expect_identical(named$populations, letters[1:4])
    expect_identical(named$genes, c(8L, 6L, 4L, 2L))
  }
  same_name <- lapply(layouts, function(own) sub("site[A-D]", "Sample1", own$varscan))
  markers <- quietly(read_markers(named_files(same_name, ".vcf"), pool_size = 40))
  expect_identical(markers$counts, pool_counts(pools))
  expect_identical(markers$populations, pools$names)
})

test_that("the two alleles of a site are chosen from all its pools", {
  lines <- list(
    a = c("1 5 A 9:0:0:0:0:0", "1 7 C 0:0:9:0:0:0", "1 8 A 9:9:0:0:0:0", "1 9 A 9:0:0:0:0:4"),
    b = c("1 2 T 0:4:5:0:0:0", "1 5 A 0:1:0:30:0:0", "1 7 C 0:0:8:0:0:0", "1 8 A 0:0:9:0:0:0")
  )
  markers <- quietly(read_markers(named_files(lines, ".sync"), pool_size = 40))
  expect_identical(markers$loci, c("1:2", "1:5"))
  expect_identical(markers$alleles, c("T", "C", "A", "G"))
  expect_identical(markers$counts, rbind(c(0L, 0L, 9L, 0L), c(4L, 5L, 0L, 30L)))
})

test_that("files of other samples give what one file of all would", {
  study <- withr::with_seed(1, draw_study())
  root <- withr::local_tempdir()
  part <- function(rows, loci, format) {
    dir.create(folder <- tempfile(tmpdir = root))
    write_study(list(copies = study$copies[rows, loci], pop = study$pop[rows]), format, folder)
  }
  parts <- c("counts", "loci", "populations", "heterozygotes", "individuals", "genes", "samples")
  for (format in c("vcf", "bed", "hapmap")) {
    files <- c(part(1:6, 1:9, format), part(7:13, 1:9, format))
    if (format == "vcf") {
      lines <- readLines(files[1])
      records <- grep("^#", lines, invert = TRUE)
      files <- c(text_file(lines[-records[5:9]]), files[2], text_file(lines[-records[1:4]]))
    }
    for (apart in c(FALSE, TRUE)) {
      read <- function(files) {
        markers <- quietly(read_markers(files, study$pop, individuals = apart))
        unclass(markers)[parts]
      }
      expect_equal(read(files), read(part(1:13, 1:9, format)), info = format)
    }
  }
  strangers <- c(part(1:6, 1:4, "vcf"), part(7:13, 5:9, "vcf"))
  writeLines(sub("^[^#\t]+", "other", readLines(strangers[2])), strangers[2])
  expect_refusal(read_markers(strangers, study$pop), "other samples.*other loci too")
})

test_that("VCFs are joined by place and by allele, and an absent site is missing", {
  north <- vcf_of(cbind(c("0/1", "1/1"), c("0/0", "0/1")), "GT", c("x", "y"))
  south <- vcf_of(cbind("0/1", "1/1", "0/1"), "GT", "z", alt = c("G", "T", "G"))
  files <- named_files(list(north = north, south = south), ".vcf")
  expect_match(messages_of(markers <- read_markers(files)), "lacks a site, as at 1,")
  expect_identical(markers$populations, c("north", "south"))
  expect_identical(markers$alleles, c("A", "G", "A", "G", "T", "A", "G"))
  expect_equal(markers$counts, rbind(c(1, 3, 3, 1, 0, 0, 0), c(1, 1, 0, 0, 2, 1, 1)))
  expect_equal(markers$samples$missing, c(1, 1, 0) / 3)
  expect_identical(quietly(read_markers(files, c(south = "S", north = "N")))$genes, c(2L, 4L))
})

test_that("likelihoods are joined where files swap their alleles", {
  phreds <- withr::with_seed(1, draw_phreds(rep(2, 7), 6))
  turned <- phreds[4:7, ]
  turned[] <- lapply(turned, rev)
  lines <- list(a = beagle_of(phreds[1:3, ]), b = sub("\t0\t2\t", "\t2\t0\t", beagle_of(turned)))
  lines$b <- lines$b[-3]
  phreds[4:7, 2] <- list(0)
  files <- named_files(lines, ".beagle")
  markers <- quietly(read_markers(files))
  expect_identical(markers$populations, c("a", "b"))
  expect_likelihoods(markers, phreds, rep(1:2, 3:4))
  expect_likelihoods(quietly(read_markers(files, individuals = TRUE)), phreds, 1:7)
  expect_refusal(read_markers(files, rep(1:2, 4:3)), "also have likelihoods")
})

test_that("tables of one population are joined by the names of loci and alleles", {
  header <- "locus,population,allele,count"
  lines <- list(
    a = c(header, "x,p,A,3", "x,p,G,7", "y,p,C,1", "y,p,T,9"),
    b = c(header, "y,p,T,2", "y,p,C,8", "z,p,A,4", "z,p,C,6", "x,p,G,5", "x,p,A,1")
  )
  markers <- quietly(read_markers(named_files(lines, ".csv")))
  expect_identical(markers$populations, c("a", "b"))
  expect_equal(markers$counts, rbind(c(3, 7, 1, 9, 0, 0), c(1, 5, 8, 2, 4, 6)))
})

test_that("Genepop files of one population each are populations", {
  genepop <- function(...) c("Title", "x", "y", "Pop", paste0(1:2, ", ", c(...)))
  lines <- list(a = genepop("0101 0102", "0102 0202"), b = genepop("0303 0101", "0103 0000"))
  markers <- quietly(read_markers(named_files(lines, ".gen")))
  expect_identical(markers$populations, c("a", "b"))
  expect_equal(markers$counts, rbind(c(3, 1, 0, 1, 3), c(1, 0, 3, 2, 0)))
})
