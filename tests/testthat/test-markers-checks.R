# 200 diploids at 4 sites. Loci 1 to 6 have a fault each, and locus 7 only differs between sites.
faulty <- withr::with_seed(1, {
  site <- rep(c("a", "b", "c", "d"), each = 50)
  is_male <- rep(c(TRUE, FALSE), 100)
  copies <- matrix(rbinom(200 * 80, 2, rep(runif(80, 0.2, 0.8), each = 200)), 200)
  copies[, 1] <- is_male
  copies[, 2] <- ifelse(is_male, 2 * rbinom(200, 1, 0.5), rbinom(200, 2, 0.5))
  copies[, 7] <- rbinom(200, 2, rep(c(0.03, 0.97), each = 100))
  depths <- matrix(rpois(length(copies), 12), 200)
  depths[, 3:4] <- rpois(400, rep(c(120, 4), each = 200))
  depths[c(1:45, 51:90), 5] <- 0
  depths[9, 41:80] <- 0
  list(site = site, copies = replace(copies, depths == 0, NA), depths = depths)
})

faulty_vcf <- function(format = "GT:DP", frame = parent.frame()) {
  genotypes <- c("0/0", "0/1", "1/1", "./.")[replace(faulty$copies, is.na(faulty$copies), 3) + 1]
  depths <- faulty$depths
  reads <- paste0(depths %/% 2, ",", depths - depths %/% 2)
  fields <- list(GT = genotypes, DP = depths, AD = reads, GQ = 99, PL = "0,100,200")
  calls <- matrix(do.call(paste, c(fields[strsplit(format, ":")[[1]]], sep = ":")), 200)
  chrom <- replace(rep(c("1", "2"), each = 40), 6, "chrZ")
  columns <- c(
    "#CHROM",
    "POS",
    "ID",
    "REF",
    "ALT",
    "QUAL",
    "FILTER",
    "INFO",
    "FORMAT",
    paste0("s", 1:200)
  )
  header <- c(
    "##fileformat=VCFv4.2",
    sprintf("##contig=<ID=%s>", unique(chrom)),
    sprintf(
      "##FORMAT=<ID=%s,Number=%s,Type=%s,Description=\"\">",
      names(fields),
      c(1, 1, "R", 1, "G"),
      rep(c("String", "Integer"), c(1, 4))
    )
  )
  records <- paste(
    chrom,
    100 * 1:80,
    paste0("L", 1:80),
    "A\tG\t.\t.\t.",
    format,
    apply(calls, 2, paste, collapse = "\t"),
    sep = "\t"
  )
  text_file(c(header, paste(columns, collapse = "\t"), records), ".vcf", frame = frame)
}

read_faulty <- function(file = faulty_vcf(), ...) quietly(read_markers(file, faulty$site, ...))
markers <- read_faulty()
checks <- summary(markers)

test_that("the summary has the genotypes' missing data, depth, frequencies and heterozygotes", {
  copies <- faulty$copies
  expect_close(checks$samples$missing, rowMeans(is.na(copies)), 1e-12)
  expect_close(checks$samples$depth, rowMeans(faulty$depths), 1e-12)
  expect_close(checks$populations$depth, tapply(rowMeans(faulty$depths), faulty$site, mean), 1e-12)
  expect_close(checks$loci$missing, colMeans(is.na(copies)), 1e-12)
  frequency <- colMeans(copies, na.rm = TRUE) / 2
  expect_close(checks$loci$maf, pmin(frequency, 1 - frequency), 1e-12)
  expect_identical(
    checks$spectrum$loci,
    hist(checks$loci$maf + 1e-6, c(0:9 / 20, 1), plot = FALSE)$counts
  )
  expect_close(checks$loci$heterozygosity, colMeans(copies == 1, na.rm = TRUE), 1e-12)
  by_site <- function(x) rowsum(x + 0, faulty$site, na.rm = TRUE)
  genes <- 2 * by_site(!is.na(copies))
  expected <- by_site(copies) * (genes - by_site(copies)) / (genes - 1)
  expect_close(checks$loci$fis, 1 - colSums(by_site(copies == 1)) / colSums(expected), 1e-12)
  expect_close(checks$populations$fis, 1 - rowSums(by_site(copies == 1)) / rowSums(expected), 1e-12)
  expect_output(print(checks), "sample: 51%, in \"s9\".*Flagged loci: heterozygote excess \\(1\\)")
})

