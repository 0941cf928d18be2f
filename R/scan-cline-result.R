# What a cline scan says of itself.
#
# Each of its `scans` is as `run_structure_tests()` describes. With `joint`, `ln_odds` is against
# neutrality and the other variables together, and `any` is the log odds of some variable.
# `add_alike_odds()` derives `alike` from those when it is needed.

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
  if (x$format_version == 2L) {
    # Its scans have no `block`, so each locus stands alone, and keeps its q-value.
    x[c("format_version", "shape")] <- list(3L, "linear")
  }
  x
}

#' The q-values of the log odds that the string `odds` names in one `scan` of a cline scan
#' @noRd
cline_q_values <- function(scan, odds) {
  block_q_values(pep_of(scan[[odds]]), scan[["block"]])
}

#' @export
scan_table.bayescenv_cline <- function(x) {
  n_alleles <- x$markers$n_alleles
  names <- allele_names(x$markers)
  before <- (cumsum(n_alleles) - n_alleles)[x$fitted]
  first <- x$scans[[1L]]
  any <- if (x$joint) {
    list(prob_any = stats::plogis(first$any), q_any = cline_q_values(first, "any"))
  }
  locus_table(if (x$joint) add_alike_odds(x) else x, function(scan) {
    own <- list(
      prob_cline = stats::plogis(scan$ln_odds),
      pep_cline = pep_of(scan$ln_odds),
      q_cline = cline_q_values(scan, "ln_odds"),
      allele = names[before + scan$allele],
      slope = scan$slope,
      z = scan$z,
      p_cline = scan$p,
      log10_bf_cline = scan$ln_factor / log(10),
      slope_se = scan$slope_se
    )
    alike <- if (x$joint) {
      list(prob_alike = stats::plogis(scan$alike), q_alike = cline_q_values(scan, "alike"))
    }
    shape <- if (x$shape == "any") list(shape_cline = cline_shape_names[scan$shape])
    block <- replace(block_names(x, scan), is.na(scan$allele), NA)
    c(own, any, alike, list(block_cline = block), shape)
  })
}

#' @export
scan_tests.bayescenv_cline <- function(x) {
  shape <- if (x$shape == "any") "shape_cline"
  shown <- c("locus", "prob_cline", "q_cline", "allele", "slope", shape)
  tests <- list(
    cline = new_test("cline", "q_cline", shown, calibrated = "cline"),
    any = new_test("any variable", "q_any", c(shown, "q_any"), "any", likeliest = "prob_cline"),
    alike = new_test("cline", "q_alike", c(sub("q_cline", "q_alike", shown), "alike"), "alike")
  )
  # With no alike variables, the first and the last are one test.
  if (length(alike_pairs(x)) > 0L) tests[c(3L, 1:2)] else tests[c(TRUE, x$joint, x$joint)]
}

#' @export
scan_findings.bayescenv_cline <- function(x, table, rows) {
  name_alike(x, NextMethod())
}

#' @export
scan_ranks.bayescenv_cline <- function(x, model) {
  odds <- if (model == "cline") "ln_odds" else model
  locus_values(if (model == "alike") add_alike_odds(x) else x, function(scan) -scan[[odds]])
}

#' @export
scan_kinds.bayescenv_cline <- function(x, table) {
  kinds <- list(cline = table[[scan_tests(x)[[1L]]$q]])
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
  alike <- alike_pairs(x)
  if (length(alike) > 3L) {
    alike <- c(alike[1:2], count_of(length(alike) - 2L, "more pair"))
  }
  list(
    title = "Cline scan (this package's own test, which goes beyond the BayeScEnv paper)",
    outline = c(
      Variables = if (x$joint) "compete for each locus",
      Alike = if (length(alike) > 0L) paste(alike, collapse = "; "),
      if (length(alike) > 0L) "a locus that follows one of them counts under the likeliest",
      Covariates = if (length(covariates) > 0L) toString(covariates),
      Shapes = if (x$shape == "any") "linear, at both extremes, or past a threshold",
      describe_neutral(x)
    ),
    verdict = describe_learning(x$diagnostics)
  )
}

#' @export
scan_diagnostics.bayescenv_cline <- function(x) {
  structure_diagnostics(x$scans)
}
