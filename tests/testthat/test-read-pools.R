read_pools <- function(lines, pool_size = 40, ...) {
  quietly(read_markers(text_file(lines), pool_size = pool_size, ...))
}

sync_line <- function(position, reference, ...) paste("2R", position, reference, ..., sep = "\t")

for (layout in names(pool_layouts(withr::with_seed(1, draw_pools())))) {
  test_that(paste(layout, "is detected, and gives the reads that were written"), {
    withr::local_seed(nchar(layout))
    for (round in seq_len(reading_rounds())) {
      pools <- draw_pools(sample(2:7, 1), sample(12:40, 1), sample(c(8, 40, 900), 1))
      sizes <- 20L * seq_along(pools$names) + 2L
      markers <- expect_no_warning(read_pools(pool_layouts(pools)[[layout]], sizes))
      expect_identical(markers$counts, pool_counts(pools))
      expect_identical(unclass(markers)[c("type", "genes")], list(type = "pools", genes = sizes))
      is_named <- !layout %in% c("sync", "baypass")
      expect_identical(markers$named_populations, is_named)
      expect_identical(markers$populations, if (is_named) pools$names else paste(seq_along(sizes)))
    }
  })

  test_that(paste(layout, "is filtered as it is read, and survives damage"), {
    withr::local_seed(nchar(layout))
    pools <- draw_pools(3, 40)
    lines <- pool_layouts(pools)[[layout]]
    depths <- pools$first + pools$second
    pools[1:2] <- lapply(pools[1:2], function(reads) reads * (depths >= 25))
    kept <- pmin(colSums(pools$first), colSums(pools$second)) >= 20 & colSums(depths > 70) == 0
    expected <- pool_counts(pools)[, rep(kept, each = 2)]
    expect_identical(
      read_pools(lines, min_depth = 25, max_depth = 70, min_count = 20)$counts,
      expected
    )
    later <- quietly(filter_markers(
      read_pools(lines),
      min_depth = 25,
      max_depth = 70,
      min_count = 20
    ))
    expect_identical(later$counts, expected)
    read <- function(file) quietly(read_markers(file, pool_size = 40))
    expect_survives_damage(
      text_file(pool_layouts(draw_pools(3, 4))[[layout]]),
      read,
      reading_rounds()
    )
  })
}

test_that("a BCF gives the reads of its VCF", {
  withr::local_seed(1)
  pools <- draw_pools(depth = 300)
  for (lines in pool_layouts(pools)[c("vcf", "varscan", "freebayes")]) {
    markers <- quietly(read_markers(bcf_of(text_file(lines)), pool_size = 40))
    expect_identical(markers$counts, pool_counts(pools))
  }
  negative <- bcf_of(text_file(vcf_of(rbind("4,5", "7,-3"), "AD")))
  expect_refusal(read_markers(negative, pool_size = 40), "Record 1: Sample 2 .*7,-3.* negative")
})

test_that("pooled files without sizes are refused or doubted, with the cure", {
  withr::local_seed(1)
  layouts <- pool_layouts(draw_pools(loci = 60))
  for (layout in c("sync", "sync_header", "vcf", "freebayes", "long_frequencies", "wide_reads")) {
    expect_refusal(read_pools(layouts[[layout]], NULL), "pool_size")
  }
  expect_warning(read_pools(layouts$baypass, NULL), "pool_size")
  expect_warning(read_pools(layouts$varscan, NULL, pop = c(1, 1, 2, 2)), "pool_size")
})

test_that("genotypes are not taken for pools", {
  withr::local_seed(1)
  study <- draw_study(12, 30, missing = 0)
  read <- function(format) {
    read_study(write_study(study, format, withr::local_tempdir()), study, format, pool_size = 8)
  }
  expect_refusal(read("genepop"), "`pool_size` does not apply")
  expect_warning(read("baypass"), "look like genes")
  expect_refusal(read_pools(vcf_of(rbind("0/1", "1/1"), "GT")), "no records with reads.*-a AD")
  expect_refusal(read_pools("x", individuals = TRUE), "different kinds of data")
  expect_refusal(filter_markers(coastal$markers, max_depth = 50), "Only pools")
})

