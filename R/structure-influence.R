# A result that rests on one population says no more than that this population is different.

#' Warn if one population carries the candidates of a `variable` (a string)
#'
#' @param x A scan's result.
#' @param q Numeric: the q-values of its fitted loci.
#' @param parts_of A function of a matrix of one locus's weighted deviations (populations by
#'   alleles), and of the weights. It gives each population's part in that locus's evidence.
#' @noRd
warn_if_carried <- function(x, variable, q, parts_of) {
  best <- utils::head(order(q), min(sum(q <= 0.05, na.rm = TRUE), 200L))
  if (length(best) == 0L) {
    return(invisible())
  }
  markers <- x$markers
  firsts <- cumsum(markers$n_alleles) - markers$n_alleles
  counts <- lapply(x$fitted[best], function(i) {
    counts_at(markers, firsts[i] + seq_len(markers$n_alleles[i]))
  })
  shares <- rowMeans(vapply(counts, population_shares, numeric(ncol(markers)), parts_of))
  carrier <- which.max(shares)
  if (isTRUE(shares[carrier] > 0.5 + 1 / length(shares))) {
    warn(
      c(
        "Population {name_some(x$populations[carrier])} gives {percent(shares[[carrier]])} of the
         evidence at the candidates for {name_some(variable)}.",
        i = "Anything else that sets it apart would do the same. Scan again without it, and see
             which candidates remain."
      ),
      "bayescenv_warning_influence"
    )
  }
}

#' Each population's share of the evidence at a locus with the matrix of `counts`
#' @noRd
population_shares <- function(counts, parts_of) {
  genes <- rowSums(counts)
  # A sample counts by its size until drift outweighs sampling, which ten genes or so achieve.
  weights <- genes / (genes + 10)
  frequencies <- counts / pmax(genes, 1)
  deviations <- sweep(frequencies, 2L, colSums(weights * frequencies) / sum(weights))
  parts <- pmax(parts_of(deviations, weights), 0)
  parts / max(sum(parts), 1e-300)
}
