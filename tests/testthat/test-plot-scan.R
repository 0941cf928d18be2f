drawn <- function(figure) {
  withr::local_pdf(NULL)
  expect_no_warning(ggplot2::ggplotGrob(figure))
  expect_gt(NROW(figure$data), 0)
  figure$data
}

test_that("the Manhattan plot has each locus at its place and q-value, the line and the names", {
  figure <- plot(example_fit(), fdr = 0.1, labels = 2)
  points <- drawn(figure)
  expect_identical(nrow(points), 600L)
  expect_equal(points$score, -log10(points$q_env))
  expect_identical(points$kind == "candidate", points$q_env <= 0.1)
  one <- points[points$variable == "rainfall", ]
  expect_identical(order(one$x), order(as.integer(one$chrom), one$pos))
  expect_equal(figure$layers[[2]]$data$yintercept, 1)
  named <- figure$layers[[3]]$data
  expect_identical(
    named$locus[named$variable == "temperature"],
    quietly(candidates(example_fit()))$locus[1:2]
  )
  expect_identical(
    levels(drawn(plot(example_fit("cline"), variable = "rainfall"))$variable),
    "rainfall"
  )
})

test_that("chromosomes are in natural order, and loci without a place are still drawn", {
  expect_identical(
    order_chromosomes(c("chrX", "chr10", "?", "chr2")),
    c("chr2", "chr10", "chrX", "?")
  )
  fit <- example_fit("bayescan")
  fit$markers$pos[1:5] <- NA
  expect_false(anyNA(drawn(plot(fit))$x))
  fit$markers[c("chrom", "pos")] <- list(NULL)
  expect_setequal(drawn(plot(fit))$x, 1:300)
})

test_that("many loci are thinned, and candidates are kept", {
  withr::local_seed(1)
  q <- c(runif(1e5, 0.8, 0.9), 10^-runif(300, 2, 3))
  results <- structure(
    data.frame(variable = "none", locus = seq_along(q), q_locus = q),
    class = c("bayescenv_results", "data.frame")
  )
  points <- drawn(plot(results))
  expect_lt(nrow(points), 20000)
  expect_identical(sum(points$kind == "candidate"), 300L)
})

test_that("the Fst plot marks only candidates: by model, or for bayescan() by their sign", {
  for (fdr in c(1e-4, 0.05)) {
    points <- drawn(plot(example_fit(), "fst", fdr = fdr))
    expect_identical(
      sum(points$kind == "environment"),
      nrow(quietly(candidates(example_fit(), fdr)))
    )
    expect_identical(points$kind == "environment", points$q_env <= fdr)
    expect_identical(points$kind == "locus-specific", points$q_locus <= fdr)
  }
  points <- drawn(plot(example_fit(), "fst", fdr = 1, model = "locus"))
  expect_setequal(as.character(points$kind), "locus-specific")
  points <- drawn(plot(example_fit("bayescan"), "fst", fdr = 0.5))
  expect_identical(
    points$kind == "balancing or purifying",
    points$q_locus <= 0.5 & points$alpha < 0
  )
})

test_that("the locus plot has frequencies and intervals against the raw variable", {
  points <- drawn(plot(
    example_fit(),
    "locus",
    loci = c("snp0051", "snp0002"),
    variable = "rainfall"
  ))
  expect_equal(points$frequency, as.vector(allele_frequencies(coastal$markers)[, c(51, 2)]))
  expect_equal(points$x, rep(coastal$env$rainfall, 2))
  inner <- points[points$frequency > 0 & points$frequency < 1, ]
  expect_equal(
    with(inner, pbeta(upper, frequency * genes + 0.5, genes - frequency * genes + 0.5)),
    rep(0.975, nrow(inner))
  )
  expect_identical(
    unique(drawn(plot(example_fit("bayescan"), "locus"))$locus),
    candidates(example_fit("bayescan"), 1)$locus[1:6]
  )
  expect_refusal(plot(example_fit(), "locus", loci = "absent"), "absent")
})

test_that("the population and trace plots show the fit's estimates and draws", {
  expect_equal(drawn(plot(example_fit(), "populations"))$upper, population_fst(example_fit())$upper)
  traces <- drawn(plot(example_fit("rjmcmc"), "trace"))
  expect_equal(
    mean(traces$value[traces$parameter == "Fst Gullrock"]),
    population_fst(example_fit("rjmcmc"))$fst[1]
  )
  expect_refusal(plot(example_fit(), "trace"), "no traces")
  expect_refusal(plot(example_fit("cline"), "fst"), "`type` must be one of")
})

test_that("the prior plot's counts are those of new fits", {
  counts <- function(refit) {
    drawn(plot(
      example_fit(),
      "prior",
      pi = c(0.1, 0.2),
      p = c(0, 0.5),
      variable = "temperature",
      refit = refit
    ))$candidates[c(1, 3)]
  }
  expected <- vapply(
    c(0, 0.5),
    function(p) {
      fit <- bayescenv(
        coastal$markers[1:300, ],
        coastal$env[1],
        scan_prior(p = p),
        "quadrature",
        threads = 2
      )
      nrow(candidates(fit))
    },
    0L
  )
  expect_identical(counts(TRUE), expected)
  expect_close(counts(FALSE), expected, 2)
})

