# With more populations than this, a panel names only those that stand out.
most_labelled <- 24L

#' Allele frequencies of some `loci` against the first variable of a result `x`
#' @param test The result of `choose_test()`.
#' @noRd
plot_loci <- function(x, loci, test) {
  variable <- names(x$scans)[1L]
  x <- keep_variables(x, variable)
  if (is.null(loci)) {
    loci <- utils::head(unique(best_rows(x, test, 1)$locus), 6L)
  }
  if (is_regions(x)) {
    return(plot_best_loci(x, loci))
  }
  places <- resolve_index(loci, x$markers$loci, "locus")
  if (length(places) > 100L) {
    abort_argument(loci, "loci", "at most 100 loci")
  }
  results <- scan_table(x)
  panel <- function(i) {
    sample_frequencies(x$markers, i, results[[test$q]][i], results[["allele"]][i])
  }
  table <- do.call(rbind, lapply(places, panel))
  table$panel <- factor(table$panel, unique(table$panel))
  table$population <- factor(x$populations, x$populations)
  table$x <- if (is.null(x$environment)) table$population else x$environment$raw[[variable]]
  table <- table[table$genes > 0L & !is.na(table$x), ]
  reference <- x$environment$transforms$reference
  unit <- if (is_individuals(x$markers)) "Individual" else "Population"
  is_many <- length(x$populations) > most_named
  ggplot2::ggplot(table, ggplot2::aes(.data$x, .data$frequency)) +
    (if (!is.null(reference)) ggplot2::geom_vline(xintercept = reference, linetype = "dotted")) +
    (if (is_many) crowd_layers(table) else population_layers(table)) +
    ggplot2::facet_wrap("panel") +
    ggplot2::scale_y_continuous(breaks = 0:4 / 4, expand = ggplot2::expansion(0.1)) +
    ggplot2::coord_cartesian(ylim = 0:1) +
    ggplot2::labs(
      x = if (is.null(x$environment)) unit else variable,
      y = traits_of(x$markers$type)$frequency,
      caption = locus_caption(reference, is_many, is.numeric(table$x))
    ) +
    plot_theme() +
    (if (is.null(x$environment)) population_axis(is_many))
}

#' The plot of some `loci` in the scan behind a region scan `x`, for its first variable
#' @noRd
plot_best_loci <- function(x, loci) {
  if (is.null(x$markers)) {
    abort(
      "The tables of {.fn read_results} hold no frequencies to plot.",
      "bayescenv_error_argument"
    )
  }
  source <- source_scan(x)
  variable <- names(x$scans)[1L]
  if (!variable %in% names(source$scans)) {
    likeliest <- best_rows(source, x$test, 1)
    variable <- likeliest$variable[match(loci[1L], likeliest$locus, 1L)]
  }
  plot_loci(keep_variables(source, variable), loci, x$test)
}

population_axis <- function(is_many) {
  if (is_many) {
    ggplot2::scale_x_discrete(breaks = NULL)
  } else {
    ggplot2::guides(x = ggplot2::guide_axis(angle = 90))
  }
}

locus_caption <- function(reference, is_many, has_variable) {
  paste(
    c(
      if (!is_many) "Bars: 95% intervals for sampling error.",
      if (is_many) "Points are moved a little, so that fewer overlap.",
      if (is_many && has_variable) "The line joins the means of groups of similar sites.",
      if (!is.null(reference)) {
        paste0(
          "Dotted line: the reference, ",
          format(signif(reference, 3L)),
          ". The scan measures each site's distance from it."
        )
      }
    ),
    collapse = "\n"
  )
}

#' Points with their intervals and, unless the axis has them, their populations' names
#' @noRd
population_layers <- function(table) {
  points <- ggplot2::geom_pointrange(
    ggplot2::aes(ymin = .data$lower, ymax = .data$upper),
    colour = plot_colours[["blue"]],
    size = 0.25,
    linewidth = 0.3
  )
  if (!is.numeric(table$x)) {
    return(points)
  }
  stands_out <- function(one) {
    misfit <- abs(stats::lm.fit(cbind(1, one$x), one$frequency)$residuals)
    one[
      nrow(one) <= most_labelled |
        rank(-misfit, ties.method = "first") <= 4L |
        seq_along(misfit) %in% c(which.min(one$x), which.max(one$x)),
    ]
  }
  named <- do.call(rbind, lapply(split(table, table$panel, drop = TRUE), stands_out))
  list(points, name_points(ggplot2::aes(label = .data$population), named, lift = 0.5, size = 2.2))
}

#' Faint points, and the mean frequencies in up to ten groups along the variable
#' @noRd
crowd_layers <- function(table) {
  points <- ggplot2::geom_point(
    colour = plot_colours[["blue"]],
    alpha = 0.3,
    size = 0.8,
    stroke = 0,
    position = ggplot2::position_jitter(
      if (is.numeric(table$x)) diff(range(table$x)) / 100 else 0,
      0.03,
      seed = 1
    )
  )
  if (!is.numeric(table$x)) {
    return(points)
  }
  group_means <- function(one) {
    group <- ceiling(10 * rank(one$x, ties.method = "max") / nrow(one))
    sums <- rowsum(one$genes * cbind(x = one$x, frequency = one$frequency, genes = 1), group)
    data.frame(panel = one$panel[1L], sums / sums[, "genes"])
  }
  means <- do.call(rbind, lapply(split(table, table$panel, drop = TRUE), group_means))
  colour <- plot_colours[["vermilion"]]
  list(
    points,
    ggplot2::geom_line(data = means, colour = colour),
    ggplot2::geom_point(data = means, colour = colour)
  )
}

#' Each population's frequency of one allele at a `locus` (an index), with Jeffreys' 95% interval
#' @param q Number: the locus's q-value, for the panel's title.
#' @param tested String: the allele that the scan tested; `NULL` or `NA` if it tested none.
#' @noRd
sample_frequencies <- function(markers, locus, q, tested) {
  one <- unpacked_markers(keep_loci(markers, locus))
  genes <- rowSums(one$counts)
  spread <- apply(one$counts / genes, 2L, stats::var, na.rm = TRUE)
  choices <- c(
    match(tested, allele_names(one)),
    if (ncol(one$counts) > 2L) which.max(spread),
    reported_alleles(one)
  )
  allele <- choices[!is.na(choices)][1L]
  count <- one$counts[, allele]
  # A pool's reads are drawn from its genes, which are a sample themselves.
  worth <- if (traits_of(one$type)$unit == "reads") one$genes / (one$genes + genes - 1) else 1
  bound <- function(p) stats::qbeta(p, worth * count + 0.5, worth * (genes - count) + 0.5)
  panel <- paste0(
    one$loci,
    "\n",
    if (is.null(traits_of(one$type)$alleles)) paste0("allele ", allele_names(one)[allele], ", "),
    "q = ",
    format(signif(q, 2L), scientific = isTRUE(q < 1e-3))
  )
  data.frame(
    locus = one$loci,
    panel,
    genes,
    frequency = count / genes,
    lower = ifelse(count == 0L, 0, bound(0.025)),
    upper = ifelse(count == genes, 1, bound(0.975))
  )
}
