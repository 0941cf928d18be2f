# Okabe and Ito's palette.
plot_colours <- c(grey = "#999999", vermilion = "#D55E00", blue = "#0072B2", dark = "#4D4D4D")

plot_theme <- function() {
  ggplot2::theme_bw() +
    ggplot2::theme(
      panel.grid.minor = ggplot2::element_blank(),
      legend.position = "bottom",
      panel.spacing.x = ggplot2::unit(0.9, "lines"),
      plot.margin = ggplot2::margin(6, 12, 6, 6),
      strip.background = ggplot2::element_rect(fill = "grey95")
    )
}

#' A panel for each variable in the data frame `table`; none for the placeholder of `bayescan()`
#' @param ... Passed to `ggplot2::facet_wrap()`.
#' @noRd
facet_variables <- function(table, ...) {
  if (!is_placeholder(table$variable)) ggplot2::facet_wrap("variable", ...)
}

# More names than this do not fit along an axis.
most_named <- 60L

#' A vertical axis for things at 1, 2 and so on, with their `names` or, if too many, a `title`
#' @noRd
ranked_axis <- function(names, title) {
  if (length(names) > most_named) {
    return(ggplot2::scale_y_continuous(title, breaks = NULL))
  }
  ggplot2::scale_y_continuous(
    NULL,
    breaks = seq_along(names),
    labels = names,
    expand = ggplot2::expansion(add = 0.6)
  )
}

#' Points with horizontal intervals from `lower` to `upper`, finer if their `count` is high
#' @param mapping Further aesthetics of the points.
#' @param ... Fixed aesthetics of both.
#' @noRd
interval_layers <- function(count, mapping = NULL, ...) {
  is_many <- count > most_named
  list(
    ggplot2::geom_linerange(
      ggplot2::aes(xmin = .data$lower, xmax = .data$upper),
      alpha = if (is_many) 0.25 else 1,
      linewidth = if (is_many) 0.25 else 0.5,
      ...
    ),
    ggplot2::geom_point(mapping, size = if (is_many) 0.6 else 2, ...)
  )
}

#' A layer that names points, as far as their names do not overlap
#' @param mapping The aesthetic `label`.
#' @param lift Number: how far above its point a name is, if ggrepel is not there to place it.
#' @noRd
name_points <- function(mapping, data = NULL, lift = 0.8, size = 3) {
  if (!requireNamespace("ggrepel", quietly = TRUE)) {
    return(ggplot2::geom_text(mapping, data, vjust = -lift, size = size, check_overlap = TRUE))
  }
  ggrepel::geom_text_repel(
    mapping,
    data,
    size = size,
    seed = 1,
    max.overlaps = Inf,
    max.time = Inf,
    max.iter = 2000L,
    point.size = 2 * lift,
    segment.colour = "grey60",
    segment.size = 0.2,
    min.segment.length = 0.3,
    box.padding = 0.15
  )
}
