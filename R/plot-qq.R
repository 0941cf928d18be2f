#' The p-values of a result `x` against those that neutral loci would have
#' @noRd
plot_qq <- function(x, fdr) {
  table <- scan_table(x)
  table$variable <- factor(table$variable, unique(table$variable))
  table$q <- table[[calibrated_test(x, choose_test(x, NULL))$q]]
  table$p <- scan_p_values(x)
  table <- table[!is.na(table$p), ]
  table <- table[order(table$variable, table$p), ]
  sizes <- tabulate(table$variable)
  table$expected <- -log10(sequence(sizes) / rep(sizes + 1, sizes))
  # The floor keeps a few very strong loci from flattening the rest.
  top <- 3 * max(table$expected)
  table$observed <- pmin(-log10(table$p), top)
  table$mark <- factor(1L + 2L * (table$q <= fdr), 1:3, c("not significant", "", "candidate"))
  band <- ggplot2::geom_ribbon(
    ggplot2::aes(.data$expected, ymin = .data$lower, ymax = .data$upper),
    null_band(sizes, levels(table$variable)),
    alpha = 0.15,
    inherit.aes = FALSE
  )
  marked_points(table, "expected", "observed", c("dark", "dark"), c(16, 16), c(1L, 3L)) +
    band +
    ggplot2::geom_abline(linetype = "dashed", linewidth = 0.4) +
    ggplot2::labs(
      x = quote("Expected of neutral loci," ~ -log[10] ~ "p"),
      y = quote("Observed," ~ -log[10] ~ "p"),
      caption = if (any(table$observed == top)) "The highest points lie above the plot's range."
    ) +
    facet_variables(table) +
    plot_theme()
}

#' Where 95% of neutral, unlinked loci fall at each rank, for the integer `sizes` of `variables`
#' @noRd
null_band <- function(sizes, variables) {
  band <- function(size, variable) {
    rank <- unique(round(exp(seq(0, log(size), length.out = 100L))))
    bound <- function(p) -log10(stats::qbeta(p, rank, size + 1 - rank))
    data.frame(
      variable = factor(variable, variables),
      expected = -log10(rank / (size + 1)),
      lower = bound(0.975),
      upper = bound(0.025)
    )
  }
  do.call(rbind, Map(band, sizes[sizes > 0L], variables[sizes > 0L]))
}
