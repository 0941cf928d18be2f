#' @rdname negative_control
#' @export
plot.bayescenv_negative_control <- function(x, ...) {
  check_dots_unused(...)
  plot_control(check_negative_control(x), names(attr(x, "real")))
}

#' The candidates of a negative control `x` beside the real scan's, for some `variables` (names)
#' @noRd
plot_control <- function(x, variables) {
  real <- data.frame(variable = factor(variables, variables), count = attr(x, "real")[variables])
  table <- x[x$variable %in% variables, ]
  table$variable <- factor(table$variable, variables)
  # Runs are sorted and spread, so that the many with no candidate do not hide each other.
  spread <- function(counts) (rank(counts, ties.method = "first") - 0.5) / length(counts) - 0.5
  table$x <- match(table$kind, control_kinds) +
    0.8 * stats::ave(as.double(table$candidates), table$variable, table$kind, FUN = spread)
  top <- max(table$candidates, real$count, 3)
  breaks <- c(0, if (top <= 100) outer(c(1, 2, 5), 10^(0:2)) else c(1, 10^(1:7)))
  ggplot2::ggplot(table, ggplot2::aes(.data$x, log1p(.data$candidates))) +
    ggplot2::geom_hline(
      ggplot2::aes(yintercept = log1p(.data$count), linetype = "the real variable"),
      real,
      colour = plot_colours[["vermilion"]]
    ) +
    ggplot2::geom_point(
      ggplot2::aes(shape = "a made-up variable"),
      colour = plot_colours[["dark"]]
    ) +
    ggplot2::scale_x_continuous(NULL, 1:2, labels = control_kinds, limits = c(0.5, 2.5)) +
    ggplot2::scale_y_continuous(
      paste("Candidates at q <=", control_fdr),
      log1p(breaks),
      labels = big_number(breaks),
      limits = c(0, log1p(top))
    ) +
    ggplot2::scale_linetype_manual(NULL, values = "dashed") +
    ggplot2::labs(shape = NULL) +
    ggplot2::facet_wrap("variable") +
    plot_theme() +
    ggplot2::theme(panel.grid.major.x = ggplot2::element_blank())
}
