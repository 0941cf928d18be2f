tabbed <- function(..., frame = parent.frame()) text_file(gsub(" ", "\t", c(...)), frame = frame)
read_quietly <- function(...) quietly(read_markers(...))

# The counts of named `alleles`, populations by loci.
counts_of <- function(markers, allele) {
  locus <- rep(seq_along(markers$loci), markers$n_alleles)
  unname(t(rowsum(t(markers$counts) * (allele_names(markers) == allele), locus)))
}

# Each writes one population, from its counts `a` and `g` of two alleles among `n` genes.
population_layouts <- list(
  mafs = function(a, g, n, pos) {
    c(
      "chromo position major minor anc knownEM pK-EM nInd",
      paste("chr1", pos, "A G G", sprintf("%.6f", g / pmax(n, 1)), "1e-07", n / 2)
    )
  },
  frq = function(a, g, n, pos) {
    c("CHR SNP A1 A2 MAF NCHROBS", paste(1, paste0("rs", pos), "G A", signif(g / n, 4), n))
  },
  frq.counts = function(a, g, n, pos) {
    c("CHR SNP A1 A2 C1 C2 G0", paste(1, paste0("rs", pos), "G A", g, a, 0))
  },
  afreq = function(a, g, n, pos) {
    c("#CHROM ID REF ALT ALT_FREQS OBS_CT", paste(1, paste0("rs", pos), "A G", signif(g / n), n))
  },
  acount = function(a, g, n, pos) {
    c("#CHROM POS ID REF ALT PROVISIONAL_REF? ALT_CTS OBS_CT", paste(1, pos, ". A G Y", g, n))
  },
  freq = function(a, g, n, pos) {
    share <- function(x) ifelse(n == 0, "-nan", signif(x / n))
    c(
      "CHROM POS N_ALLELES N_CHR {ALLELE:FREQ}",
      paste(1, pos, 2, n, paste0("A:", share(a)), paste0("G:", share(g)))
    )
  },
  frq.count = function(a, g, n, pos) {
    c("CHROM POS N_ALLELES N_CHR {ALLELE:COUNT}", paste0("1 ", pos, " 2 ", n, " A:", a, " G:", g))
  }
)

for (name in names(population_layouts)) {
  test_that(paste0("a .", name, " file is a population, with the counts that were written"), {
    withr::local_seed(match(name, names(population_layouts)))
    file <- file.path(withr::local_tempdir(), paste0("St.Ives.", name))
    for (round in seq_len(reading_rounds())) {
      n <- 2L * c(5L, 0L, sample(0:40, sample(30, 1), replace = TRUE))
      g <- rbinom(length(n), n, runif(length(n)))
      writeLines(gsub(" ", "\t", population_layouts[[name]](n - g, g, n, 10 * seq_along(n))), file)
      markers <- expect_no_warning(read_quietly(file))
      expect_identical(markers$populations, "St.Ives")
      expect_identical(c(counts_of(markers, "A"), counts_of(markers, "G")), c(n - g, g))
    }
    expect_survives_damage(file, read_quietly, reading_rounds())
  })
}

test_that("ANGSD's estimates are rounded to genes, whichever estimator made them", {
  for (estimator in c("knownEM", "unknownEM", "phat", "PPmaf")) {
    header <- paste("chromo position major minor", estimator, "nInd")
    file <- tabbed(header, "s1 70 C T 0.416958 12", "s2 9 G A 0.000003 7")
    markers <- expect_no_warning(read_quietly(file))
    expect_identical(markers$counts, rbind(c(14L, 10L, 14L, 0L)))
    expect_identical(markers$alleles, c("C", "T", "G", "A"))
    expect_identical(list(markers$chrom, markers$pos), list(c("s1", "s2"), c(70, 9)))
  }
  joined <- cbind(utils::read.delim(file), pop = rep(c("a", "b"), each = 2))
  expect_identical(quietly(as_markers(joined))$counts, markers$counts[c(1, 1), ])
})

test_that("Stacks's P is the frequency of each population's own P allele", {
  markers <- read_quietly(text_file(c(
    paste0("# pop", 1:150, "\ta,b"),
    "# Batch ID \tLocus ID\tChr\tBP\tCol\tPop ID\tP Nuc\tQ Nuc\tN\tP",
    gsub(" ", "\t", c("1 7 c 50 4 a C T 10 0.7", "1 7 c 50 4 b T C 5 0.9", "1 7 c 55 9 a G - 4 1")),
    gsub(" ", "\t", "1 7 c 55 9 b A G 5 0.6")
  )))
  expect_identical(markers$loci, c("7_4", "7_9"))
  expect_identical(markers$alleles, c("C", "T", "G", "A"))
  expect_identical(markers$counts, rbind(c(14L, 6L, 8L, 0L), c(1L, 9L, 4L, 6L)))
})

