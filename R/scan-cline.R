cline_format_version <- 1L

#' Scan a genome for clines
#'
#' Finds loci whose allele frequency rises or falls with an environmental variable more than the
#' populations' shared history explains. **This test goes beyond the BayeScEnv paper**; it is this
#' package's own, and has not been peer-reviewed.
#'
#' @section Model:
#' Each locus's statistic is a weighted covariance between its standardised frequencies and the
#' variable. Its neutral distribution comes from the covariance between populations, which is
#' learned from the loci that look neutral, from the locus's own sample sizes, and from the bounds
#' that its mean frequency sets. A locus that is unusually variable in other directions is judged
#' more strictly. The scores are then taken as a mixture of neutral and selected loci, whose share
#' and strength are estimated from all loci. That gives each locus's probability of a cline.
#'
#' @section Which test to use:
#' Prefer `cline_scan()` if you expect one allele to gain steadily along the variable, or if the
#' populations are related or isolated by distance. Prefer [bayescenv()] if selection may act at
#' both extremes, if loci are few or have many alleles, or if you need the published method.
#' Neither can find selection that leaves no more trace than drift along the same axis.
#'
#' @inheritParams bayescenv
#' @param markers Markers, or anything that [as_markers()] takes, with at least three populations
#'   and 50 polymorphic loci. Of more than two alleles, the commonest is tested against the rest.
#'   For dominant markers, the band's frequency is tested.
#' @param env A numeric vector, matrix or data frame with a row a population, matched as in
#'   [bayescenv()]. The values themselves are used, not their distance from a reference.
#' @param ... Not used.
#' @return An object of class `bayescenv_cline`, which works with [candidates()], `plot()`,
#'   `summary()`, [tidy()] and [write_results()]. It is plain data, and involves no random numbers.
#'   `as.data.frame()` gives a row for each variable and locus, in the same order as for
#'   [bayescenv()], so that `merge()` joins the two:
#'
#' | column | meaning |
#' |---|---|
#' | `variable`, `locus`, `chrom`, `pos` | names and, where known, position |
#' | `prob_cline`, `pep_cline` | the posterior probability of a cline, and 1 minus that |
#' | `q_cline` | the q-value |
#' | `allele` | the allele that was tested |
#' | `slope` | the change in its frequency for one standard deviation of the variable |
#' | `z` | the score: standard normal for neutral loci, or narrower if an allele is rare |
#'
#' A locus that is monomorphic, or has data in fewer than three populations, has `NA`s.
#' @examples
#' clines <- cline_scan(coastal$markers, coastal$env["temperature"], threads = 2)
#' clines
#' head(candidates(clines))
#' @export
cline_scan <- function(markers, env, ..., threads = NULL) {
  check_dots_unused(...)
  threads <- check_threads(threads)
  markers <- scannable_markers(markers)
  if (missing(env)) {
    abort_env(c("{.arg env} is missing.", i = "Give a value for each population."))
  }
  name <- variable_name(substitute(env))
  with_notes(scan_clines(markers, env_for_populations(env, markers, name), threads))
}

#' @param table The result of `env_for_populations()`.
#' @noRd
scan_clines <- function(markers, table, threads) {
  if (any(vapply(table, is_differentiation, NA))) {
    inform(
      "A cline has a direction, so the variables are used as they were before differentiation."
    )
    table[] <- lapply(table, raw_values)
    check_env_values(table, "env")
  }
  scan <- locus_data(markers, loci_to_fit(markers, marker_totals(markers)$observed, TRUE))
  if (any(markers$n_alleles > 2L)) {
    inform("At loci with more than two alleles, the commonest is tested against the rest.")
  }
  new_scan(
    "bayescenv_cline",
    cline_format_version,
    markers,
    scan$loci,
    list(raw = table),
    lapply(table, function(x) test_clines(scan, as.double(scale(x)), threads)),
    alleles = run_job(rs_focal_alleles(scan))
  )
}

#' Test one standardised variable `env`
#' @param scan A list of `counts`, `n_alleles` and the `loci` to test.
#' @return A list: each locus's `ln_odds` of a cline, `z` and `slope`; the populations'
#'   `covariance`; and the `mixture` and `freedom` that were learned.
#' @noRd
test_clines <- function(scan, env, threads) {
  sample <- scan
  sample$loci <- scan$loci[unique(round(seq(
    1,
    length(scan$loci),
    length.out = min(length(scan$loci), 2e4)
  )))]
  # Selected loci would widen the null, so each round weighs loci by their chance of being neutral.
  neutral <- rep(1, length(sample$loci))
  contrast <- list(drift = rep(0.1, length(env)))
  mixture <- NULL
  for (round in 1:6) {
    contrast <- learn_contrast(sample, env, contrast$drift, neutral, threads)
    scores <- cline_scores(sample, contrast, threads)
    freedom <- dispersion_freedom(scores)
    judged <- judge_scores(normal_scores(scores, freedom), scores$frequency, mixture)
    mixture <- judged$mixture
    neutral <- replace(stats::plogis(-judged$ln_odds), is.na(judged$ln_odds), 0)
  }
  if (length(sample$loci) < length(scan$loci)) {
    scores <- cline_scores(scan, contrast, threads)
    judged <- judge_scores(normal_scores(scores, freedom), scores$frequency, mixture)
  }
  c(judged, list(slope = scores$slope, covariance = contrast$omega, freedom = freedom))
}

#' @export
scan_upgrade.bayescenv_cline <- function(x) {
  check_format_version(x$format_version, cline_format_version, "This cline scan")
  x
}

#' @export
scan_table.bayescenv_cline <- function(x) {
  n_alleles <- x$markers$n_alleles
  allele <- allele_names(x$markers)[(cumsum(n_alleles) - n_alleles)[x$fitted] + x$alleles]
  locus_table(x, function(scan) {
    pep <- pmax(stats::plogis(-scan$ln_odds), .Machine$double.xmin)
    list(
      prob_cline = stats::plogis(scan$ln_odds),
      pep_cline = pep,
      q_cline = q_values(pep),
      allele = allele,
      slope = scan$slope,
      z = scan$z
    )
  })
}

#' @export
scan_tests.bayescenv_cline <- function(x) {
  list(cline = new_test("cline", "q_cline", c("locus", "prob_cline", "q_cline", "allele", "slope")))
}

#' @export
scan_ranks.bayescenv_cline <- function(x, model) {
  locus_values(x, function(scan) -scan$ln_odds)
}

#' @export
scan_description.bayescenv_cline <- function(x) {
  list(title = "Cline scan (this package's own test, which goes beyond the BayeScEnv paper)")
}

#' @export
scan_diagnostics.bayescenv_cline <- function(x) {
  tested <- vapply(x$scans, function(scan) sum(!is.na(scan$ln_odds)), 0L, USE.NAMES = FALSE)
  data.frame(variable = names(x$scans), tested)
}
