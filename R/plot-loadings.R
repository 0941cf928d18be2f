#' @rdname env_pca
#' @export
plot.bayescenv_pca <- function(x, ...) {
  check_dots_unused(...)
  loadings <- attr(x, "loadings")
  if (length(loadings) == 0L) {
    abort_argument(x, "x", "the result of env_pca(), with at least one axis")
  }
  largest <- apply(abs(loadings), 1L, max)
  loadings <- loadings[rank(-largest, ties.method = "first") <= most_named, , drop = FALSE]
  axes <- paste0(colnames(loadings), " (", percent(attr(x, "variance")), ")")
  table <- data.frame(
    variable = factor(rownames(loadings), rownames(loadings)[order(loadings[, 1L])]),
    axis = factor(rep(axes, each = nrow(loadings)), axes),
    loading = as.vector(loadings)
  )
  ggplot2::ggplot(table, ggplot2::aes(.data$loading, .data$variable)) +
    ggplot2::geom_col(fill = plot_colours[["blue"]], width = 0.7) +
    ggplot2::geom_vline(xintercept = 0, linewidth = 0.3) +
    ggplot2::facet_wrap("axis") +
    ggplot2::labs(
      x = "Loading on the axis (its share of the variance)",
      y = NULL,
      caption = if (length(largest) > most_named) {
        paste("The", most_named, "variables that load most")
      }
    ) +
    plot_theme()
}
