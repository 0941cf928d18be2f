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
