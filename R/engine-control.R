#' Settings of a scan
#'
#' The defaults suit most data. Change them when a warning asks you to.
#'
#' @section Chains:
#' A sweep visits every locus and population once. Pilot runs climb to the posterior's mode, tune
#' the moves and fit each locus's jump proposals; burn-in follows, then `draws * thin` sweeps of
#' sampling. A sweep tries eight values at once and averages over them, so a few hundred do the work
#' of the C++ program's 200,000. Every sampling sweep counts towards the probabilities; `thin` only
#' shortens the traces.
#'
#' @section Checkpoints:
#' With `checkpoint`, the scan saves its state to that file. Run the same call again to go on from
#' there: on the same kind of processor, the result is the one that an unbroken run gives.
#' `seed = NULL` then takes the checkpoint's seed. A file that is damaged, or that belongs to other
#' data or settings, is refused and left as it is. The file stays after the run; delete it once you
#' have saved the fit.
#'
#' @param ... Not used: give every setting by name.
#' @param chains A whole number: independent chains for each variable.
#' @param draws A whole number: the draws kept from each chain. `NULL` takes from 500 to 5,000,
#'   more when loci are few or have many alleles.
#' @param thin A whole number: the sweeps between draws.
#' @param burn_in A whole number: the sweeps between the pilot runs and sampling. `NULL` takes a
#'   twentieth of the default number of draws.
#' @param pilot_runs,pilot_length Whole numbers: the pilot runs, and the sweeps in each.
#' @param locus_traces Logical: keep each locus's draws of g and alpha?
#' @param resolution A number from 1 to 8: how much denser than by default the quadrature's nodes
#'   start. The engine adds nodes by itself until their error is under 0.001.
#' @param drop_monomorphic Logical: leave loci with fewer than two observed alleles out of the fit?
#'   They keep their rows in the results, with `NA`s.
#' @param estimate_fis Logical: estimate each population's inbreeding coefficient? This needs
#'   markers that were read from diploid genotypes at biallelic loci.
#' @param latent_bound A number from 0 to 0.00001, for dominant markers and `estimate_fis = TRUE`:
#'   each population's allele frequency is kept this far from 0 and 1. The model has no such bound.
#'   The C++ programs have one of `1e-6`, which lowers Fst where many samples are fixed for an
#'   allele; give that value only to compare with them. It makes the scan several times slower.
#' @param checkpoint A string or `NULL`: the file in which to save the run's state.
#' @param checkpoint_every A number: the seconds between saves.
#' @param max_memory A number or `NULL`: the gigabytes that the scan may take, beyond the markers.
#'   `NULL` takes what the machine or container has free. A scan that needs more is refused before
#'   it starts.
#' @param calibrate Logical: measure the fit against population structure? For [bayescenv()] that
#'   gives `q_calibrated`, and for [bayescan()] it checks how related the populations are.
#' @return A list of class `bayescenv_control`.
#' @examples
#' scan_control(chains = 4, draws = 2000)
#' @export
scan_control <- function(
  ...,
  chains = 1,
  draws = NULL,
  thin = 1,
  burn_in = NULL,
  pilot_runs = 3,
  pilot_length = 15,
  locus_traces = FALSE,
  resolution = 1,
  drop_monomorphic = TRUE,
  estimate_fis = FALSE,
  latent_bound = 0,
  checkpoint = NULL,
  checkpoint_every = 60,
  max_memory = NULL,
  calibrate = TRUE
) {
  check_dots_unused(...)
  control <- list(
    chains = check_count(chains, 1, 1000),
    draws = if (!is.null(draws)) check_count(draws, 1, 1e8),
    thin = check_count(thin, 1, 1e6),
    burn_in = if (!is.null(burn_in)) check_count(burn_in, 0, 1e9),
    pilot_runs = check_count(pilot_runs, 1, 1e4),
    pilot_length = check_count(pilot_length, 1, 1e8),
    locus_traces = check_flag(locus_traces),
    resolution = check_number(resolution, 1, 8),
    drop_monomorphic = check_flag(drop_monomorphic),
    estimate_fis = check_flag(estimate_fis),
    latent_bound = check_number(latent_bound, 0, 1e-5),
    checkpoint = if (!is.null(checkpoint)) check_string(checkpoint),
    checkpoint_every = check_number(checkpoint_every, 0),
    max_memory = if (!is.null(max_memory)) check_number(max_memory, 0),
    calibrate = check_flag(calibrate)
  )
  structure(control, class = "bayescenv_control")
}

#' Check a `control` again, since it is a list that users can edit
#' @noRd
check_control <- function(control) {
  do.call(scan_control, unclass(check_class(control, "bayescenv_control", "scan_control")))
}

#' @export
print.bayescenv_control <- function(x, ...) {
  values <- vapply(x, describe_value, "")
  writeLines(c("Scan settings", paste0("  ", format(names(x)), "  ", values)))
  invisible(x)
}

#' The call that makes the list of settings `control`, as a string of R code
#' @param first Character: the settings to give first. The others are given unless at their default.
#' @noRd
control_call <- function(control, first) {
  is_default <- mapply(identical, control, scan_control()[names(control)])
  shown <- union(first, names(control)[!is_default])
  code <- vapply(control[shown], function(value) deparse1(value, control = NULL), "")
  paste0("scan_control(", toString(paste(shown, "=", code)), ")")
}
