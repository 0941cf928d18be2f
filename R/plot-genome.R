# The plots with a point a locus. `table` is the result of `ranked_loci()`.

#' @param labels Integer: how many candidates to name.
#' @param second The result of `second_opinion()`.
#' @noRd
plot_manhattan <- function(table, fdr, labels, second) {
  layout <- genome_layout(table)
  table$x <- layout$x
  table$kind <- factor(ifelse(table$q <= fdr, 3L, layout$band), 1:3, c("odd", "even", "candidate"))
  table <- mark_survivors(table, fdr, second, c("the paper's test only", "survives calibration"))
  marked_points(table, "x", "score", c("dark", "grey"), c(16, 16), if (!is.null(second)) 3:4) +
    threshold_line(ggplot2::geom_hline, "yintercept", table) +
    name_best(table, fdr, labels) +
    layout$scale +
    score_scale(ggplot2::scale_y_continuous, table) +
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

#' A layer that names the best `labels` candidates of each variable
#' @noRd
name_best <- function(table, fdr, labels) {
  best <- table[table$q <= fdr & !is.na(table$locus), ]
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

#' @param test,tests The results of `choose_test()` and `scan_tests()`.
#' @noRd
plot_fst <- function(table, fdr, test, labels, tests) {
  if (is.null(tests$env)) {
    kinds <- c("not significant", "balancing or purifying", "diversifying")
    kind <- ifelse(table$q <= fdr, 2L + (table$alpha > 0), 1L)
  } else {
    kinds <- c("not significant", tests$locus$label, tests$env$label)
    kind <- rep(1L, nrow(table))
    # A candidate of both models is marked for the one on the axis.
    for (marked in tests[c("env", "locus", if (test$model == "locus") "locus" else "env")]) {
      kind[which(table[[marked$q]] <= fdr)] <- match(marked$label, kinds)
    }
  }
  table$kind <- factor(kind, 1:3, kinds)
  table$x <- compressed(table$score)
  table <- mark_survivors(table, fdr, tests$calibrated, c(kinds[3L], "survives calibration"))
  marked_points(table, "score", "fst", c("grey", "blue"), c(16, 0), seq_len(nlevels(table$mark))) +
    threshold_line(ggplot2::geom_vline, "xintercept", table) +
    name_best(table, fdr, labels) +
    score_scale(ggplot2::scale_x_continuous, table) +
    ggplot2::scale_y_continuous(quote("F"[ST]), expand = ggplot2::expansion(c(0.04, 0.08))) +
    facet_variables(table) +
    plot_theme()
}
