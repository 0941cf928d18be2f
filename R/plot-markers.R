#' @rdname marker_checks
#' @section Plots:
#' * `"overview"`: a histogram of each check that the data allow.
#' * `"samples"`: each sample's missing data and depth, by population, with the worst named. If poor
#'   samples share a population, their faults can look like local adaptation.
#' * `"heterozygotes"`: each locus's Fis along the genome, with the flagged ones marked. A stretch
#'   that stands out may be a sex chromosome.
#' @param type A string: one of the plots below.
#' @export
plot.bayescenv_markers <- function(x, type = c("overview", "samples", "heterozygotes"), ...) {
  check_dots_unused(...)
  type <- check_choice(type, c("overview", "samples", "heterozygotes"))
  checks <- summary(x)
  switch(
    type,
    overview = plot_overview(checks),
    samples = plot_samples(checks),
    heterozygotes = plot_heterozygotes(checks)
  )
}

#' @param checks The markers' summary.
#' @noRd
plot_overview <- function(checks) {
  is_grouped <- !identical(unique(checks$populations$individuals), 1L)
  panels <- list(
    "Samples: % missing" = 100 * checks$samples$missing,
    "Populations: % missing" = if (is_grouped || is.null(checks$samples)) {
      100 * checks$populations$missing
    },
    "Loci: % missing" = 100 * checks$loci$missing,
    "Loci: minor allele freq." = checks$loci$maf,
    "Samples: mean depth" = if (is.null(checks$samples)) {
      checks$populations[["depth"]]
    } else {
      checks$samples[["depth"]]
    },
    "Loci: mean depth" = checks$loci[["depth"]],
    "Individuals: heterozygosity" = if (!is_grouped) checks$populations[["heterozygosity"]],
    "Populations: Fis" = if (is_grouped) checks$populations[["fis"]],
    "Loci: Fis" = checks$loci[["fis"]]
  )
  panels <- Filter(length, lapply(panels, function(values) values[is.finite(values)]))
  table <- do.call(rbind, Map(histogram_bars, panels, factor(names(panels), names(panels))))
  ggplot2::ggplot(table) +
    ggplot2::geom_rect(
      ggplot2::aes(xmin = .data$from, xmax = .data$to, ymin = 0, ymax = .data$count),
      fill = plot_colours[["blue"]]
    ) +
    # A bar of a few among a million has no height.
    ggplot2::geom_rug(
      ggplot2::aes((.data$from + .data$to) / 2),
      table[table$count > 0L, ],
      colour = plot_colours[["dark"]],
      linewidth = 0.3
    ) +
    ggplot2::facet_wrap(
      "panel",
      scales = "free",
      ncol = if (length(panels) > 6L) 4L else 3L - (length(panels) == 4L)
    ) +
    ggplot2::scale_x_continuous(n.breaks = 4L) +
    ggplot2::scale_y_continuous(
      "Number",
      breaks = function(range) unique(round(pretty(range, 3L))),
      labels = big_number,
      expand = ggplot2::expansion(c(0.06, 0.05))
    ) +
    ggplot2::labs(x = NULL, caption = "Ticks mark every bar, however low.") +
    plot_theme()
}

#' The bars of a histogram of the numeric `values`, for one `panel`
#' @noRd
histogram_bars <- function(values, panel) {
  range <- range(values, 0)
  bounds <- pretty(if (diff(range) > 0) range else c(0, 10), 25L)
  bins <- findInterval(values + 1e-9, bounds, all.inside = TRUE)
  data.frame(
    panel,
    from = bounds[-length(bounds)],
    to = bounds[-1L],
    count = tabulate(bins, length(bounds) - 1L)
  )
}

plot_samples <- function(checks) {
  samples <- checks$samples
  if (is.null(samples)) {
    samples <- cbind(sample = checks$populations$population, checks$populations)
  }
  group <- if (is.null(samples[["population"]])) "" else samples$population
  measures <- Filter(
    length,
    list("% missing" = 100 * samples$missing, "Mean depth" = samples[["depth"]])
  )
  rows <- function(values, measure) {
    badness <- if (measure == "% missing") {
      values - stats::median(values)
    } else {
      1 - values / stats::median(values, na.rm = TRUE)
    }
    is_poor <- rank(-badness, ties.method = "first") <= 5L &
      badness > if (measure == "% missing") 10 else 0.5
    data.frame(
      sample = samples$sample,
      population = factor(group, unique(group)),
      measure,
      value = values,
      is_poor
    )
  }
  table <- do.call(rbind, Map(rows, measures, names(measures)))
  table <- table[!is.na(table$value), ]
  # Samples are spread evenly across their population's place, in the order of their source.
  spread <- function(k) (seq_along(k) - 0.5) / length(k) - 0.5
  table$x <- as.integer(table$population) +
    0.7 * stats::ave(numeric(nrow(table)), table$population, table$measure, FUN = spread)
  groups <- levels(table$population)
  is_named <- length(groups) <= most_named && !identical(groups, "")
  ggplot2::ggplot(table, ggplot2::aes(.data$x, .data$value)) +
    ggplot2::geom_point(
      ggplot2::aes(colour = as.integer(.data$population) %% 2L == 1L),
      size = 1.2,
      show.legend = FALSE
    ) +
    name_points(ggplot2::aes(label = .data$sample), table[table$is_poor, ]) +
    ggplot2::scale_colour_manual(
      values = c("TRUE" = plot_colours[["blue"]], "FALSE" = plot_colours[["grey"]])
    ) +
    ggplot2::scale_x_continuous(
      if (is_named) "Population" else "Samples",
      breaks = if (is_named) seq_along(groups),
      labels = if (is_named) groups,
      guide = ggplot2::guide_axis(angle = 90)
    ) +
    ggplot2::facet_grid(rows = "measure", scales = "free_y", switch = "y") +
    ggplot2::expand_limits(y = 0) +
    ggplot2::labs(y = NULL) +
    plot_theme() +
    ggplot2::theme(strip.placement = "outside", strip.background = ggplot2::element_blank())
}

plot_heterozygotes <- function(checks) {
  table <- checks$loci
  if (all(is.na(table[["fis"]]))) {
    abort_unchecked("fis")
  }
  table$index <- seq_len(nrow(table))
  table <- table[!is.na(table$fis), ]
  layout <- genome_layout(table)
  table$x <- layout$x
  is_flagged <- startsWith(table$flags, "heterozygote")
  table$mark <- factor(ifelse(is_flagged, 3L, layout$band), 1:3, c("odd", "even", "flagged"))
  table$variable <- factor("none")
  table$q <- table$p_heterozygotes
  marked_points(table, "x", "fis", c("dark", "grey"), c(16, 16), 3L) +
    ggplot2::geom_hline(yintercept = checks$fis, linetype = "dashed", linewidth = 0.4) +
    layout$scale +
    ggplot2::labs(
      y = quote("F"[IS]),
      caption = "The dashed line is the genome's Fis. Loci above it have fewer heterozygotes."
    ) +
    plot_theme() +
    ggplot2::theme(panel.grid.major.x = ggplot2::element_blank())
}