test_that("each locus's depth is read from DP or AD, and follows it through subsets and files", {
  depths <- colMeans(faulty$depths)
  for (format in c("GT:DP", "GT:AD", "GT:GQ:AD:DP:PL", "GT:PL:AD:DP")) {
    expect_close(summary(read_faulty(faulty_vcf(format)))$loci$depth, depths, 1e-12)
  }
  expect_close(
    summary(read_faulty(faulty_vcf("GT:DP:PL"), likelihoods = TRUE))$loci$depth,
    depths,
    1e-12
  )
  expect_null(summary(read_faulty(faulty_vcf("GT")))$loci$depth)
  expect_close(summary(markers[c(9, 3), ])$loci$depth, depths[c(9, 3)], 1e-12)
  both <- read_faulty(c(faulty_vcf("GT"), faulty_vcf()))
  expect_equal(summary(both)$loci$depth, c(rep(NA, 80), depths))
  some <- quietly(read_markers(
    faulty_vcf(),
    data.frame(sample = paste0("s", 1:100), pop = faulty$site[1:100])
  ))
  expect_close(summary(some)$loci$depth, colMeans(faulty$depths[1:100, ]), 1e-12)
  skip_if(Sys.which("bcftools") == "", "there is no bcftools")
  bcf <- withr::local_tempfile(fileext = ".bcf")
  for (format in c("GT:DP", "GT:AD")) {
    system2("bcftools", c("view -Ob -o", shQuote(c(bcf, faulty_vcf(format)))))
    expect_close(summary(read_faulty(bcf))$loci$depth, depths, 1e-12)
  }
})

test_that("each fault gets its flag, and differences between sites get none", {
  flags <- c(
    "heterozygote excess",
    "heterozygote deficit",
    "high depth",
    "low depth",
    "often missing",
    "sex chromosome or organelle"
  )
  expect_identical(checks$loci$flags, c(flags, character(74)))
  individuals <- summary(read_faulty(individuals = TRUE))
  expect_equal(individuals$loci, checks$loci)
  expect_close(
    individuals$populations$heterozygosity,
    rowMeans(faulty$copies == 1, na.rm = TRUE),
    1e-12
  )
  together <- summary(quietly(read_markers(faulty_vcf(), individuals = TRUE)))$loci
  expect_gt(together$fis[7], 0.7)
  expect_identical(together$flags[c(1, 7)], c(flags[1], ""))
  expect_identical(checks_of_loci(markers, c("L4", "L1"))$flags, flags[c(4, 1)])
  haploid <- text_file(gsub("\t([01])/[01]:", "\t\\1:", readLines(faulty_vcf()))[-(11:30)], ".vcf")
  expect_match(
    summary(read_faulty(c(faulty_vcf(), faulty_vcf(), haploid)))$loci$flags[161],
    "lower ploidy"
  )
})

test_that("heterozygotes' p-values hold for rare alleles, many alleles and inbred populations", {
  withr::local_seed(1)
  for (inbreeding in c(0, 0.6)) {
    alleles <- function() sample(3, 150 * 2000, TRUE, c(0.9, 0.08, 0.02))
    first <- alleles()
    second <- ifelse(runif(first) < inbreeding, first, alleles())
    by_site <- function(x) unname(rowsum(matrix(x + 0L, 150), rep(1:10, each = 15)))
    counts <- do.call(rbind, lapply(1:3, function(k) by_site((first == k) + (second == k))))
    neutral <- new_markers(
      matrix(counts, 10),
      rep(3L, 2000),
      heterozygotes = by_site(first != second)
    )
    loci <- summary(neutral)$loci
    expect_lt(mean(loci$p_heterozygotes < 0.01), 0.012)
    expect_gt(mean(loci$p_heterozygotes < 0.5), 0.15)
    expect_lte(sum(loci$flags != ""), 3)
  }
})

