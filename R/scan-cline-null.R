# The neutral distribution of the directional test's statistic. docs/cline.md gives the reasoning.

# The null model is learned from the loci, so there must be enough of them.
fewest_cline_loci <- 50L

# The statistic lies between ordinary least squares (0), which is best if selection has acted as
# long as drift, and generalised least squares (1), which is best if it is recent.
whitening_power <- 0.25

#' The populations' covariance, and the statistic that suits it (see `Contrast` in structure::cline)
#' @param env Numeric: the standardised variable.
#' @param drift Numeric: each population's variance, as last estimated.
#' @param weights Numeric: how much each locus of the `scan` counts.
#' @noRd
learn_contrast <- function(scan, env, drift, weights, threads) {
  size <- length(env)
  sums <- run_job(rs_variogram(scan, drift, weights, threads))
  distances <- matrix(sums$squares / sums$weights, size)
  # A population with no data gets a sampling variance that leaves it no weight.
  noise <- replace(diag(distances), is.nan(diag(distances)), 1e6)
  diag(distances) <- NA
  distances[is.na(distances)] <- max(mean(distances, na.rm = TRUE), 0, na.rm = TRUE)
  diag(distances) <- 0
  centre <- function(matrix, weights) {
    centring <- diag(size) - outer(rep(1, size), weights / sum(weights))
    centring %*% matrix %*% t(centring)
  }
  omega <- matrix_power(centre(-distances / 2, rep(1, size)), 1)
  drift <- diag(omega)
  root <- 1 / sqrt(drift + noise)
  omega <- centre(omega, root^2)

  # The covariance of the weighted deviations, drawn towards independence when loci are few.
  projection <- diag(size) - tcrossprod(root) / sum(root^2)
  doubt <- size / (size + sum(weights))
  covariance <- (1 - doubt) * (omega + diag(noise)) * tcrossprod(root) + doubt * diag(size)
  covariance <- projection %*% covariance %*% projection
  direction <- matrix_power(covariance, -whitening_power) %*% (root * env)
  explained <- tcrossprod(direction) / sum(direction * covariance %*% direction)
  list(
    drift = drift,
    omega = omega,
    env = env,
    covariate = as.vector(direction) / root,
    residual = matrix_power(covariance, -1) - explained
  )
}

#' A `power` of a symmetric `matrix`, over its positive eigenvalues
#' @noRd
matrix_power <- function(matrix, power) {
  parts <- eigen(matrix, symmetric = TRUE)
  kept <- parts$values > 1e-10 * max(parts$values, 0)
  vectors <- parts$vectors[, kept, drop = FALSE]
  vectors %*% (parts$values[kept]^power * t(vectors))
}

#' Each locus's `Score` (see structure::cline), as a list of columns
#' @noRd
cline_scores <- function(scan, contrast, threads) {
  scores <- run_job(rs_cline_scores(scan, contrast, threads))
  scores[is.nan(scores)] <- NA
  testable <- sum(!is.na(scores[, "statistic"]))
  if (testable < fewest_cline_loci) {
    abort_scan(c(
      "{.fn cline_scan} learns what is neutral from at least {fewest_cline_loci} polymorphic loci
       with data in three populations or more; these markers have {testable}.",
      i = "Use {.fn bayescenv}."
    ))
  }
  as.list(as.data.frame(scores))
}

#' The statistics on the standard normal's scale
#'
#' Frequencies are bounded, so a statistic's tails are those of a beta distribution over its range,
#' which is skewed where the allele is rare and the variable uneven.
#' @param freedom The result of `dispersion_freedom()`.
#' @noRd
normal_scores <- function(scores, freedom) {
  judged <- locus_variances(scores, freedom)
  width <- scores$highest - scores$lowest
  # Counts are whole, so a statistic at its bound stands for a stretch just inside it.
  margin <- 1e-3
  place <- pmin(pmax((scores$statistic - scores$lowest) / width, margin), 1 - margin)
  mean <- -scores$lowest / width
  size <- pmax(-scores$lowest * scores$highest / judged$variance - 1, 1)
  is_high <- which(place > mean)
  place[is_high] <- 1 - place[is_high]
  mean[is_high] <- 1 - mean[is_high]
  z <- stats::qnorm(stats::pbeta(place, mean * size, (1 - mean) * size, log.p = TRUE), log.p = TRUE)
  z <- pmin(z, 0)
  # The kurtosis that the beta lacks is made up by Student's t, whose excess is about 6 / degrees.
  lacking <- (1 - 2 * scores$frequency)^2 * pmax(scores$kurtosis - 3 + 6 / (size + 3), 0)
  degrees <- 1 / (1 / judged$degrees + lacking / 6)
  # Wallace's approximation turns that into a normal score.
  z <- -(8 * degrees + 1) / (8 * degrees + 3) * sqrt(degrees * log1p(z^2 / degrees))
  replace(z, is_high, -z[is_high])
}
