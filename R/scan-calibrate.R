# The paper's odds for the environment, judged against those of null loci: loci with the real ones'
# structure, frequencies, samples and outliers, but nothing to do with the variable.

#' Why the loci of a `problem` cannot be calibrated, or `NULL`
#' @noRd
calibration_obstacle <- function(markers, problem) {
  if (problem$genes > max_quadrature_genes) {
    return(paste("a locus has over", big_number(max_quadrature_genes), "genes"))
  }
  structure_obstacle(markers, problem$loci)
}

#' Whether a fit under this `prior` weighs the environment against anything
#' @noRd
tests_environment <- function(prior) {
  model_priors(prior)[["env"]] > 0 && model_priors(prior)[["env"]] < 1
}

#' The list `scans` of a fit, each with the `p_calibrated` of its loci
#' @inheritParams fit_scans
#' @param problems A list with a problem for each variable.
#' @param omega That of a given structure, or `NULL`.
#' @noRd
calibrate_scans <- function(scans, markers, environment, problems, options, omega) {
  problem <- problems[[1L]]
  obstacle <- calibration_obstacle(markers, problem)
  if (!is.null(obstacle)) {
    inform(
      "{.field q_calibrated} is {.code NA}, since {obstacle}.",
      "bayescenv_message_calibration"
    )
    return(scans)
  }
  # Loci that do not vary all have about the same odds, which few null loci reach. Together they
  # would pass for a discovery.
  varies <- TRUE
  if (!options$control$drop_monomorphic) {
    varies <- marker_totals(markers)$observed[problem$loci] >= 2L
    varies[varies] <- is_beyond_errors(markers, problem$loci[varies])
  }
  data <- c(structure_data(markers, problem$loci[varies], null_loci = TRUE), list(omega = omega))
  order <- as.double(order(rownames(environment$raw), method = "radix"))
  count <- null_loci(length(data$loci), length(order))
  shared <- c(data, problem[c("prior", "env")], list(order = order, count = count))
  tests <- lapply(seq_along(scans), function(k) {
    design <- cline_design(list(standard_scores(environment$raw[[k]])))
    c(design, list(env = problems[[k]]$env, beta = scans[[k]]$populations$beta))
  })
  null_tasks <- function(done, workers) {
    lapply(deal(tests, workers), function(own) new_task("rs_null_odds", shared, done$initial, own))
  }
  stages <- list(
    initial = initial_stage(data),
    nulls = new_stage(5 * length(scans), null_tasks, function(nulls) do.call(c, nulls))
  )
  # Null loci are two alleles, counted directly. Other loci are scored again as if they were too.
  if (traits_of(problem$likelihood)$latent || any(problem$n_alleles[problem$loci] > 2L)) {
    stages$pooled <- new_stage(length(scans), function(done, workers) {
      pooled <- function(problem, scan) new_task("rs_pooled_odds", problem, scan$populations$beta)
      unname(Map(pooled, problems, scans))
    })
  }
  done <- run_engine(do.call(staged_engine, stages), options$threads, options$progress)
  for (k in seq_along(scans)) {
    odds <- if (is.null(done$pooled)) {
      model_ln_odds(scans[[k]]$posterior, "env")
    } else {
      done$pooled[[k]]
    }
    p <- null_tail(odds, done$nulls[[k]]$ln_odds, done$nulls[[k]]$weight)
    scans[[k]]$p_calibrated <- replace(p, !varies, 1)
  }
  scans
}

#' How many null loci to draw for numbers of `loci` and `populations`
#'
#' Few loci need no far tail, and many populations make each null locus dearer.
#' @noRd
null_loci <- function(loci, populations) {
  max(min(10 * loci, 6e5 / populations, 30000), 6000)
}

#' The share of null loci whose log odds reach each of the numeric `odds`
#' @param null,weight Numeric: the null loci's log odds, and their weights, which add up to 1.
#' @noRd
null_tail <- function(odds, null, weight) {
  ranked <- order(null)
  null <- null[ranked]
  share <- pmin(rev(cumsum(rev(weight[ranked]))), 1)
  # The last few are too few to count on. Past them the share falls as it did over the 200 before,
  # but no faster than 1 / odds, which is how it falls if the paper's model holds.
  last <- length(null) - c(220L, 20L)
  rate <- min(-diff(log(share[last])) / diff(null[last]), 1, na.rm = TRUE)
  within <- share[pmin(findInterval(odds, null, left.open = TRUE) + 1L, last[2L])]
  pmax(within * exp(-rate * pmax(odds - null[last[2L]], 0)), .Machine$double.xmin)
}

#' One member of a fit's `scans`: its loci's p-values against null loci, or `NA`s
#' @noRd
calibrated_p <- function(scan) {
  if (is.null(scan$p_calibrated)) rep(NA_real_, nrow(scan$posterior)) else scan$p_calibrated
}

#' Their q-values, by Benjamini and Hochberg's rule
#' @noRd
calibrated_q <- function(scan) {
  stats::p.adjust(calibrated_p(scan), "BH")
}

is_calibrated <- function(fit) {
  any(lengths(lapply(fit$scans, `[[`, "p_calibrated")) > 0L)
}
