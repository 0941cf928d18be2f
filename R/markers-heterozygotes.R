# Heterozygotes against Hardy-Weinberg proportions. Each population is judged by its own allele
# frequencies, so that differences between populations do not look like a deficit.

#' The tallies of heterozygotes at the integer `loci`, or `NULL` unless diploid genotypes were read
#' @return A list of data frames, for the `loci` and the `populations`: the diploids `typed`, the
#'   heterozygotes `observed` and `expected`, and the `variance`.
#' @noRd
tally_heterozygotes <- function(markers, loci = seq_along(markers$loci)) {
  is_packed <- is.raw(markers$counts) && any(markers$genes == 2L)
  if (markers$type != "codominant" || is.null(markers$heterozygotes) && !is_packed) {
    return(NULL)
  }
  data <- list(groups = mating_groups(markers), heterozygotes = markers$heterozygotes)
  lapply(run_job(rs_heterozygotes(c(locus_data(markers, as.integer(loci)), data))), as.data.frame)
}

#' The group (from 1) that each population is taken to mate at random in
#'
#' Individuals are grouped by their sites, if those are known and have a few each.
#' @noRd
mating_groups <- function(markers) {
  if (!is_individuals(markers)) {
    return(seq_along(markers$populations))
  }
  sites <- individual_sites(markers)
  if (length(sites) > 2L * length(unique(sites))) match(sites, sites) else rep(1L, ncol(markers))
}

#' Fis from a data frame of such `tallies`; `NA` where no heterozygote is expected
#' @noRd
fis_of <- function(tallies) {
  ifelse(tallies$expected > 1e-9, 1 - tallies$observed / tallies$expected, NA_real_)
}

#' The Fis of the genome as a whole, from the `tallies` of its loci. Inbreeding raises it.
#' @noRd
usual_fis <- function(tallies) {
  1 - sum(tallies$observed) / max(sum(tallies$expected), 1e-9)
}

#' The two-sided p-values of the `tallies`, against the number `usual` (the genome's Fis)
#' @noRd
heterozygote_p <- function(tallies, usual) {
  inbreeding <- min(max(usual, 0), 0.99)
  variance <- (1 - inbreeding^2) *
    tallies$variance +
    2 * inbreeding * (1 - inbreeding) * tallies$expected
  lack <- (1 - inbreeding) * tallies$expected - tallies$observed
  # Heterozygotes go in twos, and a rare allele's homozygotes are nearer to Poisson than to normal.
  deficit <- stats::pgamma(variance / 4, variance / 4 + pmax(lack, 0) / 2)
  excess <- stats::pnorm((lack + 1) / sqrt(variance))
  replace(pmin(2 * ifelse(lack > 0, deficit, excess), 1), variance < 1e-9, 1)
}
