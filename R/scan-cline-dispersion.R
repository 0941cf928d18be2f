# Loci differ in their variance for reasons other than a cline. A locus's dispersion, the scatter
# that the variable leaves unexplained, tells by how much. Its variance has an inverse chi-squared
# prior (Smyth 2004, doi:10.2202/1544-6115.1027), and a share of the loci are "wild": more variable
# still, like those under selection by something else.

wild_scale <- 3
wild_degrees <- 8

#' The prior's `degrees` of freedom and `scale`, from the moments of log dispersions, and the `wild`
#' share. Rare alleles are left out, since their dispersions are not chi-squared.
#' @param scores The result of `cline_scores()`.
#' @noRd
dispersion_freedom <- function(scores) {
  evenness <- scores$frequency * (1 - scores$frequency)
  common <- evenness >= min(0.16, stats::quantile(evenness, 0.8, na.rm = TRUE))
  scores <- lapply(scores, `[`, which(common & scores$dispersion > 0))
  half <- (scores$populations - 2) / 2
  logs <- log(scores$dispersion) - digamma(half) + log(half)
  excess <- stats::var(logs) - mean(trigamma(half))
  freedom <- list(degrees = 1e4, scale = 1, wild = 0)
  if (isTRUE(excess > trigamma(500))) {
    gap <- function(half) trigamma(half) - min(excess, trigamma(1))
    half <- stats::uniroot(gap, c(1, 500))$root
    freedom[1:2] <- list(2 * half, exp(mean(logs) + digamma(half) - log(half)))
  }
  factors <- exp(pmin(ln_wild_factor(scores, freedom), 100))
  fit <- function(share) sum(log1p(share * (factors - 1)))
  replace(freedom, "wild", stats::optimize(fit, c(0, 0.2), maximum = TRUE, tol = 1e-5)$maximum)
}

#' The log Bayes factor that each locus is wild
#' @noRd
ln_wild_factor <- function(scores, freedom) {
  own <- scores$populations - 2
  sizes <- seq_len(max(own, 1, na.rm = TRUE))
  # The F density, without the terms that both kinds share.
  ln_density <- function(scale, degrees) {
    constants <- -lbeta(sizes / 2, degrees / 2) - sizes / 2 * log(scale * degrees)
    constants[own] - (own + degrees) / 2 * log1p(own * scores$dispersion / (scale * degrees))
  }
  ln_density(wild_scale * freedom$scale, wild_degrees) - ln_density(freedom$scale, freedom$degrees)
}

#' Each locus's posterior `variance`, and the `degrees` of freedom with which that is known
#' @noRd
locus_variances <- function(scores, freedom) {
  own <- scores$populations - 2
  wild <- stats::plogis(stats::qlogis(freedom$wild) + ln_wild_factor(scores, freedom))
  averaged <- function(part) {
    wild *
      part(wild_scale * freedom$scale, wild_degrees) +
      (1 - wild) * part(freedom$scale, freedom$degrees)
  }
  list(
    variance = averaged(function(scale, degrees) {
      (own * scores$dispersion + degrees * scale) / (own + degrees)
    }),
    degrees = 1 / averaged(function(scale, degrees) 1 / (own + degrees))
  )
}
