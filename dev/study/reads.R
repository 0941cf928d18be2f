# Pools and low coverage, against the true genes behind them, in the five scenarios.
library(bayescenv)
for (file in c("dev/report.R", Sys.glob("dev/study/support/*.R"))) {
  source(file)
}

#' The arguments of `simulate_markers()` for each way of sequencing
#' @param deep Logical, one a population: is it sequenced at the greater depth?
sequencing <- function(deep) {
  individuals <- list(depth = ifelse(deep, 3, 1), error_rate = 0.005)
  list(
    genes = list(),
    pools = list(pool_size = 40, depth = ifelse(deep, 200, 25)),
    likelihoods = c(individuals, likelihoods = TRUE),
    called = individuals
  )
}

#' Each scan's calls on the `sim` of `simulate_markers()`, and the populations' `fst` if `paper`
scan_simulation <- function(sim, paper) {
  set <- simulated_set(sim)
  q <- list("cline_scan()" = quiet_scan(cline_scan(set$markers, set$env))$q_cline)
  if (paper) {
    fit <- suppressWarnings(suppressMessages(bayescenv(
      set$markers,
      set$env,
      method = "quadrature"
    )))
    q <- c(q, as.data.frame(fit)[c("q_env", "q_calibrated")])
    q[["outlier_scan()"]] <- quiet_scan(outlier_scan(set$markers))$q_outlier
  }
  calls <- data.frame(method = names(q), do.call(rbind, lapply(q, score_calls, set = set)))
  list(calls = calls, fst = if (paper) fit$scans[[1L]]$populations$fst)
}

designs <- cline_designs(6L, 400000)
mixed <- for_each_design(designs[designs$selected > 0, ], function(design) {
  cached("reads", design, {
    scans <- lapply(sequencing(seq_len(16L) %% 2L == 0L), function(arguments) {
      scan_simulation(do.call(simulated, c(list(design), arguments)), design$seed %% 1000 <= 2)
    })
    miss <- function(scan) if (is.null(scan$fst)) NA else max(abs(scan$fst / scans$genes$fst - 1))
    do.call(
      rbind,
      Map(function(scan, data) cbind(data, scan$calls, miss = miss(scan)), scans, names(scans))
    )
  })
})
report("Mixed depths: FDR / power at q <= 0.05", by_method(mixed, "data"))
worst <- stats::aggregate(cbind("worst miss, %" = 100 * miss) ~ data, mixed, max)
report("Any population's Fst, against that from its true genes", worst)

# With no selection, and greater depth in the warmer half of the populations or in every second one.
neutral <- designs[designs$selected == 0 & designs$seed %% 1000 <= 2, ]
confounded <- for_each_design(neutral, function(design) {
  cached("depth", design, {
    warm <- simulated(design)$env$env > 0
    following <- sequencing(warm)[-1L]
    even <- lapply(following, function(arguments) {
      replace(arguments, "depth", mean(arguments$depth))
    })
    ways <- c(even, following)
    labels <- paste(names(ways), rep(c("even", "following"), each = length(even)), sep = ", ")
    calls <- lapply(ways, function(arguments) {
      scan_simulation(do.call(simulated, c(list(design), arguments)), TRUE)$calls
    })
    do.call(rbind, Map(cbind, data = labels, calls))
  })
})
report(
  "No selection: calls in ten data sets, by how depth goes with the environment",
  by_method(confounded, "data", function(true, false, causal) format(false))
)
