# A result that rests on one population says no more than that this population is different.

# This many of the best candidates are looked at.
most_weighed_candidates <- 200L

#' Warn if one population carries the candidates of a `variable` (a string)
#'
#' @param x A scan's result.
#' @param q Numeric: the q-values of its fitted loci, or those of `leading_q_values()`.
#' @param parts_of A function of a matrix of one locus's weighted deviations (populations by
#'   alleles), and of the weights. It gives each population's part in that locus's evidence.
#' @noRd
warn_if_carried <- function(x, variable, q, parts_of) {
  called <- which(q <= 0.05)
  best <- utils::head(called[order(q[called])], most_weighed_candidates)
  if (length(best) == 0L) {
    return(invisible())
  }
  markers <- x$markers
  loci <- x$fitted[best]
  sizes <- markers$n_alleles[loci]
  counts <- counts_at(markers, sequence(sizes, cumsum(markers$n_alleles)[loci] - sizes + 1L))
  shares <- rowMeans(population_shares(counts, sizes, parts_of))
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

#' Each population's share (a row) of the evidence at each of some loci (a column)
#' @param counts A matrix with a column for each allele.
#' @param sizes Integer: each locus's number of alleles.
#' @noRd
population_shares <- function(counts, sizes, parts_of) {
  locus <- rep(seq_along(sizes), sizes)
  by_column <- function(values) rep(values, each = nrow(counts))
  genes <- t(rowsum(t(counts) + 0, locus))
  # A sample counts by its size until drift outweighs sampling, which ten genes or so achieve.
  weights <- genes / (genes + 10)
  frequencies <- counts / pmax(genes, 1)[, locus]
  means <- colSums(weights[, locus] * frequencies) / colSums(weights)[locus]
  deviations <- frequencies - by_column(means)
  alleles <- split(seq_along(locus), locus)
  own <- function(i) parts_of(deviations[, alleles[[i]], drop = FALSE], weights[, i])
  parts <- pmax(vapply(seq_along(sizes), own, numeric(nrow(counts))), 0)
  parts / by_column(pmax(colSums(parts), 1e-300))
}

#' The q-values of the loci that `warn_if_carried()` looks at, and `NA` for the rest
#' @param ln_odds Numeric.
#' @noRd
leading_q_values <- function(ln_odds) {
  # The likely loci are enough if they are many, and if there are none there is no candidate.
  leading <- which(ln_odds > 0)
  if (length(leading) > 0L && length(leading) < most_weighed_candidates) {
    known <- -ln_odds[!is.na(ln_odds)]
    rank <- min(length(known), most_weighed_candidates)
    leading <- which(ln_odds >= -sort(known, partial = rank)[rank])
  }
  replace(rep(NA_real_, length(ln_odds)), leading, q_values(pep_of(ln_odds[leading])))
}
