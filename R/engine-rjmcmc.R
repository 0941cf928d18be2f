#' The sampler as an engine (see R/run-schedule.R); a unit is one chain of one variable
#' @param scans A list with a scan for each variable.
#' @param options The result of `check_run_options()`, with its seed and lengths settled.
#' @param earlier The `scans` of a fit to start from, or `NULL`.
#' @noRd
rjmcmc_engine <- function(scans, options, earlier) {
  control <- options$control
  variables <- rep(seq_along(scans), each = control$chains)
  settings <- lapply(c(control[chain_settings], seed = options$seed), as.double)
  sweeps <- count_sweeps(control)
  # Workers cannot report progress, so a big run is timed here before it is handed out.
  worth_timing <- length(scans[[1L]]$counts) * sweeps * length(variables) > 1e9
  list(
    units = lapply(seq_along(variables), function(k) {
      start <- earlier[[variables[k]]]$populations$beta
      list(chain = (k - 1) %% control$chains, state = start, fraction = 0)
    }),
    tasks = function(units, k, workers) {
      timing <- workers > 1L && worth_timing && units[[1L]]$fraction == 0
      if (timing && k > 1L) {
        return(list())
      }
      seconds <- if (is.null(control$checkpoint)) Inf else control$checkpoint_every
      list(new_task(
        "rs_chain",
        scans[[variables[k]]],
        c(settings, chain = units[[k]]$chain),
        units[[k]]$state,
        if (timing) timing_seconds() else seconds
      ))
    },
    restore = name_stored_columns,
    absorb = function(unit, values) {
      value <- values[[1L]]
      if (is.null(value$state)) list(fraction = 1, result = value) else c(unit["chain"], value)
    },
    results = function(units) {
      lapply(split(lapply(units, function(unit) unit$result), variables), combine_chains)
    },
    advice = c(
      character(),
      i = if (scans[[1L]]$suits_quadrature) {
        "{.code method = \"quadrature\"} gives the same posterior far sooner."
      },
      i = if (is.null(control$checkpoint)) "{.code scan_control(checkpoint = )} lets a run resume."
    )
  )
}

chain_settings <- c("pilot_runs", "pilot_length", "burn_in", "draws", "thin", "locus_traces")

#' The sweeps of one chain under the list of settings `control`
#' @noRd
count_sweeps <- function(control) {
  as.double(control$pilot_runs) *
    control$pilot_length +
    control$burn_in +
    as.double(control$draws) * control$thin
}

#' One variable's result (see R/fit.R), from the list of its `chains` as Rust returned them
#' @noRd
combine_chains <- function(chains) {
  part <- function(name) lapply(chains, function(chain) chain[[name]])
  mean_of <- function(parts) Reduce(`+`, parts) / length(parts)
  posterior <- mean_of(part("posterior"))
  if (length(chains) > 1L) {
    posterior[, ln_columns] <- ln_mean_exp(lapply(part("posterior"), function(x) x[, ln_columns]))
  }
  mc_error <- sqrt(mean_of(lapply(part("mc_error"), `^`, 2)) / length(chains))
  traces <- c("ln_likelihood", "beta", "fis", "moved", "g", "alpha")
  list(
    posterior = posterior,
    mc_error = mc_error,
    populations = summarise_populations(part("beta"), part("fis")),
    frequencies = if (length(chains[[1L]]$frequencies) > 0L) mean_of(part("frequencies")),
    chains = lapply(chains, function(chain) Filter(length, chain[traces])),
    pilot = chains[[1L]][c("beta_sd", "proposals")]
  )
}

#' @param beta,fis Lists with a matrix for each chain, draws by populations.
#' @noRd
summarise_populations <- function(beta, fis) {
  pooled <- do.call(rbind, beta)
  fst <- stats::plogis(pooled)
  bounds <- apply(fst, 2L, stats::quantile, c(0.025, 0.975), names = FALSE)
  mixing <- vapply(
    seq_len(ncol(pooled)),
    function(j) {
      diagnose(do.call(cbind, lapply(beta, function(chain) chain[, j])))
    },
    c(rhat = 0, ess = 0)
  )
  populations <- data.frame(
    beta = colMeans(pooled),
    fst = colMeans(fst),
    lower = bounds[1L, ],
    upper = bounds[2L, ],
    t(mixing)
  )
  if (length(fis[[1L]]) > 0L) {
    populations$fis <- colMeans(do.call(rbind, fis))
  }
  populations
}
