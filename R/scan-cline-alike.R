# Variables that are alike split a locus's probability in a joint scan, so that none of them may
# reach a candidate's. The likeliest variable therefore takes the probability of those like it.

# The least correlation of two alike variables. It is the usual rule of thumb for collinearity.
alike_correlation <- 0.7

# An alike variable is named beside a candidate's own unless it is this many times less probable.
alike_odds <- 20

#' A logical matrix: which variables of a joint scan `x` are alike, given its covariates
#'
#' Each variable is like itself.
#' @noRd
alike_variables <- function(x) {
  values <- scaled_columns(x$environment$raw)
  abs(stats::cor(qr.resid(covariate_fit(x), values))) >= alike_correlation
}

#' The data frame `table` as a matrix of standard scores
#' @noRd
scaled_columns <- function(table) {
  vapply(table, standard_scores, double(nrow(table)))
}

#' The QR decomposition of a constant and the covariates of a result `x`
#' @noRd
covariate_fit <- function(x) {
  covariates <- x$environment$covariates
  held <- if (!is.null(covariates)) scaled_columns(contrast_columns(covariates))
  qr(cbind(rep(1, length(x$populations)), held))
}

#' Character: each pair of alike variables in a cline scan `x`. Only a joint scan has any.
#' @noRd
alike_pairs <- function(x) {
  if (!x$joint) {
    return(character())
  }
  alike <- alike_variables(x)
  pairs <- which(alike & lower.tri(alike), arr.ind = TRUE)
  sprintf("%s and %s", colnames(alike)[pairs[, 2L]], colnames(alike)[pairs[, 1L]])
}

#' The log probabilities in a joint scan `x`: a row a fitted locus, and a column a variable
#' @noRd
ln_cline_probabilities <- function(x) {
  own <- function(scan) stats::plogis(scan$ln_odds, log.p = TRUE)
  ln <- do.call(cbind, lapply(rival_scans(x), own))
  replace(ln, is.na(ln), -Inf)
}

#' A joint scan `x` in which each of the `scans` has `alike`
#'
#' That is the log odds of the variable or one like it, where it is the likeliest of all; `-Inf`
#' where it is like the likeliest; and its own log odds elsewhere. So the probabilities of a locus
#' still add up to that of any variable.
#' @noRd
add_alike_odds <- function(x) {
  alike <- alike_variables(x)
  ln <- ln_cline_probabilities(x)
  # Rounding must not choose between copies of one variable.
  likeliest <- max.col(ln - 1e-6 * col(ln), "first")
  ln_sum <- function(rows, columns, rest) {
    ln_sum_exp(c(lapply(which(columns), function(k) ln[rows, k]), rest))
  }
  for (variable in names(x$scans)) {
    scan <- x$scans[[variable]]
    like <- alike[, variable]
    odds <- scan$ln_odds
    if (sum(like) > 1L) {
      odds[like[likeliest] & !is.na(odds)] <- -Inf
      own <- which(likeliest == match(variable, colnames(ln)) & !is.na(odds))
      neutral <- stats::plogis(-scan$any[own], log.p = TRUE)
      odds[own] <- ln_sum(own, like, NULL) - ln_sum(own, !like, list(neutral))
    }
    x$scans[[variable]]$alike <- odds
  }
  x
}

#' A logical matrix: whether the loci of a row's variable, taken together, fit a column's as well
#'
#' A joint scan `x` learns each variable's share of the loci, and the slightest lead can win one of
#' two near copies all of them. So this goes by the scores, which know nothing of the shares: half
#' of a squared score is a log likelihood ratio.
#' @param probabilities A matrix with a row a fitted locus, and a column a variable.
#' @noRd
tied_variables <- function(x, probabilities) {
  ln_ratios <- do.call(cbind, lapply(rival_scans(x), function(scan) scan$z^2 / 2))
  totals <- crossprod(probabilities, replace(ln_ratios, is.na(ln_ratios), 0))
  diag(totals) - totals <= log(alike_odds)
}

#' The data frame `rows` of findings of a scan of loci `x`, with `alike` if they are a joint scan's
#' @noRd
name_alike <- function(x, rows) {
  if (!isTRUE(x[["joint"]])) {
    return(rows)
  }
  ln <- ln_cline_probabilities(x)
  is_tied <- tied_variables(x, exp(ln))
  ln <- ln[match(rows$locus, x$markers$loci[x$fitted]), , drop = FALSE]
  # Regions of the test for any variable have none of their own.
  own <- match(rows$variable, colnames(ln))
  least <- ln[cbind(seq_along(own), own)] - log(alike_odds)
  could_be <- ln >= least | is_tied[own, , drop = FALSE]
  named <- could_be & alike_variables(x)[own, , drop = FALSE] & col(ln) != own
  rows$alike <- character(nrow(rows))
  for (row in which(rowSums(named) > 0L)) {
    others <- which(named[row, ])
    rows$alike[row] <- toString(colnames(ln)[others[order(-ln[row, others])]])
  }
  rows
}
