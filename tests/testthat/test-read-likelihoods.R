read_likely <- function(lines, pop = c("a", "a"), ...) {
  quietly(read_markers(text_file(lines), pop, likelihoods = TRUE, ...))
}

likelihood_layouts <- function(phreds) {
  absent <- vapply(phreds, function(own) all(own == 0), NA)
  list(
    pl = vcf_of(replace(spell_phreds(phreds), absent, "."), "PL"),
    gl = vcf_of(spell_phreds(phreds, function(own) -2.5 - own / 10), "GL"),
    beagle = if (all(lengths(phreds) == 3)) beagle_of(phreds)
  )
}

for (layout in c("pl", "gl", "beagle")) {
  test_that(paste(layout, "gives the likelihoods that were written, and survives damage"), {
    withr::local_seed(nchar(layout))
    for (round in seq_len(reading_rounds())) {
      pop <- sample(c("a", "b", "c"), 9, replace = TRUE)
      phreds <- draw_phreds(
        if (layout == "beagle") rep(2, 9) else sample(c(1, 2, 2, 4, 6), 9, TRUE)
      )
      lines <- likelihood_layouts(phreds)[[layout]]
      expect_likelihoods(expect_no_warning(read_likely(lines, pop)), phreds, pop)
      expect_likelihoods(read_likely(lines, NULL, individuals = TRUE), phreds, 1:9)
    }
    read <- function(file) quietly(read_markers(file, pop, likelihoods = TRUE))
    expect_survives_damage(text_file(lines), read, reading_rounds())
  })
}

test_that("a BCF gives the likelihoods of its VCF", {
  phreds <- withr::with_seed(1, draw_phreds(c(2, 1, 4, 2)))
  for (lines in likelihood_layouts(phreds)[1:2]) {
    markers <- quietly(read_markers(bcf_of(text_file(lines)), c(1, 1, 2, 2), likelihoods = TRUE))
    expect_likelihoods(markers, phreds, c(1, 1, 2, 2))
  }
})

test_that("a site of several alleles gives the likelihoods of its two commonest", {
  # The genotypes are AA, AC, CC, AG, CG and GG; for the triploid, from AAA to GGG.
  calls <- cbind(
    c("60,50,7,40,0,9", "60,50,30,40,3,0", "99,90,80,11,70,60,0,50,5,21"),
    c("0,3,30,4,31,32", "20,0,25,.,.,.", ".")
  )
  markers <- read_likely(vcf_of(calls, "PL", alt = c("C,G", "C,<*>")), c(1, 1, 1))
  expect_identical(markers$alleles, c("C", "G", "A", "C"))
  phreds <- list(c(7, 0, 9), c(30, 3, 0), c(11, 0, 5, 21), c(0, 3, 30), c(20, 0, 25), 0)
  expect_likelihoods(markers, array(phreds, 3:2), c(1, 1, 1))
  three <- cbind(rep(c("0,9,9,9,9,9", "9,9,0,9,9,9", "9,9,9,9,9,0"), 2), "0,9,9")
  file <- text_file(vcf_of(three, "PL", alt = c("C,G", "C")))
  expect_match(messages_of(read_markers(file, rep(1, 6), likelihoods = TRUE)), "1 site had more")
})

test_that("calls without reads are missing, and depths are noted", {
  calls <- cbind(c("0/0:0:0,3,30", "0/1:4:20,0,25"), c("./.:0:0,0,0", "1/1:2:50,6,0"))
  lines <- vcf_of(calls, "GT:DP:PL")
  markers <- read_likely(lines)
  expect_likelihoods(markers, array(list(0, c(20, 0, 25), 0, c(50, 6, 0)), c(2, 2)), c(1, 1))
  expect_identical(markers$samples[4:5], data.frame(missing = c(1, 0), depth = c(0, 3)))
  expect_identical(summary(read_likely(lines, min_depth = 3))$missing, 0.75)
  expect_identical(summary(read_likely(lines, min_depth = 0))$missing, 0.25)
})

