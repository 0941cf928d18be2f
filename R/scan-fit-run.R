#' Check the arguments that say how to run a scan, and return them as a list
#' @noRd
check_run_options <- function(method, control, seed, threads, progress) {
  list(
    method = check_choice(method, c("rjmcmc", "quadrature")),
    control = check_control(control),
    # NULLs are settled later: a checkpoint has its own seed, and a worker its own cores.
    seed = if (!is.null(seed)) check_seed(seed),
    threads = if (!is.null(threads)) check_threads(threads),
    progress = check_flag(progress)
  )
}

#' Run a scan for each variable, and gather the fit
#'
#' @param markers A markers object.
#' @param environment The result of `scan_environment()`, or `NULL` for `bayescan()`.
#' @param prior The result of `scan_prior()`.
#' @param options The result of `check_run_options()`.
#' @param earlier The `scans` of a fit to start from, or `NULL`.
#' @param neutral The result of `neutral_for()`.
#' @noRd
fit_scans <- function(markers, environment, prior, options, earlier = NULL, neutral = NULL) {
  scan <- function(markers, environment, neutral, parts) {
    if (length(parts) > 0L) {
      # The fit records one seed and one length of run. A checkpoint holds one part.
      options[c("seed", "control")] <- unclass(parts[[1L]])[c("seed", "control")]
      if (!is.null(options$control[["checkpoint"]])) {
        options$control$checkpoint <- paste0(options$control$checkpoint, "-", length(parts) + 1L)
      }
    }
    own <- if (is.null(environment)) earlier else earlier[names(environment$raw)]
    fit_part(markers, environment, prior, options, own, neutral)
  }
  pad <- function(scan, part, fit, places) select_fit_loci(scan, places)
  with_notes(scan_by_sites(markers, environment, neutral, scan, pad))
}

#' `new_problem()`, without the sites that show only errors if monomorphic ones are dropped
#' @noRd
varying_problem <- function(markers, prior, control) {
  problem <- new_problem(markers, prior, control)
  # Earlier releases kept those sites, and their runs are finished as they were begun.
  if (control$drop_monomorphic && !was_begun_with(control[["checkpoint"]], problem$loci)) {
    problem$loci <- without_error_sites(markers, problem$loci)
  }
  problem
}

#' `fit_scans()` for variables that have a value in every population
#' @noRd
fit_part <- function(markers, environment, prior, options, earlier, neutral) {
  engine <- engine_of(options$method)
  problem <- own <- varying_problem(markers, prior, options$control)
  scanned <- markers
  if (!is.null(neutral$reference)) {
    scanned <- join_reference(markers, own$loci, neutral$reference)
    problem <- new_problem(scanned, prior, replace(options$control, "drop_monomorphic", FALSE))
  }
  options$control <- control <- engine$prepare(options$control, problem)
  warn_of_individuals(markers, is.null(environment))
  distances <- environment$differentiation
  if (is.null(distances)) {
    distances <- list(none = numeric(length(markers$populations)))
  }
  problems <- lapply(distances, function(env) c(problem, list(env = env)))
  check_fit_memory(engine, problems, options)
  checkpoint <- if (!is.null(control[["checkpoint"]])) {
    identity <- identify_run(problems, options$method, unclass(control)[engine$settings])
    open_checkpoint(control$checkpoint, control$checkpoint_every, identity, options$seed)
  }
  options$seed <- if (is.null(checkpoint)) check_seed(options$seed) else checkpoint$seed
  run <- engine$start(problems, control, options$seed, earlier)
  run$failure_advice <- c(
    i = "{.code scan_control(checkpoint = )} keeps finished work across such a failure."
  )
  scans <- run_engine(run, options$threads, options$progress, checkpoint)
  names(scans) <- names(problems)
  if (control$calibrate && is.null(environment) && prior$pi > 0) {
    scans <- add_relatedness(scans, scanned, problem, options)
  } else if (control$calibrate && tests_environment(prior)) {
    scans <- calibrate_scans(scans, scanned, environment, problems, options, neutral$omega)
  }
  if (!is.null(neutral)) {
    scans <- lapply(scans, select_fit_loci, seq_along(own$loci))
    scans <- lapply(scans, c, neutral["covariance"])
  }
  fit <- new_fit(markers, own, environment, prior, options, scans, neutral)
  warn_if_untrusted(fit)
  if (tests_environment(prior)) {
    warn_of_design(fit)
  }
  for (doubt in fit_doubts(fit)) {
    inform("{doubt}", "bayescenv_message_structure")
  }
  fit
}

#' A `fit` of one variable, without the sites and loci that only other variables had
#' @noRd
own_part <- function(fit) {
  values <- fit$environment$raw[[names(fit$scans)[1L]]]
  if (!anyNA(values)) {
    return(fit)
  }
  rows <- which(!is.na(values))
  places <- which(!is.na(fit$scans[[1L]]$posterior[, 1L]))
  fit$environment$raw <- fit$environment$raw[names(fit$scans)]
  fit$environment <- environment_at(fit$environment, rows)
  fit$markers <- markers_at(fit$markers, rows)
  fit$scans <- lapply(fit$scans, select_fit_loci, places)
  replace(fit, c("populations", "fitted"), list(fit$populations[rows], fit$fitted[places]))
}

#' @param engine The result of `engine_of()`.
#' @param problems A list with a problem for each variable.
#' @noRd
check_fit_memory <- function(engine, problems, options) {
  threads <- check_threads(options$threads)
  needs <- engine$memory(problems[[1L]], length(problems), options$control, threads)
  advice <- c(
    needs$advice,
    i = if (length(problems) > 1L) "Scan fewer variables at a time.",
    i = "{.code scan_control(max_memory = )} sets the limit."
  )
  if (options$control$calibrate) {
    needs$bytes <- max(needs$bytes, structure_memory(problems[[1L]], 0L, 0L))
  }
  check_memory(needs$bytes, advice, options$control$max_memory)
}
