#' The reversible-jump sampler (see `engine_of()`)
#' @noRd
rjmcmc_engine <- function() {
  list(
    label = "reversible-jump MCMC",
    settings = c("chains", chain_settings),
    prepare = choose_lengths,
    memory = chain_memory,
    start = start_chains,
    diagnose = diagnose_chains,
    accuracy = chain_accuracy,
    faults = chain_faults,
    cure = chain_cure,
    describe = describe_chains
  )
}

#' Fill in the lengths that `control` leaves open
#' @param problem The result of `new_problem()`.
#' @noRd
choose_lengths <- function(control, problem) {
  # With few loci a sweep is cheap, and beta's uncertainty adds to each locus's Monte Carlo error.
  # Latent frequencies make a sweep dearer and the likelihood flatter, so fewer sweeps serve.
  budget <- if (traits_of(problem$likelihood)$latent) 1.2e5 else 6e5
  # Jumps hold the frequencies of a multi-allelic locus still, so it mixes more slowly.
  fewest <- if (mean(problem$n_alleles[problem$loci] > 2L) > 0.1) 3000 else 500
  draws <- as.integer(min(max(signif(budget / length(problem$loci), 1L), fewest), 5000))
  if (is.null(control$draws)) {
    control$draws <- draws
  }
  if (is.null(control$burn_in)) {
    control$burn_in <- draws %/% 20L
  }
  control
}

#' The coefficients count what Rust and R hold for a locus, a cell and a draw, copies included
#' @noRd
chain_memory <- function(problem, variables, control, threads) {
  loci <- as.double(length(problem$loci))
  populations <- length(problem$populations)
  saves <- !is.null(control$checkpoint)
  cells <- traits_of(problem$likelihood)$latent * loci * populations
  traces <- control$draws * 16 * (populations + 2 + control$locus_traces * loci)
  chain <- 680 * loci + 8 * sum(problem$n_alleles) + 24 * cells + 3 * traces
  hidden <- 16 *
    has_hidden_counts(problem) *
    loci *
    populations +
    8 * length(problem$likelihoods$bytes)
  kept <- 200 * loci + 16 * cells + traces
  list(
    bytes = hidden + chain * (1 + 2 * saves) + kept * (1 + saves) * control$chains * variables,
    advice = c(
      i = if (control$locus_traces) "Turn {.arg locus_traces} off.",
      i = if (!control$locus_traces) "Keep fewer draws or chains.",
      i = if (is.null(problem$obstacle)) "{.code method = \"quadrature\"} needs less."
    )
  )
}

describe_chains <- function(control, seed) {
  settings <- paste0(
    count_of(control$chains, "chain"),
    " of ",
    count_of(control$draws, "draw"),
    if (control$thin > 1L) paste(", thinned by", control$thin),
    ", after ",
    count_of(control$pilot_runs, "pilot run"),
    " of ",
    big_number(control$pilot_length),
    " sweeps and a burn-in of ",
    big_number(control$burn_in)
  )
  list(settings = c(Sampler = settings), seed = paste("seed", seed))
}

#' The sampler's run (see R/run-schedule.R); a unit is one chain of one variable
#' @param problems A list with a problem for each variable.
#' @param control The result of `scan_control()`, with its lengths settled.
#' @param seed A whole number.
#' @param earlier The `scans` of a fit to start from, or `NULL`.
#' @noRd
start_chains <- function(problems, control, seed, earlier) {
  variables <- rep(seq_along(problems), each = control$chains)
  settings <- lapply(c(control[chain_settings], seed = seed), as.double)
  sweeps <- count_sweeps(control)
  # Workers cannot report progress, so a big run is timed here before it is handed out.
  worth_timing <- length(problems[[1L]]$counts) * sweeps * length(variables) > 1e9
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
        problems[[variables[k]]],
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
    advice = function(cores) {
      c(
        i = quadrature_advice(problems, cores),
        i = if (is.null(control$checkpoint)) {
          "{.code scan_control(checkpoint = )} lets a run resume."
        }
      )
    }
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
