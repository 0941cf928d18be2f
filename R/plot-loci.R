#' Allele frequencies of some `loci` against the first variable of a result `x`
#' @param test The result of `choose_test()`.
#' @noRd
plot_loci <- function(x, loci, test) {
  variable <- names(x$scans)[1L]
  x <- keep_variables(x, variable)
  results <- scan_table(x)
  if (is.null(loci)) {
    loci <- utils::head(best_rows(x, test, 1, results)$locus, 6L)
  }
  places <- resolve_index(loci, x$markers$loci, "locus")
  if (length(places) > 100L) {
    abort_argument(loci, "loci", "at most 100 loci")
  }
  panel <- function(i) {
    sample_frequencies(x$markers, i, results[[test$q]][i], results[["allele"]][i])
  }
  table <- do.call(rbind, lapply(places, panel))
  table$panel <- factor(table$panel, unique(table$panel))
  table$population <- factor(x$populations, x$populations)
  table$x <- if (is.null(x$environment)) table$population else x$environment$raw[[variable]]
  reference <- x$environment$transforms$reference
  ggplot2::ggplot(table[table$genes > 0L, ], ggplot2::aes(.data$x, .data$frequency)) +
    (if (!is.null(reference)) ggplot2::geom_vline(xintercept = reference, linetype = "dotted")) +
    ggplot2::geom_pointrange(
      ggplot2::aes(ymin = .data$lower, ymax = .data$upper),
      colour = plot_colours[["blue"]],
      size = 0.25
    ) +
    ggplot2::facet_wrap("panel") +
    ggplot2::coord_cartesian(ylim = 0:1) +
    ggplot2::labs(
      x = if (is.null(x$environment)) "Population" else variable,
      y = traits_of(x$markers$type)$frequency
    ) +
    plot_theme() +
    (if (is.null(x$environment)) ggplot2::guides(x = ggplot2::guide_axis(angle = 90)))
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
  bound <- function(p) stats::qbeta(p, count + 0.5, genes - count + 0.5)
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
