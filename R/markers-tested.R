#' The frequency of one allele at each of the integer `loci`, populations by loci; `NaN` if no data
#' @param alleles Integer: each one's place in its locus. `NULL` takes `reported_alleles()`.
#' @noRd
tested_frequencies <- function(markers, loci, alleles = NULL) {
  some <- keep_loci(markers, loci)
  if (is.null(alleles)) {
    alleles <- reported_alleles(some)
  }
  columns <- cumsum(some$n_alleles) - some$n_alleles + alleles
  unname(counts_at(some, columns) / sum_by_locus(some))
}
