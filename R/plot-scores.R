# What the plots with a point a locus put on their axis of evidence.

#' The fitted loci of a result `x`, with the `q` of a `test`, its `score` and each locus's `index`
#'
#' The score is -log10(q). With no candidate at the number `fdr`, q-values are nearly all alike, so
#' it is the p-value or the Bayes factor instead. The attribute `"axis"` is from `score_axis()`.
#' @noRd
ranked_loci <- function(x, test, fdr) {
  table <- scan_table(x)
  table$variable <- factor(table$variable, unique(table$variable))
  table$index <- sequence(tabulate(table$variable))
  table$q <- table[[test$q]]
  if (is_regions(x)) {
    table$locus <- ifelse(table$region == table$finding, table$region, NA)
  }
  # The C++ programs give their best loci a q-value of 0, which a log scale would lose.
  floor <- min(table$q[table$q > 0], 2e-4, na.rm = TRUE) / 2
  table$score <- -log10(ifelse(table$q > 0, table$q, floor))
  is_empty <- !any(unlist(table[c(test$q, second_opinion(x, test)$q)]) <= fdr, na.rm = TRUE)
  other <- if (is_empty) other_scores(x, test)
  if (!is.null(other)) {
    table$score <- other$scores
  }
  if (anyNA(table$score)) {
    table <- table[!is.na(table$score), ]
  }
  structure(table, axis = score_axis(other$name, table, fdr, test))
}

#' A list of the `scores` of a result `x` that are no q-values, and their `name`; or `NULL`
#' @noRd
other_scores <- function(x, test) {
  # Where variables compete, a p-value can be tiny at a locus that goes to a rival.
  if ("qq" %in% scan_plots(x) && allows_for_structure(test) && !isTRUE(x[["joint"]])) {
    return(list(name = "p-value", scores = -log10(scan_p_values(x))))
  }
  ln_factor <- scan_evidence(x, test$model)$ln_factor
  # Evidence against selection can be any size, and would squeeze the rest.
  if (!all(is.na(ln_factor))) list(name = "Bayes factor", scores = pmax(ln_factor / log(10), -3))
}

#' How to draw the scores of a `table`
#' @param name String: what they are; `NULL` for q-values.
#' @return A list of the `arguments` of its scale, its `threshold` (or `NULL`) and a `caption`.
#' @noRd
score_axis <- function(name, table, fdr, test) {
  label <- paste0("(", test$label, ")")
  if (!is.null(name)) {
    title <- if (name == "p-value") quote(-log[10]) else quote(log[10])
    return(list(
      arguments = list(bquote(.(title) ~ .(name) ~ .(label))),
      caption = sprintf(
        "No candidate at q <= %s (the lowest is %s), so the axis shows the %ss.",
        format(fdr),
        format(signif(min(table$q), 2L)),
        name
      )
    ))
  }
  arguments <- list(
    bquote(-log[10] * " q-value" ~ .(label)),
    breaks = c(0, 1, 2, 3, 5, 10, 20, 50, 100, 300),
    limits = c(0, max(table$score, -log10(fdr[fdr > 0]), 2)),
    expand = ggplot2::expansion(c(0.02, 0.18))
  )
  # ggplot2 3.5 renamed the argument that compresses the far end.
  known <- names(formals(ggplot2::scale_y_continuous))
  arguments[[intersect(c("transform", "trans"), known)[1L]]] <- "log1p"
  list(arguments = arguments, threshold = -log10(fdr))
}

#' The scale of the scores in a `table` from `ranked_loci()`, and their caption
#' @param make A function that makes a continuous scale.
#' @noRd
score_scale <- function(make, table) {
  axis <- attr(table, "axis")
  list(do.call(make, axis$arguments, quote = TRUE), ggplot2::labs(caption = axis$caption))
}

#' The dashed line at the false discovery rate, or `NULL` if the scores are not q-values
#' @param make `ggplot2::geom_hline` or its like.
#' @param intercept String: the name of its argument.
#' @noRd
threshold_line <- function(make, intercept, table) {
  threshold <- attr(table, "axis")$threshold
  if (!is.null(threshold)) {
    do.call(
      make,
      c(stats::setNames(list(threshold), intercept), linetype = "dashed", linewidth = 0.4)
    )
  }
}

#' Where the numeric `scores` fall on an axis that is compressed away from 0
#' @noRd
compressed <- function(scores) {
  sign(scores) * log1p(abs(scores))
}
