study <- inversion_study()
windows <- region_scan(study$clines, 10000)

test_that("a region's Bayes factor is the mean of its loci's, weighted by their prior odds", {
  loci <- as.data.frame(study$clines)
  genes <- data.frame(
    chrom = c("chr2", "chr1", "chr1", "chr1"),
    start = c(500000, 5000, 7000, 20500),
    end = c(505000, 9000, 7000, 20600),
    name = c("{far}", "wide", "inner", "empty")
  )
  for (flank in c(0, 399, 400, 1000)) {
    table <- as.data.frame(quietly(region_scan(study$clines, genes = genes, flank = flank)))
    expect_identical(table$region, c("wide", "inner", if (flank >= 400) "empty", "{far}"))
    for (k in seq_len(nrow(table))) {
      near <- loci$pos >= table$start[k] - flank & loci$pos <= table$end[k] + flank
      own <- loci[loci$chrom == table$chrom[k] & near, ]
      odds <- own$prob_cline / own$pep_cline
      factors <- 10^own$log10_bf_cline
      expect_close(table$log10_bf_region[k], log10(weighted.mean(factors, odds / factors)), 1e-9)
      expect_identical(table$loci[k], nrow(own))
      expect_identical(table$best_locus[k], own$locus[which.max(odds)])
    }
  }
  expect_match(messages_of(region_scan(study$clines, genes = genes)), "Left out 1 of 4 genes")
})

test_that("windows tile the chromosomes, and probabilities and q-values follow from the factors", {
  table <- as.data.frame(windows)
  expect_starts(
    names(table),
    c(
      "variable",
      "region",
      "chrom",
      "start",
      "end",
      "loci",
      "best_locus",
      "prob_region",
      "q_region"
    )
  )
  expect_identical(table$region[c(1, 200)], c("chr1:1-10000", "chr2:990001-1000000"))
  expect_identical(table$loci, rep(10L, 200))
  leads <- table[table$region == table$finding, ]
  factors <- 10^leads$log10_bf_region
  # The share at the posterior's peak is a fixed point of EM.
  share <- (sum(leads$prob_region) + 1) / (nrow(leads) + 11)
  expect_close(leads$prob_region, share * factors / (share * factors + 1 - share), 1e-4)
  pep <- 1 - leads$prob_region
  expect_close(leads$q_region, vapply(pep, function(own) mean(pep[pep <= own]), 0), 1e-9)
  expect_false(is.unsorted(table$q_region[order(-table$log10_bf_region)]))
})

test_that("copying a region's loci adds nothing to its evidence", {
  loci <- placed_evidence(study$clines, choose_test(study$clines, NULL))
  combined <- function(loci) combine_evidence(loci, windows_of(loci, 10000), 0)$ln_factor
  expect_close(combined(loci[rep(1:2000, rep(c(1, 30), 100, each = 10)), ]), combined(loci), 1e-9)
  mean_factor <- function(z) exp(p_value_factors(pnorm(-z)) + dnorm(z, log = TRUE))
  expect_close(integrate(mean_factor, -5, 15)$value, 1, 1e-4)
})

test_that("an inversion is one finding, and unlinked loci near each other are two", {
  found <- candidates(windows)
  found <- found[found$prob_region > 0.9, ]
  found <- found[order(found$chrom, found$start), ]
  expect_identical(found$start, c(300001, 500001, 530001, 790001))
  expect_identical(found$end, c(400000, 510000, 540000, 820000))
  expect_identical(found$regions, c(10L, 1L, 1L, 3L))
  expect_identical(found$loci, 10L * found$regions)
  expect_setequal(strsplit(found$members[1], ", ")[[1]], as.data.frame(windows)$region[31:40])
  expect_identical(glance(windows)$candidates, nrow(candidates(windows)))
  expect_output(print(windows), "200 windows of 10,000 bases.*findings")
  bed <- readLines(write_results(windows, withr::local_tempfile(fileext = ".bed"), fdr = 0.01))
  expect_match(bed[1], "^chr1\t300000\t400000\tchr1:")
  expect_identical(nrow(candidates(windows, 0)), 0L)
})

test_that("the order of the loci changes nothing", {
  backwards <- quietly(cline_scan(study$markers[2000:1, ], study$env["heat"], threads = 2))
  expect_equal(as.data.frame(region_scan(backwards, 10000)), as.data.frame(windows))
})

test_that("a neutral genome with blocks of copies gives no finding", {
  withr::local_seed(1)
  sizes <- sample(c(1, 1, 1, 5, 40), 300, replace = TRUE)
  markers <- placed_markers(island_counts(300)[, rep(1:300, sizes)])
  env <- data.frame(matrix(rnorm(16 * 6), 16))
  regions <- region_scan(quietly(cline_scan(markers, env, threads = 2)), 10000)
  expect_identical(glance(regions)$candidates, integer(6))
})

