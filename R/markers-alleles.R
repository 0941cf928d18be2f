#' The allele that describes each locus of `markers` in a scan's results, as its place in the locus
#'
#' That is the allele that a table of 0, 1 and 2 counted; otherwise the first of two, which for
#' dominant markers is the band; and the commonest of more than two.
#' @noRd
reported_alleles <- function(markers) {
  n_alleles <- markers$n_alleles
  reported <- pmin(n_alleles, 1L + isTRUE(markers[["dosages"]]))
  several <- which(n_alleles > 2L)
  totals <- column_totals(markers, columns_of_loci(n_alleles, several))
  place <- sequence(n_alleles[several])
  reported[several] <- place[order(rep(several, n_alleles[several]), -totals)][place == 1L]
  reported
}

#' A name for each column of the counts; alleles without one are numbered within their locus
#' @noRd
allele_names <- function(markers) {
  shared <- traits_of(markers$type)$alleles
  if (!is.null(shared)) {
    return(rep(shared, length(markers$loci)))
  }
  if (is.null(markers$alleles)) as.character(sequence(markers$n_alleles)) else markers$alleles
}

#' Keep the alleles that were seen and, up to two a locus, the first of the others
#' @noRd
drop_unseen_alleles <- function(markers) {
  if (all(markers$n_alleles <= 2L)) {
    return(markers)
  }
  open <- columns_of_loci(markers$n_alleles, which(markers$n_alleles > 2L))
  seen <- replace(rep(1L, ncol(markers$counts)), open, column_totals(markers, open) > 0)
  kept <- rust_value(rs_kept_alleles(seen, markers$n_alleles))
  markers$alleles <- allele_names(markers)[kept]
  markers$counts <- markers$counts[, kept, drop = FALSE]
  markers$n_alleles <- tabulate(rep(seq_along(markers$n_alleles), markers$n_alleles)[kept])
  markers
}
