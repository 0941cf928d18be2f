# The plots that show how far a fit can be relied on.

plot_populations <- function(fit) {
  table <- population_fst(fit)
  table$variable <- factor(table$variable, unique(table$variable))
  table$population <- stats::reorder(table$population, table$fst)
  ggplot2::ggplot(table, ggplot2::aes(.data$fst, as.integer(.data$population))) +
    interval_layers(nlevels(table$population), colour = plot_colours[["blue"]]) +
    ranked_axis(levels(table$population), "Populations, by Fst") +
    ggplot2::expand_limits(x = 0) +
    ggplot2::labs(x = quote("Neutral" ~ "F"[ST] * ", with 95% interval")) +
    facet_variables(table) +
    plot_theme()
}

plot_trace <- function(fit) {
  chains <- chain_draws(fit)
  sweeps <- draw_sweeps(fit$control)
  rows <- unique(round(seq(1, length(sweeps), length.out = 1000L)))
  # More panels than 24 cannot be read.
  populations <- scanned_populations(fit, names(fit$scans)[1L])
  shown <- populations[rank(fit$scans[[1L]]$populations$ess, ties.method = "first") <= 23L]
  columns <- c("log_likelihood", paste0("fst[", shown, "]"))
  titles <- c("log-likelihood", paste("Fst", shown))
  table <- do.call(
    rbind,
    lapply(seq_along(chains), function(chain) {
      data.frame(
        chain = factor(chain, seq_along(chains)),
        sweep = sweeps[rows],
        parameter = factor(rep(titles, each = length(rows)), titles),
        value = as.vector(chains[[chain]][rows, columns])
      )
    })
  )
  ggplot2::ggplot(table, ggplot2::aes(.data$sweep, .data$value, colour = .data$chain)) +
    ggplot2::geom_line(linewidth = 0.2, show.legend = length(chains) > 1L) +
    ggplot2::scale_colour_viridis_d("Chain", end = 0.8) +
    ggplot2::scale_x_continuous(n.breaks = 3L) +
    ggplot2::facet_wrap("parameter", scales = "free_y") +
    ggplot2::labs(x = "Sweep", y = NULL, subtitle = if (!is_bayescan(fit)) names(fit$scans)[1L]) +
    plot_theme()
}

#' @param pi,p Numeric: the priors to try.
#' @param refit Logical.
#' @noRd
plot_prior <- function(fit, fdr, model, pi, p, refit) {
  if (length(pi) == 0L || length(p) == 0L) {
    abort_argument(NULL, "pi", "numbers, as must p")
  }
  grid <- expand.grid(
    pi = vapply(pi, check_number, 0, 1e-9, 1, "pi"),
    p = if (is_bayescan(fit)) 1 else vapply(p, check_number, 0, 0, 1, "p")
  )
  table <- do.call(
    rbind,
    Map(
      function(pi, p) {
        prior <- replace(fit$prior, c("pi", "p"), list(pi, p))
        other <- if (refit) refit_prior(fit, prior) else reweight_prior(fit, prior)
        called <- function(scan) {
          sum(q_values(1 - exp(scan$posterior[, paste0("ln_", model)])) <= fdr, na.rm = TRUE)
        }
        data.frame(variable = names(fit$scans), pi, p, candidates = vapply(other$scans, called, 0L))
      },
      grid$pi,
      grid$p
    )
  )
  table$variable <- factor(table$variable, names(fit$scans))
  table$p <- factor(table$p)
  ggplot2::ggplot(table, ggplot2::aes(.data$pi, .data$candidates, colour = .data$p)) +
    ggplot2::geom_line(ggplot2::aes(linetype = .data$p), show.legend = !is_bayescan(fit)) +
    ggplot2::geom_point(show.legend = !is_bayescan(fit)) +
    ggplot2::scale_colour_viridis_d(end = 0.75) +
    ggplot2::scale_x_log10(breaks = grid$pi, labels = as.character) +
    ggplot2::scale_y_continuous(breaks = function(range) unique(round(pretty(range)))) +
    ggplot2::expand_limits(y = 0:1) +
    ggplot2::labs(
      x = "pi, the prior probability that a locus is not neutral",
      y = paste("Candidates at q <=", fdr),
      caption = if (!refit) "From the fit's Bayes factors, with population Fst held as fitted"
    ) +
    facet_variables(table) +
    plot_theme() +
    ggplot2::theme(legend.key.width = ggplot2::unit(2.5, "lines"))
}

refit_prior <- function(fit, prior) {
  control <- replace(fit$control, c("checkpoint", "calibrate"), list(NULL, FALSE))
  suppressMessages(update(fit, prior, control = control, progress = FALSE))
}

#' A `fit` with the model probabilities that its Bayes factors give under another `prior`
#' @noRd
reweight_prior <- function(fit, prior) {
  shift <- log(model_priors(prior) / model_priors(fit$prior))
  if (any(shift == Inf, na.rm = TRUE)) {
    abort(
      c(
        "This fit's prior rules a model out, so it has no Bayes factor to reweight.",
        i = "Use {.code refit = TRUE}."
      ),
      "bayescenv_error_argument"
    )
  }
  fit$scans <- lapply(fit$scans, function(scan) {
    ln <- Map(
      `+`,
      ln_probabilities(scan$posterior),
      replace(shift, is.nan(shift), -Inf)[model_names]
    )
    list(posterior = `colnames<-`(do.call(cbind, ln) - ln_mean_exp(ln) - log(3), ln_columns))
  })
  fit
}
