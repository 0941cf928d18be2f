#' The results of a scan, locus by locus
#'
#' @param x The result of [bayescenv()] or [bayescan()].
#' @param row.names,optional,... Not used.
#' @return A data frame with a row for each variable and locus, the loci in their input order. Loci
#'   that were left out of the fit have `NA`s.
#'
#' | column | meaning |
#' |---|---|
#' | `variable`, `locus` | names |
#' | `chrom`, `pos` | position, if the markers have it |
#' | `prob_neutral`, `prob_env`, `prob_locus` | posterior probability of each model |
#' | `pep_env`, `pep_locus` | posterior error probability: 1 minus the model's probability |
#' | `q_env`, `q_locus` | q-value: the mean PEP of all loci whose PEP is at most this one's |
#' | `g`, `alpha` | effects, averaged over models; an absent effect counts as 0 |
#' | `fst` | Fst, averaged over models and populations |
#' | `log10_bf_env`, `log10_bf_locus` | Bayes factor against the neutral model, as a logarithm |
#' | `mc_error_env`, `mc_error_locus` | Monte Carlo standard error of the probability |
#'
#' A Bayes factor is `NA` if the prior rules either model out. The quadrature's Monte Carlo errors
#' are 0. PEPs stop at 2e-308, the smallest ordinary number; Bayes factors go on.
#' @examples
#' fit <- bayescenv(coastal$markers, coastal$env["temperature"], method = "quadrature", threads = 2)
#' head(as.data.frame(fit))
#' @export
as.data.frame.bayescenv_fit <- function(x, row.names = NULL, optional = FALSE, ...) {
  locus_table(check_fit(x), function(scan) locus_columns(scan, x$prior))
}

#' A row for each variable and locus of a result `x`
#' @param columns_of A function of one of its `scans`, giving a list of columns over the fitted
#'   loci.
#' @noRd
locus_table <- function(x, columns_of) {
  markers <- x$markers
  rows <- fitted_rows(x)
  parts <- lapply(unname(x$scans), function(scan) {
    columns <- columns_of(scan)
    if (anyNA(rows)) lapply(columns, function(column) column[rows]) else columns
  })
  labels <- Filter(length, list(locus = markers$loci, chrom = markers$chrom, pos = markers$pos))
  columns <- c(labels, parts[[1L]])
  if (length(parts) > 1L) {
    columns <- c(lapply(labels, rep, length(parts)), do.call(Map, c(list(c), parts)))
  }
  list2DF(c(list(variable = rep(names(x$scans), each = length(rows))), columns))
}

#' Each locus's place among the fitted ones of a result `x`, or `NA`
#' @noRd
fitted_rows <- function(x) {
  replace(rep(NA_integer_, length(x$markers$loci)), x$fitted, seq_along(x$fitted))
}

#' The numeric columns of one member of a fit's `scans`, under its `prior`
#' @noRd
locus_columns <- function(scan, prior) {
  column <- function(name) unname(scan$posterior[, name])
  ln <- ln_probabilities(scan$posterior)
  probability <- lapply(ln, exp)
  # Adding the other models' probabilities keeps digits that 1 - P would lose.
  pep <- function(rival) {
    pmin(pmax(probability$neutral + probability[[rival]], .Machine$double.xmin), 1)
  }
  priors <- model_priors(prior)
  log10_bf <- function(model) {
    ln_odds <- log(priors[[model]] / priors[["neutral"]])
    if (!is.finite(ln_odds)) {
      return(rep(NA_real_, length(ln$neutral)))
    }
    (ln[[model]] - ln$neutral - ln_odds) / log(10)
  }
  mc_error <- function(model) {
    if (is.null(scan$mc_error)) numeric(length(ln$neutral)) else unname(scan$mc_error[, model])
  }
  pep_env <- pep("locus")
  pep_locus <- pep("env")
  list(
    prob_neutral = probability$neutral,
    prob_env = probability$env,
    prob_locus = probability$locus,
    pep_env = pep_env,
    q_env = q_values(pep_env),
    pep_locus = pep_locus,
    q_locus = q_values(pep_locus),
    g = column("g"),
    alpha = column("alpha"),
    fst = column("fst"),
    log10_bf_env = log10_bf("env"),
    log10_bf_locus = log10_bf("locus"),
    mc_error_env = mc_error("env"),
    mc_error_locus = mc_error("locus")
  )
}

#' @export
candidates.bayescenv_fit <- function(fit, fdr = 0.05, model = NULL, ...) {
  check_dots_unused(...)
  check_fit(fit)
  model <- check_model(model, models_of(fit))
  table <- as.data.frame(fit)
  # The log odds against the model rank loci even where their PEPs have reached the floor.
  against <- unlist(lapply(unname(fit$scans), function(scan) {
    ln <- function(name) scan$posterior[, paste0("ln_", name)]
    rivals <- ln_mean_exp(lapply(setdiff(model_names, model), ln))
    (rivals - ln(model))[fitted_rows(fit)]
  }))
  best_rows(table, table[[paste0("q_", model)]], against, fdr)
}

#' The neutral Fst of each population
#'
#' A population's Fst measures how far drift has taken it from the pool of migrants that all
#' populations share. It is estimated from all loci, with the outliers' effects set apart.
#'
#' @param fit The result of [bayescenv()] or [bayescan()].
#' @return A data frame with a row for each variable and population: `variable`, `population`, the
#'   posterior mean `fst`, the bounds `lower` and `upper` of its 95% interval and, with
#'   `scan_control(estimate_fis = TRUE)`, the posterior mean `fis`.
#' @examples
#' population_fst(bayescan(coastal$markers, method = "quadrature", threads = 2))
#' @export
population_fst <- function(fit) {
  check_fit(fit)
  columns <- c("fst", "lower", "upper", if (fit$likelihood == "genotypes") "fis")
  rows <- Map(
    function(variable, scan) {
      data.frame(
        variable,
        population = fit$populations,
        scan$populations[columns],
        row.names = NULL
      )
    },
    names(fit$scans),
    fit$scans
  )
  do.call(rbind, unname(rows))
}
