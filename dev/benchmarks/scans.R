# Default scans beside the C++ program, on one thread and on two, and beside LEA's lfmm2.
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
  original <- original_seconds(data)
  cells <- prod(dim(data$markers))
  prior <- scan_prior(alpha_mean = if (name == "aflp") 0 else -1)
  do.call(
    rbind,
    lapply(c(if (name != "eHGDP") "rjmcmc", "quadrature"), function(method) {
      scan <- function(threads) {
        posterior_only(data$markers, data$env, prior, method, seed = 1, threads = threads)
      }
      one <- measure(function() scan(1), if (method == "rjmcmc") 3L else 7L)
      sweeps <- if (method == "rjmcmc") bayescenv:::count_sweeps(one$value$control) else NA
      data.frame(
        data = name,
        method,
        "C++ CPU s" = original,
        "our CPU s" = one$cpu,
        "speed-up" = original / one$cpu,
        "rms miss" = miss(one$value, data$expected),
        sweeps,
        "C++ ns a cell and sweep" = original / 2e5 / cells * 1e9,
        ours = one$cpu / sweeps / cells * 1e9,
        check.names = FALSE
      )
    })
  )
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
