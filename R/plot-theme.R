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
  if (!is_placeholder(table$variable)) ggplot2::facet_wrap("variable", ...)
}