test_that("every kind of scan has regions, and competing variables share none", {
  in_inversion <- function(regions) {
    found <- candidates(regions)
    found$variable[found$chrom == "chr1" & found$start <= 350000 & found$end >= 350000]
  }
  joint <- quietly(cline_scan(study$markers, study$env, joint = TRUE, threads = 2))
  expect_identical(in_inversion(region_scan(joint, 10000)), "heat")
  expect_identical(in_inversion(region_scan(joint, 10000, model = "any")), "any variable")
  expect_identical(
    in_inversion(region_scan(outlier_scan(study$markers, threads = 2), 10000)),
    "none"
  )

  fit <- example_fit()
  table <- as.data.frame(fit)
  single <- function(...) as.data.frame(quietly(region_scan(..., width = 1)))
  paper <- merge(single(fit, model = "env"), transform(table, best_locus = locus))
  expect_close(paper$log10_bf_region, with(paper, log10(prob_env / pep_env * 19)), 1e-8)
  expect_match(messages_of(region_scan(fit, model = "env")), "takes the populations as independent")
  expect_output(print(region_scan(fit)), "calibrated")
  expect_identical(nrow(merge(region_scan(fit, 1), fit)), nrow(table))
  expect_identical(
    nrow(merge(region_scan(fit), region_scan(example_fit("cline")))),
    nrow(tidy(region_scan(fit)))
  )

  outliers <- example_fit("bayescan")
  imported <- quietly(read_results(
    write_results(outliers, withr::local_tempfile())[1],
    outliers$markers
  ))
  expect_gt(cor(single(imported)$prob_region, single(outliers)$prob_region), 0.95)
  expect_output(print(summary(quietly(region_scan(imported)))), "Results of BayeScan")
  expect_identical(tidy(region_scan(region_scan(study$clines), 10000)), tidy(windows))
})

test_that("chromosomes that are spelled differently are shown in both spellings", {
  with_genes <- function(chrom) {
    region_scan(study$clines, genes = data.frame(chrom, start = 1, end = 1e5))
  }
  expect_refusal(
    with_genes(c("1", "2")),
    "markers have \"chr1\", \"chr2\".*genes have \"1\", \"2\""
  )
  expect_refusal(
    with_genes(c("chr1", "Chr02", "Un")),
    "markers have \"chr2\"\\..*genes have \"Chr02\"\\."
  )
  expect_refusal(with_genes("NC_{1}"), "\"chr1\", \"chr2\".*\"NC_\\{1\\}\"")
  expect_warning(
    quietly(with_genes(c("chr1", "II"))),
    "50% of the loci",
    class = "bayescenv_warning_chromosomes"
  )
  expect_match(messages_of(with_genes("chr1")), "No gene is on \"chr2\"")
})

test_that("what cannot give regions is refused", {
  expect_refusal(region_scan(study$clines, 0), "`width` must be")
  expect_refusal(region_scan(study$clines, flank = -1), "`flank` must be")
  expect_refusal(region_scan(study$markers), "result of a scan")
  expect_refusal(
    region_scan(study$clines, genes = data.frame(chrom = "chr1", start = 2, end = 9)),
    "No tested locus"
  )
  expect_refusal(write_results(windows, withr::local_tempfile(), "gowinda"), "no place for")
  many <- data.frame(chrom = "chr1", start = 1:60000, end = 1e6)
  expect_refusal(region_scan(study$clines, genes = many), "the limit is")
  clines <- study$clines
  clines$markers$pos[1:3] <- NA
  expect_match(messages_of(region_scan(clines)), "Left out 3 loci with no position")
  clines$markers$pos <- NULL
  expect_refusal(region_scan(clines), "need the loci's positions")
})

test_that("the plots name each finding once, and show the best loci", {
  figure <- plot(windows, labels = 100)
  expect_identical(figure$layers[[3]]$data$locus, candidates(windows)$region)
  expect_identical(
    unique(plot(windows, "locus")$data$locus),
    candidates(windows, 1)$best_locus[1:6]
  )
})

test_that("eleven of the WZA study's twelve genes are found, with at most one false", {
  wza <- readRDS(shared_file("benchmarks", "wza.rds"))
  markers <- snp_markers(t(wza$alt), t(wza$n))
  markers[c("chrom", "pos")] <- list(as.character(wza$chrom), wza$pos + 1)
  clines <- quietly(cline_scan(filter_markers(markers, 0.05), wza$env$env, threads = 2))
  table <- as.data.frame(region_scan(clines, 10000))
  truth <- wza$truth[as.integer(table$best_locus[table$q_region <= 0.05])]
  expect_gte(sum(truth == "causal"), 11)
  expect_lte(sum(truth == "neutral"), 1)
})