test_that("filters remove the loci that the checks show, and say how many", {
  loci <- checks$loci
  kept <- function(...) quietly(filter_markers(markers, ...))$loci
  expect_identical(kept(min_mean_depth = 8, max_mean_depth = 30), loci$locus[-(3:5)])
  expect_identical(kept(min_fis = -0.3, max_fis = 0.3), loci$locus[abs(loci$fis) <= 0.3])
  expect_identical(kept(max_heterozygosity = 0.5), loci$locus[loci$heterozygosity <= 0.5])
  expect_identical(kept(max_missing_within = 0.89), loci$locus[-5])
  expect_identical(kept(max_missing_within = 0.9), loci$locus)
  expect_identical(kept(drop_flagged = TRUE), loci$locus[-(1:6)])
  expect_identical(kept(drop_flagged = c("high depth", "heterozygote deficit")), loci$locus[-(2:3)])
  expect_match(
    messages_of(filter_markers(markers, max_mean_depth = 30)),
    "1 with a mean depth over 30"
  )
  expect_refusal(kept(drop_flagged = "odd"), "`drop_flagged` must be")
  counted <- snp_markers(island_counts(5), 40)
  expect_refusal(filter_markers(counted, min_mean_depth = 5), "no depths")
  expect_refusal(filter_markers(counted, max_fis = 0.5), "no heterozygotes")
  expect_refusal(filter_markers(counted, min_distance = 5), "positions")
})

test_that("thinning keeps loci apart within chromosomes, after the other filters", {
  placed <- placed_markers(
    matrix(c(0, 0, rep(20, 14)), 2),
    c("a", "a", "a", "a", "b", "a", "b", "b")
  )
  placed$pos <- c(1, 5, 104, 105, 7, 205, 6, NA)
  kept <- function(...) quietly(filter_markers(placed, ...))$loci
  expect_identical(kept(min_distance = 100), paste0("snp", c(1, 3, 6, 7, 8)))
  expect_identical(kept(0.05, min_distance = 100), paste0("snp", c(2, 4, 6, 7, 8)))
  expect_identical(kept(min_distance = Inf), paste0("snp", c(1, 7, 8)))
})

test_that("the plots show every locus and sample, for each kind of data", {
  withr::local_pdf(NULL)
  bars <- plot(markers)$data
  expect_identical(
    as.vector(tapply(bars$count, bars$panel, sum)),
    c(200L, 4L, 80L, 80L, 200L, 80L, 4L, 80L)
  )
  expect_identical(unique(plot(markers, "samples")$layers[[2]]$data$sample), "s9")
  points <- plot(markers, "heterozygotes")$data
  expect_identical(points$locus[points$mark == "flagged"], c("L1", "L2"))
  simulated <- function(...) small_simulation(..., loci = 60, populations = 4)$markers
  pools <- simulated(pool_size = 40, depth = 30)
  expect_close(summary(pools)$loci$depth, colMeans(sum_by_locus(pools)), 1e-12)
  expect_refusal(plot(pools, "heterozygotes"), "no heterozygotes")
  for (kind in list(
    pools,
    simulated(likelihoods = TRUE, depth = 2),
    simulated(individuals = TRUE)
  )) {
    expect_no_warning(ggplot2::ggplotGrob(plot(kind)))
    expect_no_warning(ggplot2::ggplotGrob(plot(kind, "samples")))
  }
})

test_that("candidates() names those that the checks flag", {
  clines <- quietly(cline_scan(markers, c(1, 2, 4, 3), threads = 2))
  expect_match(
    messages_of(candidates(clines, 1)),
    "flag .*\"L2\".*heterozygote deficit.*sex-linked"
  )
})
