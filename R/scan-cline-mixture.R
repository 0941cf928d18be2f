# The directional test's scores as a mixture. A neutral score is standard normal. A selected one is
# shifted either way by a normal amount. Rare alleles respond less, and seldom form clines, so both
# the shift and the prior odds fall with `evenness`, 4 p (1 - p).
#
# A mixture's parameters: the log prior `odds` at p = 1/2, and their `power` of evenness; the log of
# the shift's root mean square (`size`), and the `angle` that splits it into mean and spread.

# A shift of under three standard errors could not be told from a slightly wider null.
mixture_bounds <- rbind(
  start = c(odds = -5, power = 1.5, size = log(5), angle = 0.3),
  lower = c(-18, 0, log(3), 0),
  upper = c(-1, 9, 4, pi / 2)
)

#' Each locus's log odds of a cline
#' @param z,frequency Numeric, one a locus, with `NA`s for those that cannot be tested.
#' @param mixture The last one that was fitted, or `NULL`.
#' @return A list: `ln_odds`; `z`, rescaled so that neutral loci have variance 1; the `mixture`.
#' @noRd
judge_scores <- function(z, frequency, mixture) {
  evenness <- 4 * frequency * (1 - frequency)
  if (is.null(mixture)) {
    mixture <- c(
      mixture_bounds["start", ],
      level = 2 * log(max(stats::mad(z, 0, na.rm = TRUE), 0.3)),
      rarity = 0
    )
  }
  bins <- bin_scores(abs(z), evenness)
  for (round in 1:2) {
    mixture[colnames(mixture_bounds)] <- fit_mixture(bins, mixture)
    mixture[c("level", "rarity")] <- fit_null_variance(bins, mixture)
  }
  z <- unit_scores(z, evenness, mixture)
  list(
    ln_odds = ln_prior_odds(evenness, mixture) + ln_cline_factor(abs(z), evenness, mixture),
    z = z,
    mixture = mixture
  )
}

#' The `count` of loci in narrow bins, with their mean `z` and `evenness`
#' @noRd
bin_scores <- function(z, evenness) {
  key <- as.integer(pmin(z, 1e3) * 10) * 32L + as.integer(evenness * 20)
  sums <- rowsum(cbind(1, z^2, evenness)[!is.na(key), ], key[!is.na(key)])
  list(count = sums[, 1L], z = sqrt(sums[, 2L] / sums[, 1L]), evenness = sums[, 3L] / sums[, 1L])
}

#' The covariance fixes the null's variance only roughly, and worst for rare alleles
#' @noRd
null_sd <- function(evenness, mixture) {
  exp((mixture[["level"]] + mixture[["rarity"]] * rarity(evenness)) / 2)
}

#' Rare alleles' scores are narrow because they take few values, and stretching them would make
#' tails
#' @noRd
unit_scores <- function(z, evenness, mixture) {
  z / null_sd(evenness, replace(mixture, "rarity", max(mixture[["rarity"]], 0)))
}

rarity <- function(evenness) {
  (1 - evenness)^6
}

ln_prior_odds <- function(evenness, mixture) {
  mixture[["odds"]] + mixture[["power"]] * log(evenness)
}

#' The log Bayes factor of a cline at scores `z` of at least 0
#' @noRd
ln_cline_factor <- function(z, evenness, mixture) {
  size <- exp(mixture[["size"]]) * evenness^0.75
  mean <- size * cos(mixture[["angle"]])
  variance <- 1 + (size * sin(mixture[["angle"]]))^2
  (z^2 - (z - mean)^2 / variance - log(variance)) /
    2 +
    log1p(exp(-2 * z * mean / variance)) -
    log(2)
}

#' The posterior mode of the parameters in `mixture_bounds`
#' @noRd
fit_mixture <- function(bins, mixture) {
  z <- unit_scores(bins$z, bins$evenness, mixture)
  ln_one_plus <- function(ln) -stats::plogis(-ln, log.p = TRUE)
  loss <- function(mixture) {
    prior <- ln_prior_odds(bins$evenness, mixture)
    fit <- ln_one_plus(prior + ln_cline_factor(z, bins$evenness, mixture)) - ln_one_plus(prior)
    (mixture[["power"]] - 1.5)^2 / 10 - sum(bins$count * fit)
  }
  # Odds that an earlier round drove to nothing would have no gradient to come back by.
  start <- replace(mixture[colnames(mixture_bounds)], "odds", max(mixture[["odds"]], -8))
  stats::nlminb(
    start,
    loss,
    lower = mixture_bounds["lower", ],
    upper = mixture_bounds["upper", ]
  )$par
}

#' The `level` and `rarity` of `null_sd()`, by Fisher scoring on the loci that look neutral
#' @noRd
fit_null_variance <- function(bins, mixture) {
  z <- unit_scores(bins$z, bins$evenness, mixture)
  ln_odds <- ln_prior_odds(bins$evenness, mixture) + ln_cline_factor(z, bins$evenness, mixture)
  weights <- bins$count * stats::plogis(-ln_odds) / 2
  design <- cbind(1, rarity(bins$evenness))
  # Standard normal priors hold both near 0 when loci are few.
  information <- crossprod(design, weights * design) + diag(2L)
  for (step in 1:5) {
    now <- mixture[c("level", "rarity")]
    score <- crossprod(design, weights * ((bins$z / null_sd(bins$evenness, mixture))^2 - 1)) - now
    mixture[c("level", "rarity")] <- now + pmax(pmin(solve(information, score), 1), -1)
  }
  mixture[c("level", "rarity")]
}
