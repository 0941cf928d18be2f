#' Plot a scan
#'
#' Every plot is a ggplot object, to which you can add themes and layers. Colours are safe for
#' colour-blind readers, and shapes or line types repeat them for printing in grey.
#'
#' @section Types:
#' * `"manhattan"`: q-values along the genome, or in input order where positions are unknown. The
#'   dashed line is the false discovery rate. The axis is compressed towards the top, so that a few
#'   very strong loci do not flatten the rest. Of many loci that would fall on one spot, one is
#'   drawn. For [bayescenv()], filled triangles are the candidates that survive calibration, and
#'   open ones are the paper's others. `model = "calibrated"` puts `q_calibrated` on the axis.
#'   With no candidate the q-values say little, so the axis shows p-values or Bayes factors.
#' * `"fst"`: each locus's Fst against its q-value, with the candidates of each model at `fdr`
#'   marked. For [bayescan()], candidates are marked by the sign of alpha.
#' * `"locus"`: allele frequencies against the environment, with 95% intervals for sampling error.
#'   A steady rise or fall is a cline. One allele favoured at both ends suggests plasticity or
#'   stress. Extreme frequencies in both directions at one end are hard to explain by adaptation.
#'   A cline scan shows the allele that it tested. Other scans show, of more than two alleles, the
#'   one that varies most. The dotted line of [bayescenv()] is the reference, from which it
#'   measures each environment's distance. Of more than 24 populations only the most unusual are
#'   named; of more than 60, a line joins the means of ten groups along the variable.
#' * `"populations"`: each population's neutral Fst, with its 95% interval.
#' * `"trace"`: the sampler's draws of the log-likelihood and of each population's Fst, for the
#'   23 populations that mix worst if there are more.
#' * `"prior"`: the number of the paper's candidates as `pi` and `p` vary.
#' * `"qq"`: the p-values that allow for structure, against those expected of neutral loci. Most
#'   points should follow the dashed line within the grey band, with the candidates above it at the
#'   right. Points that leave it early mean many selected or linked loci, or structure that the
#'   model misses. Rare alleles pull the points below it.
#'
#' The results of [cline_scan()] and [outlier_scan()] have the types `"manhattan"`, `"locus"` and
#' `"qq"`, and that of [read_results()] has `"manhattan"` and `"fst"`. That of [region_scan()] has
#' `"manhattan"`, with a point a region and a name a finding, and `"locus"`, of their best loci.
#'
#' @param x The result of a scan, or of [read_results()].
#' @param type A string: one of the types below.
#' @param ... Not used.
#' @param fdr A number from 0 to 1: the false discovery rate.
#' @param model A string or `NULL`: whose q-values to show, as in [candidates()].
#' @param variable Character: the variables to show. `NULL` takes all, or for `"locus"` and
#'   `"trace"` the first.
#' @param labels A whole number: how many of each variable's best candidates to name.
#' @param loci Names or numbers: the loci for `"locus"`. `NULL` takes the best six.
#' @param pi,p Numbers from 0 to 1: the priors that `"prior"` tries.
#' @param refit Logical: should `"prior"` fit each prior anew with [update()]? Otherwise it
#'   reweights the fit's Bayes factors, which is instant but holds the populations' Fst where they
#'   are.
#' @return A ggplot object.
#' @examples
#' fit <- bayescenv(coastal$markers, coastal$env["temperature"], method = "quadrature", threads = 2)
#' plot(fit)
#' plot(fit, type = "locus")
#' plot(fit, type = "fst") + ggplot2::theme(legend.position = "right")
#' @importFrom rlang .data
#' @name plot.bayescenv_fit
#' @aliases plot.bayescenv_cline plot.bayescenv_results
#' @export
plot.bayescenv_scan <- function(
  x,
  type = "manhattan",
  ...,
  fdr = 0.05,
  model = NULL,
  variable = NULL,
  labels = 5,
  loci = NULL,
  pi = c(0.01, 0.02, 0.05, 0.1, 0.2, 0.5),
  p = c(0, 0.25, 0.5, 0.75),
  refit = FALSE
) {
  check_dots_unused(...)
  x <- as_scan(x)
  type <- check_choice(check_string(type), scan_plots(x), "type")
  fdr <- check_number(fdr, 0, 1)
  test <- choose_test(x, model)
  x <- keep_variables(x, variable)
  second <- second_opinion(x, test)
  switch(
    type,
    manhattan = plot_manhattan(ranked_loci(x, test, fdr), fdr, check_count(labels), second),
    fst = plot_fst(ranked_loci(x, test, fdr), fdr, test, check_count(labels), scan_tests(x)),
    locus = plot_loci(x, loci, test),
    populations = plot_populations(x),
    trace = plot_trace(x),
    prior = plot_prior(x, fdr, sub("calibrated", "env", test$model), pi, p, check_flag(refit)),
    qq = plot_qq(x, fdr)
  )
}
