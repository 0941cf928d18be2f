#' Plot a scan
#'
#' Every plot is a ggplot object, to which you can add themes and layers. Colours are safe for
#' colour-blind readers, and shapes or line types repeat them for printing in grey.
#'
#' @section Types:
#' * `"manhattan"`: q-values along the genome, or in input order where positions are unknown. The
#'   dashed line is the false discovery rate. The axis is compressed towards the top, so that a few
#'   very strong loci do not flatten the rest. Of many loci that would fall on one spot, one is
#'   drawn.
#' * `"fst"`: each locus's Fst against its q-value, marked by its most probable model. For
#'   [bayescan()], significant loci are marked by the sign of alpha.
#' * `"locus"`: allele frequencies against the environment, with 95% intervals for sampling error.
#'   A steady rise or fall is a cline. One allele favoured at both ends suggests plasticity or
#'   stress. Extreme frequencies in both directions at one end are hard to explain by adaptation.
#'   Of several alleles, the one that varies most is shown.
#' * `"populations"`: each population's neutral Fst, with its 95% interval.
#' * `"trace"`: the sampler's draws of the log-likelihood and of each population's Fst.
#' * `"prior"`: the number of candidates as `pi` and `p` vary.
#'
#' The result of [cline_scan()] has the types `"manhattan"` and `"locus"`, and that of
#' [read_results()] has `"manhattan"` and `"fst"`.
#'
#' @param x The result of [bayescenv()], [bayescan()], [cline_scan()] or [read_results()].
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
#' @export
plot.bayescenv_fit <- function(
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
  type <- check_choice(check_string(type), plot_types(x), "type")
  fdr <- check_number(fdr, 0, 1)
  model <- check_model(model, models_of(x))
  x <- keep_variables(x, variable)
  switch(
    type,
    manhattan = plot_manhattan(ranked_loci(x, model), fdr, model, check_count(labels)),
    fst = plot_fst(ranked_loci(x, model), fdr, model, check_count(labels)),
    locus = plot_loci(x, loci, model),
    populations = plot_populations(x),
    trace = plot_trace(x),
    prior = plot_prior(x, fdr, model, pi, p, check_flag(refit))
  )
}

#' @rdname plot.bayescenv_fit
#' @usage NULL
#' @export
plot.bayescenv_cline <- plot.bayescenv_fit

#' @rdname plot.bayescenv_fit
#' @usage NULL
#' @export
plot.bayescenv_results <- plot.bayescenv_fit

plot_types <- function(x) {
  if (is.data.frame(x)) {
    return(c("manhattan", "fst"))
  }
  if (inherits(x, "bayescenv_cline")) {
    return(c("manhattan", "locus"))
  }
  c("manhattan", "fst", "locus", "populations", "trace", "prior")
}

#' A result `x` with only the scans of the character vector `variable`; `NULL` keeps all
#' @noRd
keep_variables <- function(x, variable) {
  if (is.null(variable)) {
    return(x)
  }
  known <- if (is.data.frame(x)) unique(x$variable) else names(x$scans)
  if (!is.character(variable) || length(variable) == 0L || !all(variable %in% known)) {
    abort_argument(variable, "variable", paste("among", name_some(known, 20L)))
  }
  if (is.data.frame(x)) {
    return(x[x$variable %in% variable, ])
  }
  variable <- unique(variable)
  x$scans <- x$scans[variable]
  if (!is.null(x$environment$differentiation)) {
    x$environment$differentiation <- x$environment$differentiation[variable]
    x$environment$transforms <- x$environment$transforms[match(variable, known), ]
  }
  x
}

#' The fitted loci of a result `x`, with the `q` of a `model`, its `score` and each locus's `index`
#' @noRd
ranked_loci <- function(x, model) {
  table <- as.data.frame(x)
  table$variable <- factor(table$variable, unique(table$variable))
  table$index <- sequence(tabulate(table$variable))
  table$q <- table[[paste0("q_", model)]]
  # The C++ programs give their best loci a q-value of 0, which a log scale would lose.
  floor <- min(table$q[table$q > 0], 2e-4, na.rm = TRUE) / 2
  table$score <- -log10(ifelse(table$q > 0, table$q, floor))
  if (anyNA(table$q)) table[!is.na(table$q), ] else table
}

# Okabe and Ito's palette.
plot_colours <- c(grey = "#999999", vermilion = "#D55E00", blue = "#0072B2", dark = "#4D4D4D")

plot_theme <- function() {
  ggplot2::theme_bw() +
    ggplot2::theme(
      panel.grid.minor = ggplot2::element_blank(),
      legend.position = "bottom",
      strip.background = ggplot2::element_rect(fill = "grey95")
    )
}

#' A panel for each variable in the data frame `table`; none for the placeholder of `bayescan()`
#' @param ... Passed to `ggplot2::facet_wrap()`.
#' @noRd
facet_variables <- function(table, ...) {
  if (!all(table$variable == "none")) ggplot2::facet_wrap("variable", ...)
}
