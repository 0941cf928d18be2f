#' One variable's result (see R/scan-fit.R), from the list of its `chains` as Rust returned them
#' @noRd
combine_chains <- function(chains) {
  part <- function(name) lapply(chains, function(chain) chain[[name]])
  mean_of <- function(parts) Reduce(`+`, parts) / length(parts)
  posterior <- mean_of(part("posterior"))
  if (length(chains) > 1L) {
    posterior[, ln_columns] <- ln_mean_exp(lapply(part("posterior"), function(x) x[, ln_columns]))
  }
  mc_error <- sqrt(mean_of(lapply(part("mc_error"), `^`, 2)) / length(chains))
  traces <- c("ln_likelihood", "beta", "fis", "moved", "g", "alpha")
  list(
    posterior = posterior,
    mc_error = mc_error,
    populations = summarise_populations(part("beta"), part("fis")),
    frequencies = if (length(chains[[1L]]$frequencies) > 0L) mean_of(part("frequencies")),
    chains = lapply(chains, function(chain) Filter(length, chain[traces])),
    pilot = chains[[1L]][c("beta_sd", "proposals")]
  )
}

#' @param beta,fis Lists with a matrix for each chain, draws by populations.
#' @noRd
summarise_populations <- function(beta, fis) {
  pooled <- do.call(rbind, beta)
  fst <- stats::plogis(pooled)
  bounds <- apply(fst, 2L, stats::quantile, c(0.025, 0.975), names = FALSE)
  mixing <- vapply(
    seq_len(ncol(pooled)),
    function(j) {
      diagnose(do.call(cbind, lapply(beta, function(chain) chain[, j])))
    },
    c(rhat = 0, ess = 0)
  )
  populations <- data.frame(
    beta = colMeans(pooled),
    fst = colMeans(fst),
    lower = bounds[1L, ],
    upper = bounds[2L, ],
    t(mixing)
  )
  if (length(fis[[1L]]) > 0L) {
    populations$fis <- colMeans(do.call(rbind, fis))
  }
  populations
}
