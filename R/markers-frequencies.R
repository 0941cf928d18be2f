#' Allele frequencies by population
#'
#' For markers, the observed frequencies, in the shape that `vegan::rda()` takes. For a fit of
#' dominant markers, or one with `estimate_fis = TRUE`, the posterior mean frequency of each locus's
#' first allele, which for dominant markers is the one that gives the band.
#'
#' @param x Markers, anything that [as_markers()] takes, or a fit.
#' @param ... Not used.
#' @param all_alleles Logical: keep each locus's last allele, whose frequency follows from the rest?
#' @param impute Logical: where a population has no data at a locus, use the frequency in all the
#'   others pooled? Otherwise it is `NA`, which `vegan::rda()` refuses.
#' @param variable A string, or `NULL` for the fit's first variable.
#' @return A numeric matrix with a row a population and a column an allele. Columns are named
#'   `locus.allele`, or by locus alone if every locus has one. For dominant markers, the observed
#'   frequencies are those of the band; for pools, those among the reads; and for genotype
#'   likelihoods, those in the counts that [markers] describes.
#' @examples
#' allele_frequencies(coastal$markers)[1:3, 1:5]
#' @export
allele_frequencies <- function(x, ...) {
  UseMethod("allele_frequencies")
}

#' @rdname allele_frequencies
#' @export
allele_frequencies.default <- function(x, ..., all_alleles = FALSE, impute = TRUE) {
  check_dots_unused(...)
  check_flag(all_alleles)
  check_flag(impute)
  markers <- as_markers(x)
  locus <- rep(seq_along(markers$loci), markers$n_alleles)
  kept <- all_alleles | sequence(markers$n_alleles) < pmax(markers$n_alleles, 2L)[locus]
  counts <- counts_at(markers, which(kept))
  genes <- sum_by_locus(markers)[, locus[kept], drop = FALSE]
  frequencies <- replace(counts / genes, genes == 0L, NA)
  empty <- which(genes == 0L)
  if (impute && length(empty) > 0L) {
    inform("Filled {big_number(length(empty))} frequencies that had no data with the pooled ones.")
    pooled <- colSums(counts) / pmax(colSums(genes), 1)
    frequencies[empty] <- pooled[(empty - 1) %/% nrow(counts) + 1]
  }
  names <- markers$loci[locus[kept]]
  if (anyDuplicated(names)) {
    names <- paste(names, allele_names(markers)[kept], sep = ".")
  }
  dimnames(frequencies) <- list(markers$populations, names)
  frequencies
}
