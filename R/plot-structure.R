#' Plot the structure of the populations
#'
#' @section Types:
#' * `"heatmap"`: the correlation between each pair of populations' drift, in the order of the tree.
#'   Blocks of red are groups of relatives. Unrelated populations are a pale blue, since all are
#'   measured from their common mean.
#' * `"pca"`: the populations on the two main axes of drift. A variable that follows one of these
#'   axes is hard to tell from history.
#' * `"tree"`: the populations joined by the drift between them, by average linkage. It summarises
#'   similarity; under migration it is not a history.
#'
#' @param x The result of [population_structure()].
#' @param type A string: one of the types below.
#' @param ... Not used.
#' @return A ggplot object. With more than 60 populations, their names are left out, and the
#'   heat map's colours are stretched. Of more than 200, it shows the means of groups of neighbours
#'   in the tree.
#' @examples
#' chain <- simulate_markers("hierarchical", loci = 1000, seed = 1, threads = 2)
#' structure <- population_structure(chain$markers, threads = 2)
#' plot(structure)
#' plot(structure, type = "pca")
#' plot(structure, type = "tree")
#' @export
plot.bayescenv_structure <- function(x, type = c("heatmap", "pca", "tree"), ...) {
  check_dots_unused(...)
  covariance <- as.matrix(x)
  named <- nrow(covariance) <= most_named
  switch(
    check_choice(type, c("heatmap", "pca", "tree")),
    heatmap = plot_correlations(covariance, named),
    pca = plot_axes(structure_axes(x), rownames(covariance), named),
    tree = plot_tree(drift_tree(covariance), named)
  )
}

#' The populations of a `covariance` matrix, clustered by half the variance of their differences
#' @noRd
drift_tree <- function(covariance) {
  distances <- outer(diag(covariance), diag(covariance), `+`) / 2 - covariance
  stats::hclust(stats::as.dist(pmax(distances, 0)), "average")
}

#' @param named Logical: show the populations' names?
#' @noRd
plot_correlations <- function(covariance, named) {
  order <- drift_tree(covariance)$order
  correlations <- stats::cov2cor(covariance[order, order])
  # Individuals are far less alike than populations, except to themselves.
  limit <- 1
  if (!named) {
    correlations <- block_means(correlations, 200L)
    limit <- max(stats::quantile(abs(correlations), 0.99, na.rm = TRUE), 1e-9)
    correlations[] <- pmin(pmax(replace(correlations, is.na(correlations), limit), -limit), limit)
  }
  names <- rownames(correlations)
  table <- expand.grid(across = factor(names, names), down = factor(names, rev(names)))
  table$correlation <- as.vector(correlations)
  ggplot2::ggplot(table, ggplot2::aes(.data$across, .data$down, fill = .data$correlation)) +
    ggplot2::geom_raster() +
    ggplot2::scale_fill_gradient2(
      "Correlation",
      low = plot_colours[["blue"]],
      high = plot_colours[["vermilion"]],
      limits = c(-limit, limit) * (1 + 1e-9)
    ) +
    ggplot2::coord_fixed(expand = FALSE) +
    ggplot2::labs(
      x = if (!named) paste(count_of(length(order), "population"), "in the order of the tree"),
      y = NULL
    ) +
    plot_theme() +
    ggplot2::theme(legend.position = "right", panel.grid = ggplot2::element_blank()) +
    ggplot2::guides(
      x = if (named) ggplot2::guide_axis(angle = 90) else ggplot2::guide_none(),
      y = if (named) ggplot2::guide_axis() else ggplot2::guide_none()
    )
}

#' The means off the diagonal of a square matrix `x`, in at most `most` blocks of rows and columns
#' @noRd
block_means <- function(x, most) {
  block <- ceiling(seq_len(nrow(x)) / ceiling(nrow(x) / most))
  diag(x) <- 0
  sizes <- tabulate(block)
  pairs <- tcrossprod(sizes) - diag(sizes)
  replace(rowsum(t(rowsum(x, block)), block) / pairs, pairs == 0, NA)
}

#' @param axes The result of `structure_axes()`.
#' @param populations Character.
#' @noRd
plot_axes <- function(axes, populations, named) {
  table <- data.frame(population = populations, x = axes$scores[, 1L], y = axes$scores[, 2L])
  titles <- paste0("Axis ", 1:2, " (", percent(axes$share[1:2]), " of the drift)")
  ggplot2::ggplot(table, ggplot2::aes(.data$x, .data$y, label = .data$population)) +
    ggplot2::geom_point(
      colour = plot_colours[["blue"]],
      size = if (named) 2 else 1,
      alpha = if (named) 1 else 0.5
    ) +
    (if (named) name_points(NULL)) +
    ggplot2::scale_x_continuous(titles[1L], expand = ggplot2::expansion(0.12)) +
    ggplot2::scale_y_continuous(titles[2L], expand = ggplot2::expansion(0.1)) +
    plot_theme()
}

#' @param tree The result of `stats::hclust()`.
#' @noRd
plot_tree <- function(tree, named) {
  size <- length(tree$order)
  # Tips come first, and then each join in turn.
  children <- ifelse(tree$merge < 0L, -tree$merge, tree$merge + size)
  height <- c(numeric(size), tree$height)
  place <- c(order(tree$order), numeric(size - 1L))
  for (join in seq_len(size - 1L)) {
    place[size + join] <- mean(place[children[join, ]])
  }
  parents <- size + as.vector(row(children))
  branches <- data.frame(
    x = c(height[children], height[parents]),
    xend = height[parents],
    y = place[children],
    yend = c(place[children], place[parents])
  )
  ggplot2::ggplot(branches, ggplot2::aes(.data$x, .data$y, xend = .data$xend, yend = .data$yend)) +
    ggplot2::geom_segment(
      colour = plot_colours[["dark"]],
      lineend = "square",
      linewidth = min(0.5, max(30 / size, 0.1))
    ) +
    ggplot2::scale_x_reverse(
      quote("Drift between populations, close to pairwise" ~ "F"[ST]),
      expand = ggplot2::expansion(c(0.03, 0))
    ) +
    ggplot2::scale_y_reverse(
      NULL,
      breaks = if (named) seq_len(size),
      labels = if (named) tree$labels[tree$order],
      position = "right"
    ) +
    plot_theme() +
    ggplot2::theme(panel.grid.major.y = ggplot2::element_blank())
}
