# The shared files that other programs wrote, against independent readers.

format_file <- function(...) shared_file("formats", ...)
read_shared <- function(name, ...) quietly(read_markers(format_file(name), ...))

# Runs PLINK, and returns the prefix of its output.
plink <- function(..., frame = parent.frame()) {
  skip_if(Sys.which("plink1.9") == "", "plink1.9 is not installed")
  prefix <- file.path(withr::local_tempdir(.local_envir = frame), "out")
  flags <- c(
    ...,
    "--allow-extra-chr",
    "--allow-no-sex",
    "--memory",
    "256",
    "--threads",
    "1",
    "--out",
    prefix
  )
  expect_identical(system2("plink1.9", shQuote(flags), stdout = FALSE, stderr = FALSE), 0L)
  prefix
}

expect_plink_counts <- function(markers, prefix) {
  table <- read.table(
    paste0(prefix, ".frq.strat"),
    header = TRUE,
    colClasses = c(CLST = "character")
  )
  rows <- match(markers$populations, unique(table$CLST))
  counts <- lapply(table[c("MAC", "NCHROBS")], function(x) {
    matrix(x, length(rows))[rows, , drop = FALSE]
  })
  expect_identical(count_patterns(markers), count_patterns(snp_markers(counts$MAC, counts$NCHROBS)))
}

test_that("VCFs give PLINK's counts", {
  gatk <- strsplit(grep("^#CHROM", readLines(format_file("vcf/gatk.vcf.gz")), value = TRUE), "\t")[[
    1
  ]][-(1:9)]
  maps <- list(
    ipyrad = read.table(format_file("vcf/ipyrad.popmap")),
    gatk = data.frame(gatk, c("a", "b", "c"))
  )
  for (name in names(maps)) {
    vcf <- format_file("vcf", paste0(name, ".vcf.gz"))
    within <- text_file(paste(maps[[name]][[1]], maps[[name]][[1]], maps[[name]][[2]]))
    prefix <- plink(
      "--vcf",
      vcf,
      "--double-id",
      "--biallelic-only",
      "strict",
      "--freq",
      "--within",
      within
    )
    map <- if (name == "ipyrad") format_file("vcf/ipyrad.popmap") else within
    # Some of GATK's samples are triploid, which brings a warning.
    markers <- suppressWarnings(quietly(read_markers(vcf, map, min_depth = 0)))
    expect_plink_counts(markers[!grepl(",", read.table(vcf)$V5), ], prefix)
  }
})

test_that("ped and bed give PLINK's counts", {
  files <- c("--file", format_file("plink/testPlink"))
  markers <- read_shared("plink/testPlink.ped")
  expect_plink_counts(markers, plink(files, "--freq", "--family"))
  binary <- quietly(read_markers(plink(files, "--make-bed")))
  expect_identical(count_patterns(binary), count_patterns(markers))
  for (layout in c("transpose", "structure", "A", "A-transpose")) {
    prefix <- plink(files, "--recode", layout)
    file <- Sys.glob(paste0(prefix, c("*.tped", "*strct_in", "*raw")))
    recoded <- quietly(read_markers(file, rep("all", 786)))
    expect_identical(count_patterns(recoded), count_patterns(markers))
  }
  parts <- c("loci", "chrom", "pos", "heterozygotes")
  expect_identical(unclass(binary)[parts], unclass(markers)[parts])
})

test_that("staha is the same from Genepop and PLINK", {
  parts <- c("counts", "n_alleles", "loci", "alleles")
  expect_identical(
    unclass(read_shared("genepop/all_snps-staha.gp"))[parts],
    unclass(read_shared("plink/staha.ped"))[parts]
  )
  expect_identical(
    read_env(format_file("genepop/environ_var-staha.env")),
    data.frame(time = c(1, 2, 3))
  )
})

