individual_counts <- function(study) {
  counts <- matrix(rbind(2L - study$copies, study$copies), nrow(study$copies))
  replace(counts, is.na(counts), 0L)
}

read_apart <- function(study, layout, ...) {
  quietly(read_markers(write_study(study, layout, withr::local_tempdir()), ..., individuals = TRUE))
}

count_formats <- c("baypass", "baypass_commas", "bayenv", "treemix", "bayescan", "long")
count_formats <- c(count_formats, "sumstats", "plink_strata", "grenedalf", "read_pairs")

test_that("every format of genotypes gives individuals, with their gaps", {
  study <- withr::with_seed(1, draw_study())
  for (format in setdiff(names(study_layouts), count_formats)) {
    markers <- expect_no_warning(read_apart(study, format, pop = study$pop))
    expect_identical(dim(markers$counts), c(7L, 18L), label = format)
    expect_identical(counts_at(markers), individual_counts(study), label = format)
    expect_identical(markers$samples$site, study$pop, label = format)
    expect_equal(markers$samples$missing, unname(rowMeans(is.na(study$copies))), label = format)
    expect_null(c(markers$heterozygotes, markers$typed))
  }
  for (format in c(
    "vcf",
    "bed",
    "genepop",
    "structure",
    "genalex",
    "hapmap",
    "table",
    "plink_raw",
    "table_turned",
    "vcftools"
  )) {
    markers <- read_apart(study, format)
    expect_identical(counts_at(markers), individual_counts(study), label = format)
    expect_identical(markers$populations, rownames(study$copies), label = format)
  }
  expect_refusal(read_apart(study, "treemix"), "`individuals` does not apply")
})

test_that("objects give individuals too", {
  study <- withr::with_seed(1, draw_study())
  objects <- list(study$copies, data.frame(site = study$pop, study$copies))
  if (rlang::is_installed("adegenet")) {
    text <- array(
      c("A/A", "A/G", "G/G")[study$copies + 1],
      dim(study$copies),
      dimnames(study$copies)
    )
    genlight <- methods::new(
      methods::getClass("genlight", where = asNamespace("adegenet")),
      study$copies,
      ploidy = 2,
      parallel = FALSE
    )
    objects <- c(objects, genlight, adegenet::df2genind(text, sep = "/"))
  }
  for (object in objects) {
    markers <- quietly(as_markers(object, individuals = TRUE))
    expect_identical(counts_at(markers), individual_counts(study))
    expect_identical(markers$populations, rownames(study$copies))
  }
})

test_that("a `pop` that repeats the names is the same, and any `pop` chooses samples", {
  study <- withr::with_seed(1, draw_study())
  names <- rownames(study$copies)
  for (format in c("vcf_depths", "bed")) {
    file <- write_study(study, format, withr::local_tempdir())
    expect_no_match(
      messages_of(markers <- read_markers(file, text_file(paste(names, names)))),
      "pool"
    )
    expect_identical(markers$counts, read_apart(study, format)$counts)
    turned <- quietly(read_markers(file, stats::setNames(nm = names[c(9, 2, 5)])))
    expect_identical(counts_at(turned), individual_counts(study)[c(9, 2, 5), ])
    some <- read_apart(study, format, pop = c(ind9 = "b", ind2 = "a", ind5 = "b"))
    expect_identical(
      some$samples[1:3],
      data.frame(
        sample = names[c(2, 5, 9)],
        population = names[c(2, 5, 9)],
        site = c("a", "b", "b")
      )
    )
  }
  expect_identical(read_apart(study, "lfmm", pop = names)$populations, names)
  expect_false(read_apart(study, "structure_sites")$named_populations)
})

test_that("individuals behave as their unpacked counts do", {
  calls <- withr::with_seed(1, matrix(sample(c("0/0", "0/1", "1/1", "./."), 25 * 8, TRUE), 25))
  calls[c(3, 4), 2] <- c("0/2", "2/2")
  file <- text_file(vcf_of(calls, "GT", alt = c("G", "G,T")))
  said <- messages_of(markers <- read_markers(file, individuals = TRUE))
  expect_match(said, paste0("in 25 individuals, diploid; ", percent(mean(calls == "./."))))
  plain <- unpacked_markers(markers)
  expect_identical(plain$heterozygotes, array(as.integer(calls %in% c("0/1", "0/2")), dim(calls)))
  for (rows in list(25:1, c(2, 7, 8), 4)) {
    expect_identical(unpacked_markers(markers[2:5, rows]), plain[2:5, rows])
  }
  written <- function(x, ...) readLines(write_markers(x, withr::local_tempfile(), ...))
  uses <- list(
    as.data.frame,
    summary,
    reported_alleles,
    written,
    function(x) written(x[-2, ], "baypass"),
    function(x) allele_frequencies(x, impute = FALSE),
    function(x) counts_at(filter_markers(x, 0.42, 0.3, biallelic = TRUE))
  )
  for (use in uses) {
    expect_identical(quietly(use(markers)), quietly(use(plain)))
  }
  expect_equal(summary(markers)$populations$missing, rowMeans(calls == "./."))
  printed <- capture.output(summary(markers))
  expect_identical(length(printed) - grep("individuals with the most missing", printed), 11L)
  expect_identical(counts_at(quietly(read_markers(bcf_of(file), individuals = TRUE))), plain$counts)
})