test_that("a row may have one allele or three, and two rows one position", {
  files <- c(
    tabbed("#CHROM POS ID REF ALT ALT_FREQS OBS_CT", "1 5 . A C,T 0.1,0.3 20", "1 5 . G . 0 8"),
    tabbed("CHROM POS N_ALLELES N_CHR {ALLELE:FREQ}", "1 5 3 20 A:0.6 C:0.1 T:0.3", "1 5 1 8 G:1")
  )
  for (file in files) {
    markers <- read_quietly(file)
    expect_identical(markers$counts, rbind(c(12L, 2L, 6L, 8L)))
    expect_identical(markers$alleles, c("A", "C", "T", "G"))
  }
  short <- tabbed("CHROM POS N_ALLELES N_CHR {ALLELE:COUNT}", "1 5 2 8 A:6 C:2", "1 6 2 8 G:1")
  expect_refusal(read_markers(short), "line 3.*each of its alleles")
  over <- tabbed("#CHROM ID REF ALT ALT_CTS OBS_CT", "1 a A C 9 8")
  expect_refusal(read_markers(over), "line 2.*above that of its whole sample")
})

test_that("PoPoolation2's major allele is each pool's own", {
  header <- paste(
    "##chr pos rc allele_count allele_states deletion_sum snp_type major_alleles(maa)",
    "minor_alleles(mia) maa_1 maa_2 maa_3 mia_1 mia_2 mia_3"
  )
  withr::local_seed(1)
  for (round in seq_len(reading_rounds())) {
    a <- matrix(c(9L, 0L, 0L, sample(0:60, 57, replace = TRUE)), 3)
    g <- matrix(c(0L, 7L, 0L, sample(1:60, 57, replace = TRUE)), 3)
    spell <- function(is_a, reads) {
      apply(ifelse(reads == 0, "N", ifelse(is_a, "A", "G")), 2, paste, collapse = "")
    }
    cells <- function(reads) apply(matrix(paste0(reads, "/", a + g), 3), 2, paste, collapse = " ")
    bases <- paste(spell(a >= g, pmax(a, g)), spell(a < g, pmin(a, g)))
    rows <- paste("2L", 1:20, "A 2 A/G 0 pop", bases, cells(pmax(a, g)), cells(pmin(a, g)))
    file <- tabbed(header, rows)
    markers <- read_quietly(file, c("x", "y", "z"), pool_size = 80)
    expect_identical(list(counts_of(markers, "A"), counts_of(markers, "G")), list(a, g))
    expect_identical(markers$loci, paste0("2L:", 1:20))
  }
  expect_refusal(read_markers(file), "pool_size")
  expect_survives_damage(file, function(file) read_quietly(file, pool_size = 80), reading_rounds())
})

test_that("pools' reads may share a cell, or have a column each", {
  expected <- rbind(c(31L, 24L, 0L, 0L), c(5L, 40L, 18L, 9L))
  tables <- list(
    c("chrom pos a b", "1 10 31/24 5/40", "1 20 NA 18/9"),
    c("site a b", "1:10 31,24 5,40", "1:20 . 18,9"),
    c("CHROM POS a.AD a.DP b.AD b.DP", "1 10 31,24,0 57 5,40,0 45", "1 20 0,0 0 18,9 27"),
    c("chrom pos a_ref a_alt b_ref b_alt", "1 10 31 24 5 40", "1 20 0 0 18 9"),
    c("chrom pos a.count a.depth b.count b.depth", "1 10 31 55 5 45", "1 20 0 0 18 27"),
    c("chrom pos pool alt_count depth", "1 10 a 24 55", "1 10 b 40 45", "1 20 b 9 27")
  )
  for (lines in tables) {
    file <- tabbed(lines)
    frame <- quietly(as_markers(utils::read.delim(file), pool_size = 60))
    for (markers in list(read_quietly(file, pool_size = 60), frame)) {
      expect_identical(markers$counts, expected)
      expect_identical(dimnames(markers), list(c("1:10", "1:20"), c("a", "b")))
    }
  }
  odd <- tabbed(tables[[1]], "1 30 4/4 x")
  expect_refusal(read_markers(odd, pool_size = 60), "line 4.*\"x\".*missing")
  depths <- tabbed("chrom pos a b", paste0("1 ", 1:20, " ", 1:20, "/30 9/25"))
  expect_warning(markers <- read_quietly(depths, pool_size = 60), "reads and the\\s+depth")
  expect_identical(markers$counts[, 1:2], rbind(c(1L, 29L), c(9L, 16L)))
})

test_that("`missing` names a code among frequencies, and leaves sample sizes alone", {
  expected <- rbind(c(9L, 9L, 0L, 0L), c(0L, 0L, 18L, 0L))
  for (code in list(9, -9, "ND")) {
    lines <- gsub("@", code, c("0.5 @", "@ 1"))
    bare <- read_quietly(text_file(lines), sample_size = 9, missing = code, rows = "samples")
    expect_identical(bare$counts, expected)
    long <- c("locus pop freq n", paste(c("x a", "x b", "y a", "y b"), c(0.5, code, code, 1), 9))
    expect_identical(read_quietly(text_file(long), missing = code)$counts, expected)
  }
})

