test_that("R-hat and ESS agree with the posterior package and with theory", {
  skip_if_not_installed("posterior")
  withr::local_seed(1)
  draws <- replicate(3, as.vector(arima.sim(list(ar = 0.6), 4000)))
  ours <- diagnose(draws)
  expect_equal(ours[["rhat"]], posterior::rhat_basic(draws), tolerance = 1e-6)
  expect_equal(ours[["ess"]], posterior::ess_basic(draws), tolerance = 0.02)
  expect_equal(ours[["ess"]], 12000 * 0.4 / 1.6, tolerance = 0.15)
  expect_gt(diagnose(draws + rep(0:2, each = 4000))[["rhat"]], 1.1)
})

test_that("a run that is too short warns, and says what to change", {
  expect_warning(
    fit <- bayescan(
      coastal$markers[1:50, ],
      control = scan_control(draws = 20),
      seed = 1,
      threads = 2
    ),
    "scan_control\\(draws",
    class = "bayescenv_warning_convergence"
  )
  expect_false(glance(fit)$trusted)
  expect_output(print(fit), "NOT TO BE TRUSTED")
})

test_that("the suggested settings keep the user's others, and can be run", {
  path <- file.path(withr::local_tempdir(), "{a}.ckpt")
  control <- scan_control(
    chains = 2,
    draws = 14,
    thin = 2,
    drop_monomorphic = FALSE,
    estimate_fis = TRUE,
    checkpoint = path,
    max_memory = 1.5
  )
  run <- function(control) {
    bayescan(coastal$markers[1:12, 1:4], control = control, seed = 1, threads = 2)
  }
  warning <- expect_warning(run(control), class = "bayescenv_warning_convergence")
  suggested <- eval(str2lang(sub(".*`control = (.*)`.*", "\\1", conditionMessage(warning))))
  kept <- setdiff(names(control), c("draws", "burn_in", "checkpoint"))
  expect_identical(suggested[kept], control[kept])
  expect_identical(basename(suggested$checkpoint), "{a}-longer.ckpt")
  expect_gte(suggested$draws, 1000)
  expect_true(glance(run(suggested))$trusted)
})

test_that("traces convert to coda and posterior objects", {
  skip_if_not_installed("coda")
  skip_if_not_installed("posterior")
  fit <- example_fit("rjmcmc")
  chains <- coda::as.mcmc.list(fit)
  expect_identical(c(coda::nchain(chains), coda::niter(chains)), c(2L, 300L))
  draws <- posterior::as_draws_df(fit)
  expect_equal(draws$`fst[Skerry]`[draws$.chain == 2], as.vector(chains[[2]][, "fst[Skerry]"]))
  expect_equal(mean(draws$`fst[Skerry]`), population_fst(fit)$fst[2])
  best <- candidates(fit)[1, ]
  expect_equal(mean(draws[[paste0("g[", best$locus, "]")]]), best$g, tolerance = 0.05)
  expect_refusal(coda::as.mcmc(example_fit()), "no traces")
})
