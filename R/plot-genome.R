# The plots with a point a locus. `table` is the result of `ranked_loci()`.

#' The fitted loci of a result `x`, with the `q` of a `test`, its `score` and each locus's `index`
#' @noRd
ranked_loci <- function(x, test) {
  table <- scan_table(x)
  table$variable <- factor(table$variable, unique(table$variable))
  table$index <- sequence(tabulate(table$variable))
  table$q <- table[[test$q]]
  # The C++ programs give their best loci a q-value of 0, which a log scale would lose.
  floor <- min(table$q[table$q > 0], 2e-4, na.rm = TRUE) / 2
  table$score <- -log10(ifelse(table$q > 0, table$q, floor))
  if (anyNA(table$q)) table[!is.na(table$q), ] else table
}

#' @param test The result of `choose_test()`.
#' @param labels Integer: how many candidates to name.
#' @param second The result of `second_opinion()`.
#' @noRd
plot_manhattan <- function(table, fdr, test, labels, second) {
  layout <- genome_layout(table)
  table$x <- layout$x
  kinds <- c("odd", "even", "candidate")
  kind <- ifelse(table$q <= fdr, 3L, layout$band)
  if (!is.null(second)) {
    kinds <- c(kinds[1:2], "the paper's test only", "survives calibration")
    kind[table[[second$q]] <= fdr] <- 4L
  }
  table$kind <- factor(kind, seq_along(kinds), kinds)
  shown <- thin_points(table, table$x, log1p(table$score), kind > 2L)
  ggplot2::ggplot(shown, ggplot2::aes(.data$x, .data$score)) +
    ggplot2::geom_point(ggplot2::aes(colour = .data$kind, shape = .data$kind, size = .data$kind)) +
    ggplot2::geom_hline(yintercept = -log10(fdr), linetype = "dashed", linewidth = 0.4) +
    name_best(table, fdr, labels) +
    kind_scales(
      kinds,
      c("dark", "grey", "vermilion", "vermilion"),
      c(16, 16, if (!is.null(second)) 2, 17),
      if (!is.null(second)) kinds[3:4]
    ) +
    layout$scale +
    q_scale(ggplot2::scale_y_continuous, table, fdr, test) +
    facet_variables(table, ncol = 1L) +
    plot_theme() +
    ggplot2::theme(panel.grid.major.x = ggplot2::element_blank())
}

#' Each locus's `x` along the genome, its chromosome's alternating `band`, and the axis's `scale`
#' @noRd
genome_layout <- function(table) {
  if (is.null(table$chrom) && is.null(table$pos)) {
    return(list(
      x = table$index,
      band = 1L,
      scale = ggplot2::scale_x_continuous("Locus", labels = big_number)
    ))
  }
  pos <- if (is.null(table$pos)) table$index else table$pos
  chrom <- if (is.null(table$chrom)) character(nrow(table)) else table$chrom
  # Loci without a place are spread over a last, short stretch.
  unplaced <- is.na(chrom) | is.na(pos)
  chrom[unplaced] <- "?"
  pos[unplaced] <- table$index[unplaced] / max(table$index) * max(pos[!unplaced], 1) / 4
  names <- order_chromosomes(unique(chrom))
  if (length(names) == 1L) {
    title <- trimws(paste("Position", if (names != "") paste("on", names)))
    return(list(
      x = pos,
      band = 1L,
      scale = ggplot2::scale_x_continuous(title, labels = big_number)
    ))
  }
  number <- match(chrom, names)
  ranges <- vapply(split(pos, number), range, c(0, 0))
  spans <- ranges[2L, ] - ranges[1L, ]
  gap <- max(sum(spans), 1) / max(length(names) * 10, 200)
  starts <- unname(cumsum(spans + gap) - spans)
  # Hundreds of scaffolds leave no room for names.
  is_wide <- spans + gap >= sum(spans + gap) / 150
  list(
    x = starts[number] + pos - unname(ranges[1L, ])[number],
    band = 2L - number %% 2L,
    scale = ggplot2::scale_x_continuous(
      "Chromosome",
      breaks = unname(starts + spans / 2)[is_wide],
      labels = short_names(names)[is_wide],
      expand = ggplot2::expansion(0.01),
      guide = ggplot2::guide_axis(check.overlap = TRUE)
    )
  )
}

#' Numbered chromosomes in order, then the others as they came
#' @noRd
order_chromosomes <- function(names) {
  stems <- sub("[0-9]+$", "", names)
  numbers <- as_number(substring(names, nchar(stems) + 1L))
  names[order(names == "?", is.na(numbers), match(stems, stems), numbers)]
}

