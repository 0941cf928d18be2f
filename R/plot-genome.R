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
  table$kind <- factor(ifelse(table$q <= fdr, 3L, layout$band), 1:3, c("odd", "even", "candidate"))
  table <- mark_survivors(table, fdr, second, c("the paper's test only", "survives calibration"))
  marked_points(table, "x", "score", c("dark", "grey"), c(16, 16), if (!is.null(second)) 3:4) +
    ggplot2::geom_hline(yintercept = -log10(fdr), linetype = "dashed", linewidth = 0.4) +
    name_best(table, fdr, labels) +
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
    kind <- rep(1L, nrow(table))
    # A candidate of both models is marked for the one on the axis.
    for (marked in tests[c("env", "locus", if (test$model == "locus") "locus" else "env")]) {
      kind[which(table[[marked$q]] <= fdr)] <- match(marked$label, kinds)
    }
  }
  table$kind <- factor(kind, 1:3, kinds)
  table$x <- log1p(table$score)
  table <- mark_survivors(table, fdr, tests$calibrated, c(kinds[3L], "survives calibration"))
  marked_points(table, "score", "fst", c("grey", "blue"), c(16, 0), seq_len(nlevels(table$mark))) +
    ggplot2::geom_vline(xintercept = -log10(fdr), linetype = "dashed", linewidth = 0.4) +
    name_best(table, fdr, labels) +
    q_scale(ggplot2::scale_x_continuous, table, fdr, test) +
    ggplot2::scale_y_continuous(quote("F"[ST]), expand = ggplot2::expansion(c(0.04, 0.08))) +
    facet_variables(table) +
    plot_theme()
}