test_that("a malformed likelihood is refused with its place", {
  faulty <- function(format, call) read_likely(vcf_of(rbind(".", call), format))
  expect_refusal(faulty("PL", "0,-3,30"), "line 12.*Sample 2 has the PL \"0,-3,30\".*negative")
  expect_refusal(faulty("PL", "0,x,30"), "Sample 2 .* not numbers")
  expect_refusal(faulty("GL", "0,nan,-3"), "Sample 2 .* not numbers")
  expect_refusal(faulty("GL", "0.9,0.1,0"), "logarithm")
  expect_refusal(faulty("GL", "-inf,-inf,-inf"), "no genotype is possible")
  expect_refusal(faulty("GT:PL", "0/1:0,30"), "one value for each genotype")
  expect_refusal(faulty("PL", "30"), "one value for each genotype")
  expect_refusal(faulty("DP:PL", "-2:0,3,30"), "negative depth")
  expect_refusal(faulty("GT", "0/1"), "no records with likelihoods")
  expect_refusal(read_markers(text_file(vcf_of(rbind("0,3,30"), "PL")), 1), "likelihoods = TRUE")
  header <- "marker allele1 allele2 a a a b b b"
  for (values in c("0.5 -0.1 0.6", "0 0 0", "0.5 x 0.5", "NaN NaN NaN", "0 3 30")) {
    lines <- c(header, "1_1 0 1 1 0 0 1 0 0", paste("1_2 0 1 1 0 0", values))
    expect_refusal(read_likely(lines), "line 3.*Sample 2 has the likelihoods.*from 0 to 1")
  }
  expect_refusal(
    read_likely(c(header, "1_1 0 1 1 0 0 1 0 0", "1_2 0 1 1 0 0")),
    "line 3.*6 columns"
  )
  expect_refusal(read_likely(c("marker alleleA alleleB a b c", "x A C 0 1 2")), "three times")
  expect_refusal(read_likely(c("pop,x", "a,A/C", "a,C/C")), "`likelihoods` does not apply")
  crowd <- vcf_of(matrix("0,3,30", 2501), "PL")
  expect_refusal(read_likely(crowd, rep(1, 2501)), "more than 5000 genes.*Split")
})

test_that("Beagle's numbered samples go by position unless the map has those names", {
  phreds <- withr::with_seed(1, draw_phreds(rep(2, 4)))
  lines <- beagle_of(phreds)
  pop <- c("north", "north", "south", "south")
  maps <- list(
    text_file(pop),
    text_file(paste0("Ind", 1:4, "\t", pop)),
    data.frame(sample = paste0("bird", 1:4, ".bam"), population = pop),
    text_file(paste0("Ind", c(0, 3, 2, 1), "\t", pop[c(1, 4, 3, 2)]))
  )
  for (map in maps) {
    expect_likelihoods(quietly(read_markers(text_file(lines), map)), phreds, pop)
  }
  some <- read_likely(lines, c(Ind1 = "north", Ind2 = "south"))
  expect_likelihoods(some, phreds[2:3, ], 1:2)
  expect_identical(some$chrom[1], "chr_1")
  expect_identical(some$pos, as.double(1:12))
  expect_identical(some$alleles[1:2], c("A", "G"))
  expect_likelihoods(read_likely(lines[-1], pop, format = "beagle"), phreds, pop)
  from_r <- c(
    paste(make.unique(strsplit(lines[1], "\t")[[1]]), collapse = ","),
    gsub("\t", ",", lines[-1])
  )
  expect_identical(read_likely(from_r, NULL, individuals = TRUE)$populations, paste0("Ind", 0:3))
})

test_that("likelihoods are described, subset, filtered and joined", {
  phreds <- withr::with_seed(2, draw_phreds(rep(2, 6)))
  pop <- c("a", "b", "b", "c", "c", "c")
  absent <- array(vapply(phreds, function(own) all(own == 0), NA), dim(phreds))
  lines <- beagle_of(phreds)
  said <- messages_of(markers <- read_markers(text_file(lines), pop))
  expect_match(said, "3 populations [(]6 individuals[)], as genotype likelihoods, diploid; ")
  expect_match(said, paste(percent(mean(absent)), "of the genotypes are missing"))
  expect_equal(
    summary(markers)$populations$missing,
    as.vector(tapply(absent, pop[row(absent)], mean))
  )
  expect_likelihoods(markers[c(9, 2), c("c", "a")], phreds[c(4:6, 1), c(9, 2)], pop[c(4:6, 1)])
  expect_identical(
    quietly(filter_markers(markers, max_missing = 0.2)),
    markers[colMeans(absent) <= 0.2, ]
  )
  halves <- c(text_file(lines[1:6]), text_file(lines[-(2:6)]))
  expect_equal(quietly(read_markers(halves, pop)), markers)
  expect_refusal(write_markers(markers, tempfile()), "cannot hold|Neither format")
  sure <- read_likely(vcf_of(cbind(c("0,200,200", "200,0,200")), "PL"))
  expect_identical(as.data.frame(sure)$count, c(3L, 1L))
  expect_identical(unname(allele_frequencies(sure)), matrix(0.75))
})

test_that("a real Beagle file is read with a map that has no samples' names", {
  files <- shared_file("formats", "likelihoods", c("amre.beagle.gz", "amre.pops.txt"))
  markers <- expect_no_warning(quietly(read_markers(files[1], files[2])))
  values <- as.matrix(utils::read.table(files[1], header = TRUE, nrows = 5)[-(1:3)])
  phreds <- asplit(array(-10 * log10(t(values)), c(3, 85, 5)), 2:3)
  expect_likelihoods(markers[1:5, ], phreds, utils::read.table(files[2])[[1]])
})
