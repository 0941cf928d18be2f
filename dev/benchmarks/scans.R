# Default scans beside the C++ program and LEA's lfmm2.
cases <- Filter(
  length,
  list(
    sunflower = reference_case("sunflower"),
    "5,000 x 16" = paper_sized(),
    msats = reference_case("msats"),
    eHGDP = human_microsatellites(),
    aflp = reference_case("aflp")
  )
)

#' The root mean square miss of a `fit`'s probabilities
#' @param expected A data frame, or `NULL` if there is none.
miss <- function(fit, expected) {
  columns <- c("prob_env", "prob_locus")
  if (is.null(expected)) {
    NA
  } else {
    sqrt(mean(unlist(as.data.frame(fit)[columns] - expected[columns])^2))
  }
}

time_case <- function(data, name) {
  cells <- prod(dim(data$markers))
  prior <- scan_prior(alpha_mean = if (name == "aflp") 0 else -1)
  methods <- c(if (name != "eHGDP") "rjmcmc", "quadrature")
  run <- function(method) {
    scan <- function() posterior_only(data$markers, data$env, prior, method, seed = 1, threads = 1)
    measure(scan, if (method == "rjmcmc") 1L else 3L)
  }
  # The machine's speed drifts, so the programs take turns.
  rounds <- lapply(1:3, function(round) c(original = original_seconds(data), Map(run, methods)))
  original <- stats::median(vapply(rounds, `[[`, 0, "original"))
  row <- function(method) {
    ours <- stats::median(vapply(rounds, function(round) round[[method]]$cpu, 0))
    fit <- rounds[[1L]][[method]]$value
    sweeps <- if (method == "rjmcmc") bayescenv:::count_sweeps(fit$control) else NA
    data.frame(
      data = name,
      method,
      "C++ CPU s" = original,
      "our CPU s" = ours,
      "speed-up" = original / ours,
      "rms miss" = miss(fit, data$expected),
      sweeps,
      "C++ ns a cell and sweep" = original / 2e5 / cells * 1e9,
      ours = ours / sweeps / cells * 1e9,
      check.names = FALSE
    )
  }
  do.call(rbind, lapply(methods, row))
}

times <- do.call(rbind, Map(time_case, cases, names(cases)))
report(paste0("Default scans (", bayescenv:::rs_simd(), ")"), times[1:6])
report("The sampler's sweeps", times[times$method == "rjmcmc", c(1L, 7:9)])

if (requireNamespace("LEA", quietly = TRUE)) {
  source("dev/study/support/genotypes.R")
  source("dev/study/support/peers.R")
  individuals <- individual_data(cases[["5,000 x 16"]])
  lfmm2 <- measure(function() lfmm2_q(individuals, 3L))$cpu
  ours <- times[times$data == "5,000 x 16" & times$method == "quadrature", "our CPU s"]
  report(
    "LEA on 5,000 x 16",
    data.frame(
      "lfmm2 and its test, CPU s" = lfmm2,
      "quadrature, CPU s" = ours,
      ratio = lfmm2 / ours,
      check.names = FALSE
    )
  )
} else {
  message("Skipping lfmm2: LEA is not installed.")
}
