# A chain is trusted within these bounds, and that of `largest_error`.
largest_rhat <- 1.05
smallest_ess <- 100

#' Split R-hat and the effective sample size, as in Gelman et al., Bayesian Data Analysis (2013)
#' @param draws Numeric matrix: a column a chain.
#' @noRd
diagnose <- function(draws) {
  n <- nrow(draws) %/% 2L
  if (n < 6L) {
    return(c(rhat = NA_real_, ess = NA_real_))
  }
  halves <- matrix(draws[c(seq_len(n), nrow(draws) - n + seq_len(n)), ], n)
  means <- colMeans(halves)
  padded <- rbind(sweep(halves, 2L, means), matrix(0, stats::nextn(2L * n) - n, ncol(halves)))
  covariance <- Re(stats::mvfft(Mod(stats::mvfft(padded))^2, inverse = TRUE))
  covariance <- rowMeans(covariance)[seq_len(n)] / nrow(padded) / n
  within <- covariance[1L] * n / (n - 1)
  total <- covariance[1L] + stats::var(means)
  correlation <- c(1, 1 - (within - covariance[-1L]) / total)
  # Geyer's rule: add pairs of lags while they are positive, and never let them rise.
  pairs <- colSums(matrix(correlation[seq_len(n - n %% 2L)], 2L))
  time <- 2 * sum(cummin(pairs[cumsum(pairs <= 0) == 0L])) - 1
  c(rhat = sqrt(total / within), ess = length(halves) / max(time, 1 / log10(length(halves))))
}

diagnose_chains <- function(scan) {
  rhat <- max(scan$populations$rhat)
  ess <- min(scan$populations$ess)
  error <- max(scan$mc_error)
  trusted <- isTRUE(rhat <= largest_rhat && ess >= smallest_ess && error <= largest_error)
  data.frame(rhat, ess, error, trusted)
}

chain_accuracy <- function(table) {
  sprintf(
    "R-hat up to %.2f, ESS from %.0f, Monte Carlo error %s",
    max(table$rhat),
    min(table$ess),
    describe_error(table)
  )
}

chain_faults <- function(table) {
  rhat <- max(table$rhat)
  ess <- min(table$ess)
  c(
    if (is.na(rhat)) "It has too few draws to be checked.",
    if (isTRUE(rhat > largest_rhat)) sprintf("R-hat reaches %.2f, over %g.", rhat, largest_rhat),
    if (isTRUE(ess < smallest_ess)) {
      sprintf("The effective sample size falls to %.0f, under %g.", floor(ess), smallest_ess)
    },
    error_fault(table)
  )
}

#' Longer chains, with the rest of `control` as it was
#' @noRd
chain_cure <- function(table, control) {
  shortfall <- max(2, smallest_ess / table$ess, (table$error / largest_error)^2, na.rm = TRUE)
  draws <- min(max(signif(2 * shortfall * control$draws, 1L), 1000), 1e8)
  control$draws <- as.integer(draws)
  control$burn_in <- as.integer(max(draws / 5, control$burn_in))
  if (!is.null(control$checkpoint)) {
    # The short run's file would be refused, since it holds other settings.
    control$checkpoint <- sub("([.][[:alnum:]]+)?$", "-longer\\1", control$checkpoint)
  }
  paste("control =", control_call(control, c("draws", "burn_in")))
}