test_that("sizes come as numbers, names, tables and files", {
  lines <- pool_layouts(withr::with_seed(1, draw_pools(3)))$sync_header
  ways <- list(
    c(20, 40, 60),
    c(siteC = 60, SITEA = 20, other = 8, siteB = 40),
    data.frame(lat = 1:3, pool_size = c(60, 20, 40), pool = c("siteC", "siteA", "siteB")),
    text_file("20 40 60 "),
    text_file("20,40,60"),
    text_file(c("20", "40", "60"), end = "\r\n"),
    text_file(c("size", "20", "40", "60")),
    text_file(c("siteB\t40", "siteA\t20", "siteC\t60")),
    text_file(c("pool;genes;lat", "siteB;40;1,5", "siteA;20;2,5", "siteC;60;3,5")),
    text_file(c("siteB siteA siteC", "40 20 60"))
  )
  for (sizes in ways) {
    expect_identical(read_pools(lines, sizes)$genes, c(20L, 40L, 60L))
  }
  expect_identical(read_pools(lines, text_file("50"))$genes, rep(50L, 3))
  expect_match(messages_of(read_markers(text_file(lines), pool_size = 25)), "is odd.*twice")
})

test_that("a missing or impossible size is refused by its pool's name", {
  lines <- pool_layouts(withr::with_seed(1, draw_pools(3)))$sync_header
  for (size in c(0, 1, -40, 20.5, 5002, Inf)) {
    expect_refusal(read_pools(lines, c(40, size, 40)), "for population \"siteB\".*2 to 5,000")
  }
  expect_refusal(read_pools(lines, c(40, 40, NA)), "missing for population \"siteC\"")
  expect_refusal(read_pools(lines, c(40, 40)), "2 values, but there are 3")
  expect_refusal(read_pools(lines, c(siteA = 40, siteB = 40)), "Only in `markers`: \"siteC\"")
  expect_refusal(read_pools(lines, c(siteA = 4, siteB = 4, siteC = 4, siteA = 6)), "two values")
  expect_refusal(read_pools(lines, text_file(c("siteA,40", "siteB,", "siteC,8"))), "missing.*siteB")
  expect_refusal(read_pools(lines, text_file("40 {x} 40")), "\"[{]x[}]\" is not a plain number")
  expect_refusal(read_pools(lines, text_file("40 2.000 40")), "digits alone")
  expect_refusal(read_pools(lines, data.frame(individuals = 1:3)), "does not count genes")
  expect_refusal(read_pools(lines, TRUE), "must be a number")
  expect_refusal(read_pools(lines, error_rate = 0.5), "error_rate")
})

test_that("`pop` names, chooses and orders pools, and each keeps its own size", {
  pools <- withr::with_seed(1, draw_pools(3))
  layouts <- pool_layouts(pools)
  map <- c(siteC = "north", siteA = "south")
  for (sizes in list(
    c(20, 40, 60),
    c(20, 60),
    c(siteA = 20, siteC = 60),
    c(south = 20, north = 60)
  )) {
    markers <- read_pools(layouts$vcf, sizes, pop = map)
    expect_identical(markers$counts, pool_counts(pools)[c(3, 1), ])
    expect_identical(markers$genes, c(60L, 20L))
  }
  for (layout in c("sync", "baypass")) {
    for (pop in list(c("x", "y", "z"), text_file(c("x", "y", "z")), text_file("x y z"))) {
      markers <- read_pools(layouts[[layout]], c(z = 6, x = 2, y = 4), pop = pop)
      expect_identical(
        summary(markers)$populations[c(1, 3)],
        data.frame(population = c("x", "y", "z"), genes = c(2L, 4L, 6L))
      )
    }
  }
  expect_refusal(read_pools(layouts$sync, pop = c("a", "b", "a")), "several pools in \"a\"")
  joined <- read_pools(layouts$sync, c(a = 80, b = 40), pop = c("a", "b", "a"))
  expect_identical(joined$counts, unname(rowsum(pool_counts(pools), c(1, 2, 1))))
})

