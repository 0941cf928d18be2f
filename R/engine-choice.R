#' The engine that the string `method` names, as a list
#'
#' * `label`: its name in print.
#' * `settings`: the names of those in `scan_control()` that decide its result.
#' * `prepare(control, problem)`: `control` with what it leaves open filled in, or an error.
#' * `memory(problem, variables, control, threads)`: the `bytes` that it takes at its peak, beyond
#'   the markers, and `advice` on needing less.
#' * `start(problems, control, seed, earlier)`: what `run_engine()` runs.
#' * `diagnose(scan)`: for one variable's result, a row of the worst `rhat` and `ess` of any beta,
#'   the largest `error` of any probability, and whether all that is `trusted`.
#' * `accuracy(table)`, `faults(table)` and `cure(table, control)`: for such rows, their figures in
#'   words, what is wrong with them, and the R code that mends it.
#' * `describe(control, seed)`: its `settings` and its `seed` in words, where they matter.
#' @noRd
engine_of <- function(method) {
  switch(method, rjmcmc = rjmcmc_engine(), quadrature = quadrature_engine())
}
