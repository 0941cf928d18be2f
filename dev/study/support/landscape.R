# Populations on a grid, adapted to two of eight variables, whose fitness in a new climate is known.

#' A set (see sets.R), with the `new_env` and each population's `loss` of log fitness there
#'
#' Each of two traits is the sum of `causal` loci, and is selected towards its own variable. Of the
#' six other variables, four go along with those two, and two are gradients of their own.
#' @param migration Number: the share of immigrants from the four neighbours.
#' @param apart Logical: does each variable change by itself? Otherwise they change together, as
#'   they differ between places.
adapted_landscape <- function(seed, causal, migration, apart, side = 7, loci = 1500, genes = 400) {
  withr::local_seed(seed)
  distance <- as.matrix(stats::dist(expand.grid(seq_len(side), seq_len(side))))
  size <- nrow(distance)
  field <- function(reach) scale(crossprod(chol(exp(-distance / reach)), stats::rnorm(size)))
  blend <- rbind(
    c(1, 0, 0.8, 0, 0.6, 0.5, 0, 0),
    c(0, 1, 0, 0.8, 0.5, -0.6, 0, 0),
    cbind(0, 0, diag(c(0.6, 0.6, 0.6, 0.6, 1, 1)))
  )
  env <- vapply(c(2, 4, 2, 2, 2, 2, 10, 10), field, numeric(size)) %*% blend
  change <- matrix(stats::rnorm(8 * size, sd = 0.7), size) %*% if (apart) diag(8) else blend
  moves <- migration / 4 * (distance == 1)
  diag(moves) <- 1 - rowSums(moves)
  chosen <- seq_len(2 * causal)
  effects <- kronecker(diag(2), rep(1, causal)) * sample(c(-1, 1), 2 * causal, TRUE) * 6 / causal
  p <- matrix(stats::runif(loci, 0.15, 0.85), size, loci, byrow = TRUE)
  traits <- function() (p[, chosen] - 0.5) %*% effects
  for (generation in seq_len(250)) {
    p <- moves %*% p
    pull <- 0.4 * tcrossprod(env[, 1:2] - traits(), effects)
    p[, chosen] <- stats::plogis(stats::qlogis(pmin(p[, chosen], 1)) + pull)
    p[] <- stats::rbinom(p, genes, pmin(p, 1)) / genes
  }
  alt <- t(matrix(stats::rbinom(p, 40, p), size))
  set <- count_set(list(alt = alt, n = 40 + 0 * alt, env = env))
  set$new_env <- set$env + change
  set$loss <- rowSums((env[, 1:2] + change[, 1:2] - traits())^2 - (env[, 1:2] - traits())^2)
  set
}
