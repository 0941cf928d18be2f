# With enough reads every site shows a second allele. One that is only misread is as monomorphic as
# a locus with one counted allele. Kept, such sites raise the populations' Fst and distort their
# covariance, and null loci, which vary, are no yardstick for them.

# The share of the loci that are kept that may be such sites.
most_error_sites <- 0.01

#' The integer `loci` of `markers`, but for those whose rarer allele may be only sequencing errors
#' @noRd
without_error_sites <- function(markers, loci) {
  kept <- loci[is_beyond_errors(markers, loci)]
  left_out <- length(loci) - length(kept)
  if (length(kept) == 0L) {
    abort_scan(c(
      "No locus varies more than sequencing errors explain, so there is nothing to scan.",
      i = "Check how the markers were read and filtered, with {.code summary(markers)}."
    ))
  }
  if (left_out > 0L) {
    inform(
      "Left out {big_number(left_out)} {cli::qty(left_out)}{?locus/loci} whose rarer allele may be
       only sequencing errors; {?its row holds/their rows hold} {.code NA}."
    )
  }
  kept
}

#' Whether each of the integer `loci` of `markers` varies more than sequencing errors explain
#' @noRd
is_beyond_errors <- function(markers, loci) {
  error_p <- switch(markers$type, pools = pool_error_p, likelihoods = likelihood_error_p)
  if (is.null(error_p)) {
    return(rep(TRUE, length(loci)))
  }
  totals <- marker_totals(markers)
  # Errors do not reach this share of the reads or genes, so common alleles need no test.
  is_rare <- (1 - totals$commonest / totals$genes)[loci] < 0.1 + sum(markers$error_rate)
  p <- numeric(length(loci))
  for (places in in_blocks(which(is_rare), markers)) {
    p[places] <- error_p(keep_loci(markers, loci[places]))
  }
  stats::p.adjust(p, "BH") <= most_error_sites
}

#' Whether the first allele is the rarer one at each locus of `markers` with two
#' @noRd
is_first_rarer <- function(markers) {
  totals <- column_totals(markers, seq_len(ncol(markers$counts)))
  totals[c(TRUE, FALSE)] < totals[c(FALSE, TRUE)]
}

#' Each locus's p-value against no pool of `markers` holding its rarer allele
#' @noRd
pool_error_p <- function(markers) {
  error <- markers$error_rate
  depths <- pool_depths(markers)
  rarer <- markers$counts[, 2L * seq_along(markers$loci) - is_first_rarer(markers), drop = FALSE]
  tail <- function(reads, depth) stats::pbinom(reads - 1, depth, error, lower.tail = FALSE)
  spread <- tail(colSums(rarer), colSums(depths))
  private <- do.call(pmin, asplit(array(tail(rarer, depths), dim(rarer)), 1L)) * nrow(rarer)
  # Deep pools have too many errors for a rate that is set a little low. But their reads still lie
  # nearer to no copy of the allele than to one.
  fits_copy <- rarer > depths * (error + (0.5 - error) / markers$genes)
  ifelse(colSums(fits_copy) > 0L, pmin(2 * pmin(spread, as.vector(private)), 1), 1)
}

#' The same for genotype likelihoods
#'
#' If no population has the allele, a Bayes factor for its presence averages 1 at most, so its
#' inverse is a p-value. This one gives each population one copy with some chance.
#' @noRd
likelihood_error_p <- function(markers) {
  ratios <- one_copy_ratios(markers)
  chances <- 2^-seq_len(ceiling(log2(nrow(ratios))) + 1L)
  ln_factors <- lapply(chances, function(chance) colSums(log1p(chance * (ratios - 1))))
  pmin(exp(-ln_mean_exp(ln_factors)), 1)
}

#' The likelihood of one copy of the rarer allele over that of none, populations by loci
#'
#' Rust's `CountLikelihood::write()` defines the 16-bit numbers: a population's genes, the first
#' count that has a value and how many do, and then the values, as -4096 times their logs.
#' @noRd
one_copy_ratios <- function(markers) {
  stored <- markers$likelihoods
  numbers <- readBin(stored$bytes, "integer", length(stored$bytes), 2L, FALSE, "little")
  at <- (cumsum(as.double(stored$sizes)) - stored$sizes) / 2
  is_first <- is_first_rarer(markers)
  ratios <- matrix(1, ncol(markers), nrow(markers))
  for (population in seq_len(ncol(markers))) {
    genes <- numbers[at + 1]
    size <- numbers[at + 3]
    likelihood <- function(copies) {
      place <- ifelse(is_first, copies, genes - copies) - numbers[at + 2] + 1
      ifelse(place >= 1 & place <= size, exp(-numbers[at + 3 + pmax(place, 1)] / 4096), 0)
    }
    # Where none is too unlikely to be stored, the allele is surely there.
    none <- likelihood(0)
    ratios[population, genes > 0] <- ifelse(none > 0, likelihood(1) / none, 1e300)[genes > 0]
    at <- at + 3 + size
  }
  ratios
}
