local_workers <- function(frame = parent.frame()) {
  skip_on_cran()
  skip_if_not_installed("future")
  future::plan("multisession", workers = 2)
  withr::defer(future::plan("sequential"), frame)
}

test_that("two workers give the result of none, for variables, chains and chunks of loci", {
  withr::local_seed(1)
  many <- draw_snps(20000, rep(-2, 5), c(0, 0.5, 1, 1.5, 2), prior = scan_prior(g_max = 2))
  run <- function() {
    control <- scan_control(chains = 2, draws = 400)
    list(
      scan_all(many, "quadrature", threads = 1)$scans,
      quietly(bayescenv(
        coastal$markers[1:60, ],
        coastal$env,
        control = control,
        seed = 1,
        threads = 1
      ))$scans
    )
  }
  alone <- run()
  local_workers()
  remote <- 0
  suppressMessages(trace(
    "attempt_on_workers",
    function() remote <<- remote + 1,
    print = FALSE,
    where = environment(bayescenv)
  ))
  withr::defer(suppressMessages(untrace("attempt_on_workers", where = environment(bayescenv))))
  expect_identical(run(), alone)
  expect_gte(remote, 3)
})

test_that("two workers give the clines and outliers of none", {
  withr::local_seed(2)
  markers <- snp_markers(cbind(island_counts(30, 1:6 / 2, 6), island_counts(9000, 0, 6)), 40)
  run <- function() {
    env <- data.frame(heat = 1:6, wet = c(2, 5, 1, 1, 4, 3))
    quietly(list(cline_scan(markers, env, threads = 1), outlier_scan(markers, threads = 1)))
  }
  alone <- run()
  local_workers()
  expect_identical(run(), alone)
})

test_that("two workers give the scans of none, for pools, likelihoods and individuals", {
  simulate <- function(...) {
    small_simulation(loci = 9000, size = 30, populations = 4, migration = 0.1, ...)
  }
  hidden <- list(
    simulate(pool_size = 20, depth = 30),
    simulate(sample_size = 5, likelihoods = TRUE, depth = 2)
  )
  apart <- simulate(individuals = TRUE, sample_size = 30)
  run <- function() {
    fits <- lapply(hidden, function(sim) scan_all(sim, "quadrature", threads = 1)$scans)
    clines <- lapply(c(hidden, list(apart)), function(sim) {
      cline_scan(sim$markers, sim$env, threads = 1)
    })
    list(fits, clines)
  }
  alone <- quietly(suppressWarnings(run()))
  local_workers()
  expect_identical(quietly(suppressWarnings(run())), alone)
})

test_that("a worker that is killed in mid-task is replaced, and the result is whole", {
  skip_on_os("windows")
  run <- function() {
    control <- scan_control(chains = 2, draws = 6000)
    bayescan(coastal$markers[1:200, ], control = control, seed = 1, threads = 1)$scans
  }
  alone <- run()
  local_workers()
  # The worker kills itself half a second into its next chain.
  future::value(future::future(packages = "bayescenv", {
    trace(
      "run_job",
      where = asNamespace("bayescenv"),
      print = FALSE,
      quote({
        Sys.sleep(0.5)
        tools::pskill(Sys.getpid(), tools::SIGKILL)
      })
    )
  })) |>
    suppressMessages()
  expect_match(messages_of(retried <- run()), "worker failed")
  expect_identical(retried, alone)
})

test_that("workers that keep dying end in an error, not a partial result", {
  skip_on_os("windows")
  local_workers()
  task <- list(fun = function(...) tools::pskill(Sys.getpid(), tools::SIGKILL), data = list())
  environment(task$fun) <- baseenv()
  expect_refusal(run_on_workers(list(task), 1L), "failed twice, so the scan has no result")
})