test_that("any ploidy is counted, and a haploid call is not missing", {
  high <- paste(rep(0:1, c(17, 3)), collapse = "/")
  low <- text_file(vcf_of(cbind(c("0/1", "1/1", "0/0/1/1"), c("1", "0/0", ".")), "GT"))
  markers <- quietly(read_markers(low, individuals = TRUE))
  expected <- rbind(c(1L, 1L, 0L, 1L), c(0L, 2L, 2L, 0L), c(2L, 2L, 0L, 0L))
  expect_identical(counts_at(markers), expected)
  expect_identical(summary(markers)$populations$missing, c(0, 0, 0.5))
  expect_null(heterozygote_counts(markers))
  late <- text_file(sub("^1", "2", vcf_of(cbind(c("0/1", "1/1", "."), c(high, "0/0", ".")), "GT")))
  joined <- suppressWarnings(quietly(read_markers(c(low, late), individuals = TRUE)))
  expect_identical(joined$counts, cbind(expected, rbind(c(1L, 1L, 17L, 3L), c(0L, 2L, 2L, 0L), 0L)))
})

test_that("a male's X counts as one gene", {
  study <- withr::with_seed(1, draw_study(13, 40))
  is_male <- rep_len(c(TRUE, FALSE, FALSE), 13)
  study$copies[is_male, 21:40] <- 2L * (study$copies[is_male, 21:40] > 0)
  file <- write_study(study, "bed", withr::local_tempdir())
  writeLines(
    paste(study$pop, rownames(study$copies), "0 0", 2 - is_male, -9),
    sub("bed$", "fam", file)
  )
  writeLines(paste(rep(c(1, "X"), each = 20), 1:40, 0, 1:40, "A G"), sub("bed$", "bim", file))
  expected <- individual_counts(study)
  expected[is_male, 41:80] <- expected[is_male, 41:80] %/% 2L
  expect_identical(counts_at(quietly(read_markers(file, individuals = TRUE))), expected)
})

test_that("each sample's gaps and depth are noted, in populations too", {
  study <- withr::with_seed(1, draw_study())
  file <- write_study(study, "vcf_depths", withr::local_tempdir())
  markers <- read_study(file, study, "vcf_depths")
  depths <- replace(array(c(9, 10, 1)[study$copies + 1], dim(study$copies)), is.na(study$copies), 0)
  expected <- data.frame(
    sample = rownames(study$copies),
    population = study$pop,
    site = NA_character_,
    missing = unname(rowMeans(is.na(study$copies))),
    depth = rowMeans(depths)
  )
  expect_equal(markers$samples, expected)
  renamed <- as_markers(markers[, 3:2], pop = c("c", "b"))
  expect_identical(renamed$samples$population, rep(c("b", "c"), each = 4))
})

test_that("an environment has a row an individual, by name or position, or a row a site", {
  study <- withr::with_seed(1, draw_study())
  markers <- read_apart(study, "table")
  nameless <- read_apart(study, "lfmm", format = "lfmm")
  table <- data.frame(site = study$pop, id = rownames(study$copies), heat = 1:13 / 2)
  heat <- function(env, x = markers) quietly(env_for_populations(env, x))$heat
  expect_identical(heat(table[13:1, ]), table$heat)
  expect_identical(heat(table[-2]), table$heat)
  expect_identical(heat(table[-2], nameless), table$heat)
  expect_identical(heat(table, nameless), table$heat)
  expect_identical(heat(table[13:1, -2]), stats::ave(table$heat, study$pop))
  expect_identical(
    heat(data.frame(site = paste0("site", 3:1), heat = 3:1)),
    rep(c(1, 2, 3), c(5, 4, 4))
  )
  expect_refusal(
    heat(replace(table, "id", list(sub("ind7", "x", table$id)))),
    "Only in `markers`: \"ind7\""
  )
  expect_refusal(
    heat(data.frame(site = c("site1", "site3"), heat = 1:2)),
    "`markers`: \"site2\"[.]"
  )
  expect_identical(heat(table[-2], read_apart(study, "genepop")), table$heat)
  file <- text_file(c("site,id,heat", do.call(paste, c(table, sep = ","))))
  expect_identical(
    read_env(file, individuals = TRUE),
    data.frame(heat = table$heat, row.names = table$id)
  )
  expect_refusal(heat(read_env(file), nameless), "13 individuals.*individuals = TRUE")
})

test_that("LEA's files are read as individuals with their own environments", {
  files <- shared_file("formats", "lea", c("Qsuber.lfmm", "LFMM_covars.txt"))
  markers <- expect_no_warning(quietly(read_markers(files[1], individuals = TRUE)))
  copies <- unname(as.matrix(utils::read.table(files[1])))
  expect_identical(counts_at(markers)[, c(FALSE, TRUE)], replace(copies, copies == 9L, 0L))
  env <- quietly(env_for_populations(read_env(files[2], individuals = TRUE), markers))
  expect_identical(env[[1]], utils::read.table(files[2])[[2]])
})
