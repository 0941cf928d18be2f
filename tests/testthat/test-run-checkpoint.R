markers <- coastal$markers[1:100, ]
env <- coastal$env["temperature"]

checkpointed <- function(path, ..., data = markers, draws = 400) {
  control <- scan_control(draws = draws, checkpoint = path)
  quietly(bayescenv(data, env, ..., control = control, threads = 2))
}

test_that("a run that was killed resumes, and gives the result of an unbroken one", {
  run <- function(path, method) {
    sim <- bayescenv::simulate_markers(
      loci = c(rjmcmc = 200, quadrature = 30000)[[method]],
      generations = 10,
      size = 50,
      seed = 1
    )
    env <- cbind(sim$env, other = (1:16)^2, third = sqrt(1:16))
    control <- bayescenv::scan_control(
      draws = 1000,
      chains = 2,
      checkpoint = path,
      checkpoint_every = 0.02
    )
    bayescenv::bayescenv(
      sim$markers,
      env,
      method = method,
      control = control,
      seed = 5,
      threads = 1
    )$scans
  }
  for (method in c("rjmcmc", "quadrature")) {
    path <- withr::local_tempfile()
    process <- in_background(run, path, method)
    wait_until(function() file.exists(path) && read_checkpoint(path)$units[[1]]$fraction > 0.2)
    process$kill()
    expect_true(any(vapply(read_checkpoint(path)$units, function(unit) is.null(unit$result), NA)))
    expect_match(messages_of(resumed <- run(path, method)), "Resuming")
    expect_identical(resumed, quietly(run(NULL, method)))
  }
})

test_that("a checkpoint of another run, or a damaged one, is refused and left alone", {
  path <- withr::local_tempfile(fileext = ".ckpt")
  fit <- checkpointed(path, seed = 1)
  saved <- readBin(path, "raw", 1e7)
  expect_identical(checkpointed(path)$scans, fit$scans)
  expect_refusal(checkpointed(path, seed = 2), "ckpt.*differs in its seed")
  expect_refusal(checkpointed(path, data = markers[-1, ]), "differs in its markers")
  expect_refusal(checkpointed(path, scan_prior(p = 0)), "differs in its prior")
  expect_refusal(checkpointed(path, draws = 500), "differs in its settings")
  expect_identical(readBin(path, "raw", 1e7), saved)
  for (damaged in list(
    head(saved, -9),
    replace(saved, 999, !saved[999]),
    charToRaw("my notes"),
    raw()
  )) {
    writeBin(damaged, path)
    expect_refusal(checkpointed(path), "ckpt.*damaged")
    expect_identical(readBin(path, "raw", 1e7), damaged)
  }
  expect_refusal(checkpointed(file.path(path, "below")), "Cannot write")
})

test_that("an interrupt stops a run that would take days, and leaves R usable", {
  skip_on_os("windows")
  started <- withr::local_tempfile()
  process <- in_background(started, run = function(started) {
    markers <- bayescenv::coastal$markers
    control <- bayescenv::scan_control(draws = 1e5, thin = 1e4)
    outcome <- tryCatch(
      withCallingHandlers(
        bayescenv::bayescan(markers, control = control, threads = 2),
        bayescenv_message_long = function(message) file.create(started)
      ),
      interrupt = function(interrupt) "interrupted"
    )
    list(
      outcome,
      class(bayescenv::bayescan(markers[1:20, ], method = "quadrature", threads = 2))[1]
    )
  })
  wait_until(function() file.exists(started))
  process$interrupt()
  wait_until(function() !process$is_alive())
  expect_identical(process$get_result(), list("interrupted", "bayescan_fit"))
})

test_that("a run that was begun with sites that show only errors is resumed with them", {
  withr::local_seed(1)
  rarer <- cbind(island_counts(60, populations = 6) * 5L, diag(6)[, rep(1:6, 3)])
  pools <- new_pools(snp_markers(rarer, 200), rep(40L, 6), 0.001)
  path <- withr::local_tempfile()
  fit <- function(...) {
    control <- scan_control(calibrate = FALSE, ...)
    probabilities(quietly(bayescenv(pools, 1:6, method = "quadrature", control = control)))
  }
  # Earlier releases fitted every locus with two alleles, as this does.
  begun <- fit(checkpoint = path, drop_monomorphic = FALSE)
  expect_true(anyNA(fit()) && !anyNA(begun))
  expect_identical(fit(checkpoint = path), begun)
})