test_that("a cline scan's locus plot shows the allele that was tested", {
  # The third allele has the cline, and the second varies most.
  first <- rep(c(2, 28, 28, 2), 4)
  third <- round(seq(4, 24, length.out = 16))
  counts <- cbind(first, 60 - first - third, third)
  rest <- coastal$markers[1:100, ]$counts
  markers <- new_markers(matrix(as.integer(cbind(counts, rest)), 16), c(3L, rep(2L, 100)))
  clines <- quietly(cline_scan(markers, 1:16, threads = 2))
  expect_identical(as.data.frame(clines)$allele[1], "3")
  points <- drawn(plot(clines, "locus", loci = 1))
  expect_close(points$frequency, counts[, 3] / 60, 1e-12)
  expect_match(as.character(points$panel), "allele 3,")
  fit <- quietly(bayescenv(markers, 1:16, seed = 1, threads = 2))
  expect_close(drawn(plot(fit, "locus", loci = 1))$frequency, counts[, 2] / 60, 1e-12)
})

test_that("the Manhattan and Fst plots tell the loci that survive calibration from the rest", {
  fit <- structured_fit()
  for (type in c("manhattan", "fst")) {
    points <- drawn(plot(fit, type, fdr = 0.2))
    expect_identical(points$mark == "survives calibration", points$q_calibrated <= 0.2)
    expect_identical(as.integer(points$mark) == 3L, points$q_env <= 0.2 & points$q_calibrated > 0.2)
    expect_gt(sum(as.integer(points$mark) == 3L), 0)
  }
  points <- drawn(plot(example_fit(), model = "calibrated"))
  expect_close(points$score, -log10(points$q_calibrated), 1e-12)
})

test_that("the QQ plot sets each variable's p-values against their ranks", {
  points <- drawn(plot(example_fit("cline"), "qq"))
  one <- points[points$variable == "rainfall", ]
  expect_close(one$observed, -log10(one$p_cline), 1e-12)
  expect_close(one$expected, -log10(rank(one$p_cline) / 301), 1e-12)
  expect_identical(points$mark == "candidate", points$q_cline <= 0.05)
  points <- drawn(plot(example_fit(), "qq", variable = "temperature"))
  expect_close(p.adjust(points$p, "BH"), points$q_calibrated, 1e-12)
  expect_refusal(plot(example_fit("bayescan"), "qq"), "must be one of")
})

test_that("a structure's plots show its correlations, its axes and its tree", {
  structure <- quietly(population_structure(structured_study()$markers, threads = 2))
  covariance <- as.matrix(structure)
  cells <- drawn(plot(structure))
  pairs <- cbind(as.character(cells$across), as.character(cells$down))
  expect_close(cells$correlation, cov2cor(covariance)[pairs], 1e-12)
  axes <- drawn(plot(structure, "pca"))
  distances <- sqrt(outer(diag(covariance), diag(covariance), `+`) - 2 * covariance)
  expect_close(abs(axes[c("x", "y")]), abs(cmdscale(distances)), 1e-8)
  branches <- drawn(plot(structure, "tree"))
  # The deepest split of the hierarchy is between its halves.
  expect_close(max(branches$xend), mean(distances[1:8, 9:16]^2) / 2, 1e-12)
})

test_that("a scan with no candidate shows its p-values or Bayes factors, and says so", {
  figure <- plot(example_fit("cline"), variable = "rainfall")
  expect_close(drawn(figure)$score, -log10(figure$data$p_cline), 1e-12)
  expect_match(figure$labels$caption, "No candidate at q <= 0.05 .*p-values")
  for (type in c("manhattan", "fst")) {
    points <- drawn(plot(example_fit("bayescan"), type, fdr = 0))
    expect_close(points$score, points$log10_bf_locus, 1e-9)
  }
  expect_null(plot(example_fit("cline"))$labels$caption)
})

test_that("the locus plot names the populations, and explains its dotted line", {
  figure <- plot(example_fit(), "locus", loci = 51)
  withr::local_pdf(NULL)
  expect_identical(as.character(ggplot2::layer_data(figure, 3)$label), rownames(coastal$env))
  expect_match(
    figure$labels$caption,
    paste("Dotted line: the reference,", signif(mean(coastal$env$temperature), 3))
  )
})

test_that("plots of 1,000 individuals have no names, and summarise what they cannot show", {
  withr::local_seed(1)
  x <- sort(rnorm(1000))
  first <- matrix(rbinom(4000, 2, plogis(x)), 1000)
  control <- scan_control(draws = 20, burn_in = 5, pilot_runs = 1, calibrate = FALSE)
  fit <- suppressWarnings(quietly(bayescenv(
    snp_markers(first, 2),
    x,
    control = control,
    seed = 1,
    threads = 2
  )))
  figure <- plot(fit, "locus", loci = 1)
  expect_identical(nrow(drawn(figure)), 1000L)
  expect_close(figure$layers[[3]]$data$frequency, colMeans(matrix(first[, 1] / 2, 100)), 1e-12)
  expect_null(plot(fit, "populations")$scales$get_scales("y")$breaks)
  expect_identical(nlevels(plot(fit, "trace")$data$parameter), 24L)

  group <- rep(1:2, 500)
  cells <- plot_correlations(diag(1000) + 0.1 * outer(group, group, `==`), FALSE)$data
  expect_identical(nrow(cells), 40000L)
  expect_close(sort(cells$correlation), rep(c(0, 1 / 11), each = 20000), 1e-12)
})