#' Chromosome `names` without a long stem that they all share
#' @noRd
short_names <- function(names) {
  stem <- unique(sub("[0-9]+$", "", names[names != "?"]))
  if (length(stem) == 1L && !stem %in% names) {
    sub("^.*?([0-9]+)$", "\\1", names, perl = TRUE)
  } else {
    names
  }
}

#' One row of `table` for each spot that the numeric `x` and `y` reach, and the best of those
#' that the logical `called` marks
#' @noRd
thin_points <- function(table, x, y, called) {
  if (nrow(table) > 20000L) {
    bin <- function(values, bins) {
      floor(bins * (values - min(values)) / max(diff(range(values)), 1e-9))
    }
    group <- as.integer(table$kind) + 8 * as.integer(table$variable)
    spot <- bin(x, 999) + 1e3 * bin(y, 249) + 1e6 * group
    table <- table[!duplicated(spot) | rank_within(table) <= 5000L & called, ]
  }
  table[order(table$kind), ]
}

#' Each row's rank by q-value within its variable
#' @noRd
rank_within <- function(table) {
  rank <- integer(nrow(table))
  rank[order(table$variable, table$q)] <- sequence(tabulate(table$variable))
  rank
}

#' A layer that names the best `labels` candidates of each variable
#' @noRd
name_best <- function(table, fdr, labels) {
  best <- table[table$q <= fdr, ]
  best <- best[rank_within(best) <= labels, ]
  span <- range(table$x)
  # Names lean away from the nearer edge.
  best$side <- (best$x - span[1L]) / max(diff(span), 1e-9)
  ggplot2::geom_text(
    ggplot2::aes(label = .data$locus, hjust = .data$side),
    best[order(best$q), ],
    vjust = -0.8,
    size = 3,
    check_overlap = TRUE
  )
}

#' Colours, shapes and sizes for the character vector `kinds`
#' @param listed Character: the kinds that the legend shows, where they occur.
#' @noRd
kind_scales <- function(kinds, colours, shapes, listed = kinds) {
  scale <- function(make, values) {
    values <- stats::setNames(values[seq_along(kinds)], kinds)
    make(NULL, values = values, breaks = listed, guide = if (is.null(listed)) "none" else "legend")
  }
  list(
    scale(ggplot2::scale_colour_manual, unname(plot_colours[colours])),
    scale(ggplot2::scale_shape_manual, shapes),
    scale(ggplot2::scale_size_manual, ifelse(shapes == 16, 1, 2))
  )
}

#' An axis of -log10(q), compressed towards its far end
#' @param make A function that makes a continuous scale.
#' @noRd
q_scale <- function(make, table, fdr, test) {
  make(
    bquote(-log[10] * " q-value" ~ .(paste0("(", test$label, ")"))),
    trans = "log1p",
    breaks = c(0, 1, 2, 3, 5, 10, 20, 50, 100, 300),
    limits = c(0, max(table$score, -log10(fdr[fdr > 0]), 2)),
    expand = ggplot2::expansion(c(0.02, 0.18))
  )
}

#' @param tests The result of `scan_tests()`.
#' @noRd
plot_fst <- function(table, fdr, test, labels, tests) {
  if (is.null(tests$env)) {
    kinds <- c("not significant", "balancing or purifying", "diversifying")
    kind <- ifelse(table$q <= fdr, 2L + (table$alpha > 0), 1L)
  } else {
    kinds <- c("not significant", tests$locus$label, tests$env$label)
    kinds <- c(kinds, tests$calibrated$label)
    kind <- rep(1L, nrow(table))
    # A candidate of both models is marked for the one on the axis, or for its calibrated form.
    for (marked in c(tests, list(test), tests[test$calibrated])) {
      kind[which(table[[marked$q]] <= fdr)] <- match(marked$label, kinds)
    }
  }
  table$kind <- factor(kind, seq_along(kinds), kinds)
  table$x <- log1p(table$score)
  shown <- thin_points(table, table$x, table$fst, kind > 2L)
  ggplot2::ggplot(shown, ggplot2::aes(.data$score, .data$fst)) +
    ggplot2::geom_point(ggplot2::aes(colour = .data$kind, shape = .data$kind, size = .data$kind)) +
    ggplot2::geom_vline(xintercept = -log10(fdr), linetype = "dashed", linewidth = 0.4) +
    name_best(table, fdr, labels) +
    kind_scales(
      kinds,
      c("grey", "blue", "vermilion", "vermilion"),
      c(16, 0, if (length(kinds) > 3L) 2, 17)
    ) +
    q_scale(ggplot2::scale_x_continuous, table, fdr, test) +
    ggplot2::scale_y_continuous(quote("F"[ST]), expand = ggplot2::expansion(c(0.04, 0.08))) +
    facet_variables(table) +
    plot_theme()
}
