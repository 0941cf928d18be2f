#' Principal axes of the environment
#'
#' Summarises many correlated variables by their first principal components, as the method's paper
#' does for 53 variables of salmon rivers. The result goes straight into [bayescenv()] or
#' [cline_scan()], which scan each axis.
#'
#' @param x A numeric matrix or data frame with a row a population, as [read_env()] gives.
#' @param axes A whole number: how many axes to keep. By default three, or all if there are fewer.
#' @param scale Logical: give every variable the same weight, whatever its units?
#' @return A data frame of class `bayescenv_pca`, with the populations' scores on `PC1`, `PC2` and
#'   so on. Its attribute `"loadings"` is a matrix, variables by axes, and `"variance"` is each
#'   axis's share of the total variance. Each axis points the way of its largest loading.
#' @examples
#' axes <- env_pca(coastal$env, axes = 1)
#' axes
#' attr(axes, "loadings")
#' @export
env_pca <- function(x, axes = NULL, scale = TRUE) {
  check_flag(scale)
  table <- env_table(x, "x")
  table[] <- lapply(table, raw_values)
  pca <- stats::prcomp(check_env_values(table, "x"), scale. = scale, tol = 1e-8)
  available <- ncol(pca$rotation)
  axes <- if (is.null(axes)) min(3L, available) else check_count(axes, 1, available)
  loadings <- pca$rotation[, seq_len(axes), drop = FALSE]
  signs <- apply(loadings, 2L, function(loading) sign(loading[which.max(abs(loading))]))
  scores <- as.data.frame(sweep(pca$x[, seq_len(axes), drop = FALSE], 2L, signs, `*`))
  rownames(scores) <- if (has_row_names(table)) rownames(table)
  structure(
    scores,
    loadings = sweep(loadings, 2L, signs, `*`),
    variance = stats::setNames((pca$sdev^2 / sum(pca$sdev^2))[seq_len(axes)], names(scores)),
    class = c("bayescenv_pca", "data.frame")
  )
}

#' @export
`[.bayescenv_pca` <- function(x, ...) {
  part <- NextMethod()
  if (!is.data.frame(part)) {
    return(part)
  }
  axes <- intersect(names(part), colnames(attr(x, "loadings")))
  structure(
    part,
    loadings = attr(x, "loadings")[, axes, drop = FALSE],
    variance = attr(x, "variance")[axes]
  )
}

#' @export
print.bayescenv_pca <- function(x, ...) {
  loadings <- attr(x, "loadings")
  for (axis in colnames(loadings)) {
    top <- utils::head(order(-abs(loadings[, axis])), 3L)
    cat(
      axis,
      ": ",
      percent(attr(x, "variance")[[axis]]),
      " of the variance; largest loadings ",
      toString(sprintf("%s %.2f", rownames(loadings)[top], loadings[top, axis])),
      "\n",
      sep = ""
    )
  }
  NextMethod()
}