test_that("a site keeps its two commonest alleles, unless a third is common too", {
  sync <- c(
    sync_line(1, "A", "50:0:0:0:3:0", "50:0:0:0:0:4"),
    sync_line(2, "g", "0:30:1:20:0:0", "0:40:1:10:0:0"),
    sync_line(3, "A", "30:20:9:0:0:0", "30:20:9:0:0:0"),
    sync_line(4, "A", "1:0:30:20:0:0", "-"),
    sync_line(5, "N", "30:20:0:0:0:9", ".:.:")
  )
  said <- messages_of(markers <- read_markers(text_file(sync), pool_size = 40))
  expect_match(said, "1 site had only one allele.*2 sites had more than two.*2 sites kept their")
  expect_identical(markers$loci, c("2R:2", "2R:4"))
  expect_identical(markers$alleles, c("G", "T", "C", "G"))
  expect_identical(markers$counts, rbind(c(20L, 30L, 30L, 20L), c(10L, 40L, 0L, 0L)))

  calls <- cbind(c("1,30,20", ".,40,10"), c("9,9,9", "9,9,9"), c("9,9,0", "."), c("9,0", "9,1"))
  alt <- c("C,G", "C,G", "C,<*>", "<*>")
  from_vcf <- read_pools(vcf_of(calls, "AD", alt = alt))
  expect_identical(from_vcf$alleles, c("C", "G", "A", "C"))
  expect_identical(from_vcf$counts, rbind(c(30L, 20L, 9L, 9L), c(40L, 10L, 0L, 0L)))
  varscan <- vcf_of(cbind(c("9:4", "9:5"), c("9:6", "9:7")), "RD:AD", alt = c("C,G", "C"))
  expect_identical(read_pools(varscan)$loci, "1:2")

  freebayes <- vcf_of(rbind(".:.", "0:9,8"), "RO:AO", alt = "C,G")
  expect_identical(read_pools(freebayes)$counts, rbind(0L, c(9L, 8L)))

  long <- data.frame(locus = rep(1:3, c(3, 3, 1)), population = "a", allele = c(1:3, 1:3, 1))
  long$count <- c(1, 60, 40, 9, 9, 9, 5)
  expect_identical(quietly(as_markers(long, pool_size = 10))$counts, rbind(c(60L, 40L)))
})

test_that("faulty reads are refused with their place", {
  good <- sync_line(1, "A", "5:5:0:0:0:0", "5:5:0:0:0:0")
  faulty <- function(...) read_pools(c(good, sync_line(2, "A", "5:5:0:0:0:0", ...)))
  expect_refusal(faulty("5:-5:0:0:0:0"), "line 2.*Pool 2 .* negative depth")
  for (cell in c("5:5:0:0:0", "5:5:0:0:0:0:0", "5:x:0:0:0:0", "5::0:0:0:0", "5.5:0:0:0:0:0")) {
    expect_refusal(faulty(cell), "line 2.*Pool 2 .* not six counts")
  }
  expect_refusal(faulty("99999999999:5:0:0:0:0"), "line 2.*limit")
  expect_refusal(read_pools(c(good, sync_line(2, "A", "5:5:0:0:0:0"))), "line 2.*4 columns")
  expect_refusal(read_pools(c("#chr\tpos\tref\ta", good)), "5 columns, where 4")
  joined <- c("#chr\tpos\tref\ta\tb", good, "#chr\tpos\tref\tb\ta", good)
  expect_refusal(read_pools(joined), "line 3.*second header")
  expect_refusal(read_pools(good, min_count = 11), "two alleles with enough reads")
  expect_refusal(read_pools(vcf_of(rbind("4,5", "-4,5"), "AD")), "Sample 2 has the AD .* negative")
  expect_refusal(read_pools(vcf_of(rbind("4,5:9", "4,5:-9"), "AD:DP")), "the DP .* negative")
  expect_refusal(read_pools(vcf_of(rbind("4,5", "4"), "AD")), "Sample 2 .* 2 alleles")
  expect_refusal(read_pools(vcf_of(rbind("4,5", "4,5.5"), "AD")), "no count of reads")
  expect_refusal(read_pools(c("4 5 6 7", "4 5 -6 7"), format = "baypass"), "line 2.*not a count")
})

test_that("several files of pools join, with the pools in any order", {
  pools <- withr::with_seed(1, draw_pools(3, 5))
  turned <- list(first = pools$first[3:1, ], second = pools$second[3:1, ], names = rev(pools$names))
  for (layout in c("sync_header", "vcf")) {
    later <- sub("^1\t", "2\t", pool_layouts(turned)[[layout]])
    files <- c(text_file(pool_layouts(pools)[[layout]]), text_file(later))
    markers <- quietly(read_markers(files, pool_size = c(2, 4, 6)))
    expect_identical(markers$counts, cbind(pool_counts(pools), pool_counts(pools)))
    expect_identical(markers$genes, c(2L, 4L, 6L))
  }
})

