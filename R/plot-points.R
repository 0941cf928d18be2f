# A point for each locus. `table` has a `variable`, a `q` and a factor `kind` with three levels, of
# which the last is the candidates.

#' The `table` with a `mark`: its `kind`, and a fourth level for loci that pass a `calibrated` test
#' @param calibrated A test, or `NULL` if there is none.
#' @param names Two strings: what the other candidates are then called, and what these are.
#' @noRd
mark_survivors <- function(table, fdr, calibrated, names) {
  table$mark <- table$kind
  if (!is.null(calibrated)) {
    mark <- replace(as.integer(table$kind), which(table[[calibrated$q]] <= fdr), 4L)
    table$mark <- factor(mark, 1:4, c(levels(table$kind)[1:2], names))
  }
  table
}

#' A plot of the columns `x` and `y` (strings) of such a `table`, with triangles for candidates
#' @param colours,shapes Those of the first two marks.
#' @param listed Integer or `NULL`: the marks that the legend shows, where they occur.
#' @noRd
marked_points <- function(table, x, y, colours, shapes, listed) {
  marks <- levels(table$mark)
  shapes <- c(shapes, if (length(marks) > 3L) 2, 17)
  scale <- function(make, values) {
    values <- stats::setNames(values[seq_along(marks)], marks)
    make(
      NULL,
      values = values,
      breaks = marks[listed],
      guide = if (is.null(listed)) "none" else "legend"
    )
  }
  # The axis of scores is compressed towards its far end.
  spots <- lapply(c(x, y), function(name) {
    if (name == "score") compressed(table$score) else table[[name]]
  })
  ggplot2::ggplot(
    thin_points(table, spots[[1L]], spots[[2L]]),
    ggplot2::aes(.data[[x]], .data[[y]])
  ) +
    ggplot2::geom_point(ggplot2::aes(colour = .data$mark, shape = .data$mark, size = .data$mark)) +
    scale(
      ggplot2::scale_colour_manual,
      unname(plot_colours[c(colours, "vermilion", "vermilion")])
    ) +
    scale(ggplot2::scale_shape_manual, shapes) +
    scale(ggplot2::scale_size_manual, ifelse(shapes == 16, 1, 2))
}

#' One row of `table` for each spot that the numeric `x` and `y` reach, and every candidate
#' @noRd
thin_points <- function(table, x, y) {
  if (nrow(table) > 20000L) {
    bin <- function(values, bins) {
      floor(bins * (values - min(values)) / max(diff(range(values)), 1e-9))
    }
    group <- as.integer(table$mark) + 8 * as.integer(table$variable)
    spot <- bin(x, 999) + 1e3 * bin(y, 249) + 1e6 * group
    table <- table[!duplicated(spot) | rank_within(table) <= 5000L & as.integer(table$mark) > 2L, ]
  }
  table[order(table$mark), ]
}

#' Each row's rank by q-value within its variable
#' @noRd
rank_within <- function(table) {
  rank <- integer(nrow(table))
  rank[order(table$variable, table$q)] <- sequence(tabulate(table$variable))
  rank
}
