# A fit is trusted within these bounds.
largest_rhat <- 1.05
smallest_ess <- 100
largest_error <- 0.02

#' Split R-hat and the effective sample size, as in Gelman et al., Bayesian Data Analysis (2013)
#' @param draws Numeric matrix: a column a chain.
#' @noRd
diagnose <- function(draws) {
  n <- nrow(draws) %/% 2L
  if (n < 6L) {
    return(c(rhat = NA_real_, ess = NA_real_))
  }
  halves <- unname(cbind(utils::head(draws, n), utils::tail(draws, n)))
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

#' A row a variable: the worst `rhat` and `ess` of any beta (`NA` for the quadrature), the largest
#' `error` of any probability (Monte Carlo or numerical), and whether all that is `trusted`
#' @param fit A fit.
#' @noRd
convergence_table <- function(fit) {
  rows <- lapply(fit$scans, function(scan) {
    if (is.null(scan$chains)) {
      error <- scan$accuracy$grid + scan$accuracy$beta
      return(data.frame(rhat = NA_real_, ess = NA_real_, error, trusted = error <= largest_error))
    }
    rhat <- max(scan$populations$rhat)
    ess <- min(scan$populations$ess)
    error <- max(scan$mc_error)
    trusted <- isTRUE(rhat <= largest_rhat && ess >= smallest_ess && error <= largest_error)
    data.frame(rhat, ess, error, trusted)
  })
  cbind(variable = names(fit$scans), do.call(rbind, unname(rows)))
}

#' What to change in an untrusted `fit`, as a string of R code
#' @param table Rows of `convergence_table()`.
#' @noRd
convergence_cure <- function(fit, table) {
  if (fit$method == "quadrature") {
    return("method = \"rjmcmc\"")
  }
  control <- fit$control
  shortfall <- max(2, smallest_ess / table$ess, (table$error / largest_error)^2, na.rm = TRUE)
  draws <- max(signif(2 * shortfall * control$draws, 1L), 1000)
  sprintf("control = scan_control(draws = %.0f, burn_in = %.0f)", draws * control$thin, draws / 5)
}

warn_if_untrusted <- function(fit) {
  table <- convergence_table(fit)
  table <- table[!table$trusted, ]
  if (nrow(table) == 0L) {
    return(invisible())
  }
  rhat <- max(table$rhat)
  ess <- min(table$ess)
  error <- max(table$error)
  warn(
    c(
      if (is_bayescan(fit)) {
        "The scan is not to be trusted yet."
      } else {
        "The scan of {name_some(table$variable)} is not to be trusted yet."
      },
      x = if (fit$method == "rjmcmc" && is.na(rhat)) "It has too few draws to be checked.",
      x = if (isTRUE(rhat > largest_rhat)) "R-hat reaches {round(rhat, 2)}, over {largest_rhat}.",
      x = if (isTRUE(ess < smallest_ess)) {
        "The effective sample size falls to {floor(ess)}, under {smallest_ess}."
      },
      x = if (isTRUE(error > largest_error)) {
        "A probability's error reaches {signif(error, 2)}, over {largest_error}."
      },
      i = "Run it again with {.code {convergence_cure(fit, table)}}."
    ),
    "bayescenv_warning_convergence"
  )
}
