#' Scan a genome for local adaptation
#'
#' Finds loci whose differentiation between populations grows with the populations' environmental
#' differentiation, by the BayeScEnv method of de Villemereuil and Gaggiotti (2015).
#'
#' At each locus three models of logit(Fst) compete: a neutral one, `beta[j]` in population `j`; one
#' that follows the environment, `beta[j] + g * E[j]`; and a locus-specific one, `beta[j] + alpha`,
#' which takes up outliers that have nothing to do with the environment.
#'
#' @section Calibration:
#' The paper's model takes the populations as independent, and gives the environment any outlier
#' that fits it a little better than `alpha` does. On real data many of its candidates are therefore
#' false. So every fit also scores null loci: loci with your populations' structure, allele
#' frequencies, sample sizes and outliers, but nothing to do with the variable. `q_calibrated` is
#' the false discovery rate measured against those, and `candidates(fit, calibrated = TRUE)` selects
#' by it. This step is this package's own; see `vignette("structure")`.
#'
#' It needs three populations and 50 polymorphic loci, among which those of a `structure` count. A
#' locus with more than two alleles is calibrated as its commonest allele against the rest, and
#' bands as if they were alleles.
#'
#' @section Pools, low coverage and individuals:
#' Reads of pools and genotype likelihoods go to either engine, which sums over the counts of genes
#' that they allow; see `vignette("pools")`. The model is one of populations, so on single
#' individuals it runs with a warning. Use [cline_scan()] for those.
#'
#' A site whose rarer allele can be put down to sequencing errors counts as monomorphic, and every
#' scan leaves it out.
#'
#' @section Missing values:
#' A population with no value of a variable is left out of that variable's scan, with a warning. The
#' scan is that of markers without it, so a locus that varies only there has `NA`s. Variables with
#' different gaps are run one group after another, and each further group has a checkpoint of its
#' own, whose name ends in `-2`, `-3` and so on.
#'
#' @section Engines:
#' `"rjmcmc"`, the paper's reversible-jump sampler, checks its own convergence and warns when a run
#' is not to be trusted. `"quadrature"` gives the same posterior by numerical integration, much
#' faster, and estimates its own error. Both take every type of marker. Only the sampler estimates
#' Fis, keeps traces, and takes over 10 million genes a locus or bands of over 500 individuals a
#' population. If the sampler will need over a minute, it says how long the quadrature would.
#'
#' @section Several machines:
#' Under a [future::plan()] with several workers, variables, chains and, for the quadrature, chunks
#' of loci go to the workers. The result is the same as without them. Each worker uses `threads`
#' threads. A task whose worker dies is tried once more.
#'
#' @param markers Markers, or anything that [as_markers()] takes.
#' @param env A numeric vector, matrix or data frame with a row a population, or the result of
#'   [env_differentiation()]. Populations are matched by name (names, row names or a `population`
#'   column), or by position where one side has no names. Each variable gets a scan of its own.
#' @param prior The result of [scan_prior()].
#' @param method A string: `"rjmcmc"` or `"quadrature"`.
#' @param control The result of [scan_control()].
#' @param seed A whole number, or `NULL` to draw one from R's generator. One seed gives one result,
#'   whatever the numbers of threads and workers.
#' @param threads A whole number, or `NULL` for all the cores that this R process may use.
#' @param progress Logical: show a progress bar?
#' @param structure The result of [population_structure()], or `NULL` to learn what is neutral from
#'   `markers`. Give one to judge a panel of candidates against other loci.
#' @return A fit, of class `bayescenv_fit`. It is plain data, which [saveRDS()] keeps whole. See
#'   [as.data.frame.bayescenv_fit()], [candidates()], [population_fst()] and
#'   [update.bayescenv_fit()]; it also has `print()`, `summary()` and `plot()` methods.
#' @references de Villemereuil, P. and Gaggiotti, O. E. (2015) A new FST-based method to uncover
#'   local adaptation using environmental variables. *Methods in Ecology and Evolution* 6,
#'   1248-1258. \doi{10.1111/2041-210X.12418}
#' @examples
#' fit <- bayescenv(coastal$markers, coastal$env["temperature"], seed = 1, threads = 2)
#' fit
#' candidates(fit, calibrated = TRUE)
#' @export
bayescenv <- function(
  markers,
  env,
  prior = scan_prior(),
  method = c("rjmcmc", "quadrature"),
  control = scan_control(),
  seed = NULL,
  threads = NULL,
  progress = interactive(),
  structure = NULL
) {
  prior <- check_prior(prior)
  options <- check_run_options(method, control, seed, threads, progress)
  markers <- scannable_markers(markers)
  if (missing(env)) {
    abort_env(c(
      "{.arg env} is missing.",
      i = "For a scan with no environment, use {.fn bayescan}."
    ))
  }
  name <- variable_name(substitute(env))
  with_notes(stage = "input", {
    environment <- scan_environment(env_for_populations(env, markers, name))
    warn_of_gaps(environment$raw)
    named <- named_as(markers, rownames(environment$raw))
    neutral <- neutral_for(structure, named, options$control$estimate_fis)
    fit_scans(markers, environment, prior, options, neutral = neutral)
  })
}

#' Scan a genome for outliers, with no environment
#'
#' The two-model scan of BayeScan (Foll and Gaggiotti 2008): each locus is neutral, or has an
#' effect `alpha ~ Normal(0, 1)` on its logit(Fst) in all populations. Among significant loci, a
#' positive alpha suggests diversifying selection, and a negative one balancing or purifying
#' selection.
#'
#' This calls fewer loci than the program BayeScan 2.1 does, because one of that program's moves
#' inflates outliers' probabilities.
#'
#' The model takes the populations as independent. If they are too related for that, a message says
#' so; use [outlier_scan()] then.
#'
#' @inheritParams bayescenv
#' @param prior_odds A number of at least 0: the prior odds that a locus is neutral. `Inf` fits the
#'   neutral model alone, for [population_fst()].
#' @param fis_range,fis_mean,fis_sd The prior of Fis, as in [scan_prior()].
#' @return A fit, as from [bayescenv()], with the further class `bayescan_fit`. Its one variable is
#'   called `"none"`. To set it beside a [bayescenv()] fit, give both fits to
#'   [merge()][merge.bayescenv_scan].
#' @references Foll, M. and Gaggiotti, O. (2008) A genome-scan method to identify selected loci
#'   appropriate for both dominant and codominant markers: a Bayesian perspective. *Genetics* 180,
#'   977-993. \doi{10.1534/genetics.108.092221}
#' @examples
#' fit <- bayescan(coastal$markers, method = "quadrature", threads = 2)
#' candidates(fit)
#' @export
bayescan <- function(
  markers,
  prior_odds = 10,
  method = c("rjmcmc", "quadrature"),
  control = scan_control(),
  seed = NULL,
  threads = NULL,
  progress = interactive(),
  fis_range = c(0, 1),
  fis_mean = NULL,
  fis_sd = NULL
) {
  prior <- scan_prior(
    pi = odds_to_pi(prior_odds),
    p = 1,
    alpha_mean = 0,
    fis_range = fis_range,
    fis_mean = fis_mean,
    fis_sd = fis_sd
  )
  options <- check_run_options(method, control, seed, threads, progress)
  fit_scans(scannable_markers(markers), NULL, prior, options)
}

odds_to_pi <- function(prior_odds) {
  if (identical(prior_odds, Inf)) 0 else 1 / (1 + check_number(prior_odds, 0))
}
