# What a cline scan says of itself.
#
# Each of its `scans` is as `run_structure_tests()` describes. With `joint`, `ln_odds` is against
# neutrality and the other variables together, and `any` is the log odds of some variable.

#' @export
scan_upgrade.bayescenv_cline <- function(x) {
  check_format_version(x$format_version, cline_format_version, "This cline scan")
  if (x$format_version == 1L) {
    # That version tested one allele of each locus, and its score gives its p-value.
    x$scans <- lapply(x$scans, function(scan) {
      unknown <- rep(NA_real_, length(scan$z))
      p <- pmax(2 * stats::pnorm(-abs(scan$z)), .Machine$double.xmin)
      c(scan, list(allele = x$alleles, p = p, ln_factor = unknown, slope_se = unknown))
    })
    x[c("format_version", "joint", "given_structure")] <- list(2L, FALSE, FALSE)
  }
  x
}

#' @export
scan_table.bayescenv_cline <- function(x) {
  n_alleles <- x$markers$n_alleles
  names <- allele_names(x$markers)
  before <- (cumsum(n_alleles) - n_alleles)[x$fitted]
  any <- x$scans[[1L]][["any"]]
  any <- if (x$joint) list(prob_any = stats::plogis(any), q_any = q_values(pep_of(any)))
  locus_table(x, function(scan) {
    pep <- pep_of(scan$ln_odds)
    own <- list(
      prob_cline = stats::plogis(scan$ln_odds),
      pep_cline = pep,
      q_cline = q_values(pep),
      allele = names[before + scan$allele],
      slope = scan$slope,
      z = scan$z,
      p_cline = scan$p,
      log10_bf_cline = scan$ln_factor / log(10),
      slope_se = scan$slope_se
    )
    c(own, any)
  })
}

#' @export
scan_tests.bayescenv_cline <- function(x) {
  shown <- c("locus", "prob_cline", "q_cline", "allele", "slope")
  tests <- list(
    cline = new_test("cline", "q_cline", shown, calibrated = "cline"),
    any = new_test("any variable", "q_any", c(shown, "q_any"), "any", likeliest = "prob_cline")
  )
  tests[c(TRUE, x$joint)]
}

#' @export
scan_ranks.bayescenv_cline <- function(x, model) {
  locus_values(x, function(scan) -scan[[if (model == "any") "any" else "ln_odds"]])
}

#' @export
scan_kinds.bayescenv_cline <- function(x, table) {
  kinds <- list(cline = table$q_cline)
  if (x$joint) {
    kinds[["likeliest cause"]] <- test_q(scan_tests(x)$any, table)
  }
  kinds
}

#' @export
scan_p_values.bayescenv_cline <- function(x) {
  locus_values(x, function(scan) scan$p)
}

#' @export
scan_plots.bayescenv_cline <- function(x) {
  c("manhattan", "locus", "qq")
}

#' @export
scan_description.bayescenv_cline <- function(x) {
  covariates <- names(x$environment$covariates)
  list(
    title = "Cline scan (this package's own test, which goes beyond the BayeScEnv paper)",
    outline = c(
      Variables = if (x$joint) "compete for each locus",
      Covariates = if (length(covariates) > 0L) toString(covariates),
      Structure = if (x$given_structure) "as given"
    ),
    verdict = describe_learning(x$diagnostics)
  )
}

#' @export
scan_diagnostics.bayescenv_cline <- function(x) {
  structure_diagnostics(x$scans)
}
