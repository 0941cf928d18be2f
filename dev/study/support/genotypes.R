#' Individuals' genotypes that add up to simulated markers
#'
#' Simulated loci are unlinked, so dealing each population's genotypes at random among its
#' individuals gives them their true joint distribution.
#' @param markers The markers of `simulate_markers()`.
#' @param individuals Whole numbers, one a population: the sample sizes.
#' @return An integer matrix, individuals by loci, of copies of the second allele.
individual_genotypes <- function(markers, individuals) {
  deal <- function(j) {
    mixed <- markers$heterozygotes[j, ]
    first <- (markers$counts[j, c(TRUE, FALSE)] - mixed) / 2
    second <- (markers$counts[j, c(FALSE, TRUE)] - mixed) / 2
    tally <- rbind(first, mixed, second, individuals[j] - first - mixed - second)
    sorted <- matrix(rep(rep(c(0:2, NA), length(mixed)), tally), individuals[j])
    matrix(sorted[order(col(sorted), stats::runif(length(sorted)))], individuals[j])
  }
  do.call(rbind, lapply(seq_along(individuals), deal))
}

#' A shared set's `data`, with a column for each diploid individual, and each one's `pop`
#'
#' Where it has no genotypes, each population's genes are dealt out at random.
dealt_to_individuals <- function(data) {
  withr::local_seed(1)
  if (!is.null(data$geno)) {
    data$n <- t(2 * !is.na(data$geno))
    data$alt <- t(replace(data$geno, is.na(data$geno), 0))
    return(replace(data, "env", list(data$env_ind)))
  }
  left <- list(alt = data$alt, n = array(data$n, dim(data$alt)))
  data$pop <- rep(seq_len(ncol(left$n)), apply(left$n, 2L, max) %/% 2L)
  data$alt <- data$n <- matrix(0, nrow(left$n), length(data$pop))
  for (i in seq_along(data$pop)) {
    j <- data$pop[i]
    data$n[, i] <- pmin(left$n[, j], 2)
    others <- left$n[, j] - left$alt[, j]
    data$alt[, i] <- stats::rhyper(length(others), left$alt[, j], others, data$n[, i])
    left$alt[, j] <- left$alt[, j] - data$alt[, i]
    left$n[, j] <- left$n[, j] - data$n[, i]
  }
  replace(data, "env", list(if (!is.null(data$env)) as.data.frame(data$env)[data$pop, ]))
}