test_that("the column before the positions holds the chromosomes, whatever it is called", {
  for (header in c("chromo", "LG")) {
    lines <- c(paste(header, "position a b"), "3 10 0.5 0.1", "3 25 0.2 0.3", "4 10 0.4 1")
    markers <- read_quietly(tabbed(lines), sample_size = 5)
    expect_identical(markers$loci, c("3:10", "3:25", "4:10"))
    expect_identical(markers$counts[, 1], c(5L, 1L))
  }
})

test_that("00, 01 and 11 are genotypes, even once R has made numbers of them", {
  file <- text_file(c("pop,s1,s2", "a,00,01", "a,01,11", "b,11,NA", "b,10,00"))
  expected <- rbind(c(3L, 1L, 1L, 3L), c(1L, 3L, 2L, 0L))
  expect_identical(read_quietly(file)$counts, expected)
  expect_identical(quietly(as_markers(utils::read.csv(file)))$counts, expected)
})

test_that("Genepop with wrapped lines, and Beagle without its header, are detected", {
  genepop <- c("title", "L1, L2", "Pop", "a,", "0101 0102", "Pop", "c,", "0202 0101")
  expected <- rbind(c(2L, 0L, 1L, 1L), c(0L, 2L, 2L, 0L))
  expect_identical(counts_at(read_quietly(text_file(genepop))), expected)
  detected <- function(...) detect_format(new_input(tabbed(...)), reader_options())
  expect_identical(detected("c_1 0 2 0.33 0.33 0.33 0 1 0", "c_9 1 3 0.9 0.1 0 1 0 0"), "beagle")
  expect_false(has_triples(c("c_1 A G 0.3 0.6 0.4 0 1 0", "c_9 C T 0.9 0.1 0.5 1 0 0")))
})

test_that("Stacks's loci keep their order where none has its P allele, and under a title", {
  markers <- read_quietly(text_file(c(
    "Summary statistics",
    paste0("# pop", 1:6, "\ta,b"),
    "# Locus ID\tChr\tBP\tCol\tPop ID\tP Nuc\tQ Nuc\tN\tP",
    gsub(" ", "\t", c("1 c 50 4 a - T 10 0", "1 c 50 4 b - T 5 0")),
    gsub(" ", "\t", c("2 c 90 1 a G A 4 0.75", "2 c 90 1 b G A 5 0.6"))
  )))
  expect_identical(markers$pos, c(50, 90))
  expect_identical(markers$counts, rbind(c(20L, 6L, 2L), c(10L, 6L, 4L)))
})

test_that("a row with no name and no position is left out and counted", {
  table <- data.frame(chrom = "c", pos = replace(1:12, 3L, NA), a.ref = 1:12, a.alt = 20)
  table[c("b.ref", "b.alt")] <- list(7, 12:1)
  expect_warning(
    markers <- suppressMessages(as_markers(table, pool_size = 40)),
    "1 row with no chromosome or position, starting at row 3"
  )
  expect_equal(markers$pos, c(1:2, 4:12))
  expect_equal(counts_at(markers)[1L, ], as.vector(rbind(c(1:2, 4:12), 20)))
})

test_that("a table of reads may hold one pool", {
  pool <- function(name, reads) {
    header <- paste0("CHROM,POS,REF,ALT,", name, ".REF_CNT,", name, ".ALT_CNT")
    text_file(c(header, paste0("c,", c(5, 9), ",A,G,", reads)), frame = parent.frame())
  }
  files <- c(pool("north", c("3,9", "8,1")), pool("south", c("7,2", "4,6")))
  expect_warning(
    markers <- suppressMessages(read_markers(files, pool_size = 40)),
    "do not name their alleles"
  )
  expect_identical(markers$populations, c("north", "south"))
  expect_equal(counts_at(markers), rbind(c(3, 9, 8, 1), c(7, 2, 4, 6)))
})

test_that("positions mean the same however their digits are written", {
  table <- text_file(c("chrom;pos;a;b", "c;668;31/24;7/9", "c;1.389;12/4;5/20", "c;2.100;8/3;6/6"))
  expect_warning(markers <- suppressMessages(read_markers(table, pool_size = 40)), "mark thousands")
  expect_equal(markers$pos, c(668, 1389, 2100))
  north <- tabbed(paste("c", c("1e+05", "2e+05"), "A 9:0:0:3:0:0"))
  south <- tabbed(paste("c", c("100000", "200000"), "A 2:0:0:7:0:0"))
  markers <- read_quietly(c(north, south), pool_size = 40)
  expect_equal(counts_at(markers), rbind(c(9, 3, 9, 3), c(2, 7, 2, 7)))
})