test_that("pools are described, subset, resized and written", {
  pools <- withr::with_seed(1, draw_pools(3, 10))
  depths <- pools$first + pools$second
  file <- text_file(pool_layouts(pools)$sync_header)
  said <- messages_of(markers <- read_markers(file, pool_size = c(20, 40, 60)))
  expect_match(said, "10 biallelic loci in 3 pools of 20 to 60 genes; the mean depth is")
  expect_match(said, paste0(signif(mean(depths), 3), ", and 3.3% of the depths are 0"))
  expect_equal(summary(markers)$populations$depth, rowMeans(depths))
  expect_equal(summary(markers)$populations$missing, c(0, 0.1, 0))
  expect_output(print(summary(markers)), "population genes missing depth")
  expect_identical(markers[2:3, c(3, 1)]$genes, c(60L, 20L))
  expect_identical(quietly(filter_markers(markers, max_missing = 0)), markers[-1, ])
  expect_equal(unname(allele_frequencies(markers[-1, ])), (pools$first / depths)[, -1])
  expect_identical(quietly(as_markers(as.data.frame(markers), pool_size = markers$genes)), markers)
  resized <- as_markers(markers, pool_size = 10, error_rate = 0.01)
  expect_identical(
    unclass(resized)[c("genes", "error_rate")],
    list(genes = rep(10L, 3), error_rate = 0.01)
  )
  path <- file.path(withr::local_tempdir(), "reads")
  expect_refusal(write_markers(markers, path), "reads of pools for genes")
  quietly(write_markers(markers, path, "baypass"))
  back <- quietly(read_markers(path, pool_size = paste0(path, ".poolsize")))
  expect_identical(unclass(back)[c("counts", "genes")], unclass(markers)[c("counts", "genes")])
})

test_that("poolfstat's objects are read from their slots", {
  pools <- withr::with_seed(1, draw_pools(3, 4))
  object <- function(class, ...) {
    info <- data.frame(Chromosome = "2R", Position = 1:4, RefAllele = "A", AltAllele = "G")
    asS4(structure(list(), ..., snp.info = info, class = structure(class, package = "poolfstat")))
  }
  totals <- t(pools$first + pools$second)
  pooled <- object(
    "pooldata",
    refallele.readcount = t(pools$first),
    readcoverage = totals,
    poolsizes = c(20, 40, 60),
    poolnames = pools$names
  )
  markers <- quietly(as_markers(pooled))
  expect_identical(
    markers,
    read_pools(sub("^1", "2R", pool_layouts(pools)$sync_header), c(20, 40, 60))
  )
  counted <- object(
    "countdata",
    refallele.count = t(pools$first),
    total.count = totals,
    popnames = pools$names
  )
  expect_identical(
    unclass(quietly(as_markers(counted)))[c("type", "counts")],
    list(type = "codominant", counts = markers$counts)
  )
  attr(pooled, "readcoverage")[3, 2] <- -1
  expect_refusal(as_markers(pooled), "row 3.*Population 2 .* -1 in all")
})

test_that("real files of pools are read, and two programs' reads agree", {
  read <- function(name, ...) read_markers(shared_file("formats", "pools", name), ...)
  expect_match(messages_of(sync <- read("ex.sync.gz", pool_size = 50)), "sequencing errors")
  varscan <- quietly(read("ex.vcf.gz", pool_size = 50, min_count = 20))
  shared <- intersect(sync$loci, varscan$loci[colSums(nchar(matrix(varscan$alleles, 2))) == 2])
  expect_gt(length(shared), 100)
  frequencies <- lapply(list(sync, varscan), function(x) quietly(allele_frequencies(x[shared, ])))
  expect_close(frequencies[[1]], frequencies[[2]], 0.01, function(miss) stats::median(abs(miss)))
  lsa <- expect_no_warning(quietly(read(
    "lsa.geno",
    pool_size = shared_file("formats", "pools", "lsa.poolsize")
  )))
  table <- as.matrix(utils::read.table(shared_file("formats", "pools", "lsa.geno")))
  expect_identical(lsa$counts[, c(FALSE, TRUE)], unname(t(table[, c(FALSE, TRUE)])))
  expect_identical(lsa$genes, rep(100L, 12))
})