test_that("Genepop and STRUCTURE give adegenet's counts", {
  skip_if_not_installed("adegenet")
  same <- function(markers, individuals) {
    expected <- adegenet::genind2genpop(individuals, quiet = TRUE)
    expect_identical(count_patterns(markers), count_patterns(as_markers(expected)))
  }
  same(
    read_shared("genepop/nancycats.gen"),
    adegenet::read.genepop(format_file("genepop/nancycats.gen"), 3, TRUE)
  )
  structure <- function(name, ...) {
    adegenet::read.structure(
      format_file(name),
      117,
      ...,
      col.lab = 1,
      row.marknames = 0,
      ask = FALSE,
      quiet = TRUE
    )
  }
  name <- "structure/test.pops.1row.10sites.str"
  individuals <- structure(name, 10, onerowperind = TRUE, col.pop = 2)
  same(read_shared(name)[, levels(individuals@pop)], individuals)
  name <- "structure/test.nopops.2row.100sites.str"
  individuals <- structure(name, 100, onerowperind = FALSE, col.pop = 0)
  individuals@pop <- factor(rep(1:3, 39))
  same(read_shared(name, rep(1:3, 39)), individuals)
})

test_that("LEA's files and the band intensities match a direct count", {
  covariates <- read.table(format_file("lea/LFMM_covars.txt"))
  copies <- as.matrix(read.table(format_file("lea/Qsuber.lfmm"), na.strings = "9"))
  markers <- read_shared("lea/Qsuber.lfmm", format_file("lea/LFMM_covars.txt"))
  expect_equal(
    markers$counts[, c(FALSE, TRUE)],
    unname(rowsum(copies, covariates$V1, FALSE, na.rm = TRUE))
  )
  env <- quietly(read_env(format_file("lea/LFMM_covars.txt")))
  expect_equal(env[[1]], as.vector(tapply(covariates$V2, covariates$V1, mean)[rownames(env)]))
  table <- read.table(format_file("bayescan/test_band_intensity_AFLP.txt"))
  bands <- sapply(table[-(1:2)], function(x) x > 0.1 * max(x)) + 0L
  markers <- read_shared("bayescan/test_band_intensity_AFLP.txt")
  expect_equal(markers$counts[, c(TRUE, FALSE)], unname(rowsum(bands, table$V2)))
  expect_identical(
    nrow(discard_loci(markers, new_input(format_file("bayescan/discarded.txt")))),
    94L
  )
})

expect_leads_to <- function(name, markers, env) {
  file <- function(part) shared_file("reference", name, part)
  fit <- quietly(bayescenv(markers, env, method = "quadrature", threads = 2))
  order <- match(
    round(scan(file("env.txt"), quiet = TRUE), 3),
    round(scale(fit$environment$raw), 3)
  )
  expect_false(anyNA(order))
  expect_close(na.omit(probabilities(fit)), as.matrix(read.csv(file("expected.csv"))[2:3]), 0.02)
}

test_that("the BayPass sunflower files lead to the sunflower reference", {
  file <- function(name) format_file("baypass", paste0("GSD_", name))
  markers <- quietly(read_markers(
    file("RAD.baypass.txt"),
    file("RAD.baypass.pop"),
    loci = file("RAD.baypass.snp")
  ))
  expect_identical(
    count_patterns(markers),
    count_patterns(quietly(read_markers(shared_file("reference/sunflower/counts.txt.gz"))))
  )
  env <- read_env(file("env.tsv"))
  expect_leads_to("sunflower", markers, env["coverage"])
  rows <- quietly(read_env(
    file("env.baypass.txt"),
    variables = file("env.baypass.cov"),
    pop = file("RAD.baypass.pop")
  ))
  expect_equal(rows, env[markers$populations, ], tolerance = 1e-6)
})

test_that("the white pine tables lead to the pine reference", {
  env <- quietly(read_env(format_file("tables/WWP_environmental_data.txt")))
  expect_leads_to("pine", read_shared("tables/WWP_SNP_genotypes.txt"), env["ann_ppt"])
})

test_that("real pools are not read as genotypes or genes without a word", {
  expect_warning(read_shared("pools/ex.vcf.gz", rep(1:5, 3)), "look like pools")
  expect_warning(read_shared("pools/lsa.geno"), "reads from pools")
})

test_that("a square matrix of numbers is read only once something says which way round it is", {
  study <- withr::with_seed(1, draw_study(9, 9))
  lines <- readLines(write_study(study, "pcadapt", withr::local_tempdir()))
  read <- function(extension, ...) {
    quietly(read_markers(text_file(lines, extension), study$pop, ...))$counts
  }
  expect_refusal(read(".txt"), "format = \"lfmm\".*format = \"pcadapt\"")
  expect_identical(read(".pcadapt"), study_counts(study))
  expect_identical(read(".txt", rows = "loci"), study_counts(study))
  expect_identical(read(".txt", format = "lfmm", rows = "loci"), study_counts(study))
})
