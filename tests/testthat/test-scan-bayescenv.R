markers <- coastal$markers[1:40, 1:4]
sites <- markers$populations
scan <- function(env, ..., data = markers) {
  bayescenv(data, env, ..., method = "quadrature", threads = 2)
}

test_that("a faulty environment is refused, with the cause", {
  expect_refusal(scan(c(1, Inf, 3, 4)), "infinite.*Skerry")
  expect_refusal(scan(c(1, NA, NA, NA)), "missing.*Skerry")
  expect_refusal(scan(rep(2, 4)), "constant")
  expect_refusal(scan(1:3), "3 values.*4 populations")
  expect_refusal(
    scan(setNames(1:4, c(sites[1:3], "Kelp bay"))),
    "Only in `markers`: \"Kelpbay\".*\"Kelp bay\""
  )
  expect_refusal(scan(c(1, 5), data = markers[, 1:2]), "cannot be told from the locus effect")
  expect_refusal(scan(c(0, 0, 1, 1)), "same differentiation")
  expect_refusal(scan("warm"), "numeric")
  expect_refusal(bayescenv(markers), "`env` is missing")
  expect_refusal(scan(1, data = markers[, 1]), "1 population")
})

test_that("faulty priors and settings are refused by name", {
  expect_refusal(scan_prior(pi = 1.2), "`pi` must be a number from 0 to 1")
  expect_refusal(scan_prior(p = NA), "`p`")
  expect_refusal(scan_prior(g_max = 0), "`g_max`")
  expect_refusal(scan_prior(fis_range = c(0.8, 0.2)), "`fis_range`")
  expect_refusal(scan_prior(fis_mean = 0.1, fis_sd = 0.5), "`fis_sd`")
  expect_refusal(scan_control(drows = 5), "Unknown argument.*drows")
  expect_refusal(bayescan(markers, prior_odds = -1), "`prior_odds`")
  expect_refusal(bayescan(markers, threads = 0), "`threads`")
  expect_refusal(bayescan("snps.vcf"), "read_markers")
})

test_that("counts that were edited into nonsense are refused, not scanned", {
  markers$counts[2, 3] <- -1L
  expect_refusal(bayescan(markers), "snp0002.*negative")
  markers$n_alleles[1] <- 5L
  expect_refusal(bayescan(markers), "do not match")
})

test_that("environments are matched by name, in any order, case or spacing", {
  env <- setNames(c(1, 2, 4, 9), sites)
  expected <- as.data.frame(quietly(scan(env)))[-1]
  shuffled <- data.frame(population = paste0(" ", toupper(rev(sites))), x = rev(env))
  expect_identical(as.data.frame(quietly(scan(shuffled)))[-1], expected)
  expect_match(messages_of(scan(unname(env))), "by position")
  repeated <- data.frame(population = c(sites, sites[4]), x = c(1, 2, 4, 8, 10))
  expect_match(messages_of(fit <- scan(repeated)), "Averaged")
  expect_identical(as.data.frame(fit)[-1], expected)
})

test_that("differentiation is the distance from the reference, in standard deviations", {
  x <- data.frame(altitude = c(0, 100, 900), heat = c(3, 1, 8))
  distances <- env_differentiation(x, reference = list(altitude = 0))
  expect_equal(as.double(distances$altitude), x$altitude / sd(x$altitude))
  expect_equal(as.double(distances$heat), c(1, 3, 4) / sd(x$heat))
  fit <- quietly(scan(distances, data = markers[, 1:3]))
  expect_equal(fit$environment$differentiation$altitude, x$altitude / sd(x$altitude))
})

test_that("an unscaled environment warns, and gives finite results", {
  for (method in c("rjmcmc", "quadrature")) {
    data <- list(markers = markers, env = as_distances(c(58, 60, 63, 66)))
    expect_warning(fit <- scan_all(data, method), class = "bayescenv_warning_scale")
    table <- subset(as.data.frame(fit), select = -q_calibrated)
    expect_true(all(is.finite(unlist(Filter(is.numeric, table)))))
  }
})

test_that("percent signs and braces in names stay text", {
  odd <- c("100%s", "{stop('x')}", "a}b", "%n{")
  markers$populations <- odd
  markers$loci[1:4] <- odd
  env <- data.frame(population = odd, "{x} %d" = c(1, 2, 4, 9), check.names = FALSE)
  fit <- quietly(scan(env, data = markers))
  expect_output(print(summary(fit)), "{x} %d", fixed = TRUE)
  expect_identical(population_fst(fit)$population, odd)
  expect_identical(as.data.frame(fit)$locus[1:4], odd)
  expect_refusal(scan(env[-2, ], data = markers), "\\{stop\\('x'\\)\\}")
  expect_refusal(read_markers("no {such} %s file"), "no \\{such\\} %s file")
})

test_that("monomorphic loci are left out, and keep their rows", {
  markers$counts[, 4] <- 0L
  expect_match(messages_of(fit <- scan(c(1, 2, 4, 9), data = markers)), "Left out \\d loc")
  table <- as.data.frame(fit)
  expect_identical(table$locus, markers$loci)
  expect_identical(is.na(table$q_env), colSums(matrix(colSums(markers$counts) == 0, 2)) > 0)
})

test_that("the table has the promised columns, and they agree with each other", {
  table <- as.data.frame(example_fit())
  expect_identical(
    names(table)[1:16],
    c(
      "variable",
      "locus",
      "chrom",
      "pos",
      "prob_neutral",
      "prob_env",
      "prob_locus",
      "pep_env",
      "q_env",
      "pep_locus",
      "q_locus",
      "g",
      "alpha",
      "fst",
      "log10_bf_env",
      "log10_bf_locus"
    )
  )
  expect_equal(table$prob_neutral + table$prob_env + table$prob_locus, rep(1, 600))
  expect_equal(table$pep_env, 1 - table$prob_env)
  expect_equal(10^table$log10_bf_env, table$prob_env / table$prob_neutral * 0.9 / 0.05)
  best <- candidates(example_fit(), 0.1)
  expect_setequal(
    paste(best$variable, best$locus),
    with(table, paste(variable, locus)[q_env <= 0.1])
  )
  expect_false(is.unsorted(best$q_env))
  expect_true(all(candidates(example_fit(), 0.02)$locus %in% coastal$selected))
})

test_that("a scan that cannot fit in memory is refused at once, with the estimate", {
  control <- scan_control(draws = 1e8, locus_traces = TRUE)
  expect_refusal(
    bayescan(coastal$markers, control = control),
    "needs about [0-9]+ GB.*locus_traces"
  )
  expect_refusal(bayescan(markers, control = scan_control(max_memory = 1e-6)), "GB of memory")
})

test_that("a long run says how long, and suggests the quadrature", {
  control <- scan_control(draws = 1e6, thin = 100)
  message <- tryCatch(
    bayescan(coastal$markers, control = control, threads = 1),
    bayescenv_message_long = identity
  )
  expect_match(conditionMessage(message), "needs about [0-9]+ (hours|days)")
  expect_match(conditionMessage(message), "quadrature.*in\\s+about\\s+[a0-9.]+\\s+second")
})

test_that("the progress bar shows the time left", {
  withr::local_options(cli.progress_show_after = 0, cli.dynamic = FALSE, cli.progress_clear = FALSE)
  shown <- messages_of(bayescan(coastal$markers[1:200, ], progress = TRUE, seed = 1, threads = 2))
  expect_match(shown, "Scanning.*%.*left")
})
