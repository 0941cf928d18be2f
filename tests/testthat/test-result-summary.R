# Figures that depend on the processor's rounding, or on the release, are left out of snapshots.
steady <- function(lines) {
  lines <- sub("bayescenv [0-9.]+", "bayescenv VERSION", lines)
  varies <- grepl("^Accuracy|^Learning|snp[0-9]", lines)
  replace(lines, varies, gsub(" +[-0-9.e]*[0-9]\\b", " N", lines[varies]))
}

test_that("fits print and summarise", {
  expect_snapshot(transform = steady, {
    example_fit()
    summary(example_fit("rjmcmc"), top = 1)
    summary(example_fit("bayescan"), top = 1)
    summary(example_fit("cline"), top = 1)
    scan_prior(p = 0)
  })
})

test_that("bayescan()'s summary sorts only significant loci by the sign of alpha", {
  table <- as.data.frame(example_fit("bayescan"))
  counts <- summary(example_fit("bayescan"), fdr = 0.5)$counts
  expect_identical(counts$kind, c("diversifying", "balancing"))
  expect_identical(
    counts[[3]],
    c(sum(table$q_locus <= 0.5 & table$alpha > 0), sum(table$q_locus <= 0.5 & table$alpha < 0))
  )
})

test_that("a neutral-only fit gives population Fst, and prints", {
  fit <- bayescan(coastal$markers[1:100, ], prior_odds = Inf, method = "quadrature", threads = 2)
  expect_close(mean(population_fst(fit)$fst), 0.1, 0.02)
  expect_output(print(fit), "population_fst")
  expect_output(print(summary(fit)), "Neutral Fst")
})

test_that("tidy(), glance() and citation() work", {
  expect_identical(tidy(example_fit()), as.data.frame(example_fit()))
  for (fit in list(example_fit(), example_fit("cline"))) {
    called <- factor(candidates(fit, 0.2)$variable, names(coastal$env))
    expect_identical(glance(fit, fdr = 0.2)$candidates, tabulate(called, 2))
  }
  expect_match(toString(format(citation("bayescenv"))), "Villemereuil.*Foll")
})
