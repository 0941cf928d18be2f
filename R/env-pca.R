#' Principal axes of the environment
#'
#' Summarises many correlated variables by their first principal components, as the method's paper
#' does for 53 variables of salmon rivers. The result goes straight into [bayescenv()] or
#' [cline_scan()], which scan each axis.
#'
#' A warning names the variables that look like coordinates or codes, since every column counts.
#' `plot()` shows each variable's loading on each axis. `predict()` puts other environments on the
#' same axes, as [genomic_offset()] needs; a second `env_pca()` would give other axes.
#'
#' @param x A numeric matrix or data frame with a row a population, as [read_env()] gives.
#'   For `plot()`, the result of `env_pca()`.
#' @param axes A whole number: how many axes to keep. By default three, or all if there are fewer.
#' @param scale Logical: give every variable the same weight, whatever its units?
#' @return A data frame of class `bayescenv_pca`, with the populations' scores on `PC1`, `PC2` and
#'   so on. Its attribute `"loadings"` is a matrix, variables by axes, and `"variance"` is each
#'   axis's share of the total variance. Each axis points the way of its largest loading.
#'   `predict()` gives a plain data frame of scores, and `plot()` a ggplot object.
#' @examples
#' axes <- env_pca(coastal$env, axes = 1)
#' axes
#' attr(axes, "loadings")
#' plot(axes)
#' head(predict(axes, transform(coastal$env, temperature = temperature + 2)))
#' @export
env_pca <- function(x, axes = NULL, scale = TRUE) {
  check_flag(scale)
  table <- env_table(x, "x")
  table[] <- lapply(table, raw_values)
  pca <- stats::prcomp(check_env_values(table, "x"), scale. = scale, tol = 1e-8)
  available <- ncol(pca$rotation)
  axes <- if (is.null(axes)) min(3L, available) else check_count(axes, 1, available)
  flag_non_environment(table, "they shape the axes", warn, "bayescenv_warning_env")
  loadings <- pca$rotation[, seq_len(axes), drop = FALSE]
  signs <- apply(loadings, 2L, function(loading) sign(loading[which.max(abs(loading))]))
  scores <- as.data.frame(sweep(pca$x[, seq_len(axes), drop = FALSE], 2L, signs, `*`))
  rownames(scores) <- if (has_row_names(table)) rownames(table)
  structure(
    scores,
    loadings = sweep(loadings, 2L, signs, `*`),
    variance = stats::setNames((pca$sdev^2 / sum(pca$sdev^2))[seq_len(axes)], names(scores)),
    centres = pca$center,
    scales = if (scale) pca$scale else rep(1, ncol(table)),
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
    variance = attr(x, "variance")[axes],
    centres = attr(x, "centres"),
    scales = attr(x, "scales")
  )
}

#' @rdname env_pca
#' @param object The result of `env_pca()`.
#' @param newdata A data frame or matrix with the same variables, by name and in the same units.
#' @param ... Not used.
#' @importFrom stats predict
#' @export
predict.bayescenv_pca <- function(object, newdata, ...) {
  check_dots_unused(...)
  loadings <- attr(object, "loadings")
  if (is.null(attr(object, "centres"))) {
    abort_env(c("These axes lack their variables' means.", i = "Run {.fn env_pca} again."))
  }
  table <- env_table(newdata, "newdata")
  columns <- match_names(rownames(loadings), names(table))
  if (anyNA(columns)) {
    abort_env(c(
      "{.arg newdata} lacks {name_some(rownames(loadings)[is.na(columns)])}.",
      i = "Give every variable of the axes, by the same name."
    ))
  }
  values <- do.call(cbind, lapply(table[columns], function(x) as.double(raw_values(x))))
  scores <- as.data.frame(
    scale(values, attr(object, "centres"), attr(object, "scales")) %*% loadings
  )
  rownames(scores) <- if (has_row_names(table)) rownames(table)
  scores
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
