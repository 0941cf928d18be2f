#' Filter markers
#'
#' Removes loci that are rare or poorly typed, and says how many each rule removed. The method's
#' paper used `min_maf = 0.05`: loci with a rare allele hold little information, and can mislead.
#'
#' @param markers Markers, or anything that [as_markers()] takes.
#' @param min_maf A number from 0 to 0.5: the lowest minor allele frequency, over all populations
#'   pooled. With more than two alleles, all but the commonest count as minor; for dominant markers
#'   it is the frequency of the rarer of band and no band.
#' @param max_missing A number from 0 to 1: the largest share of a locus's genotypes that may be
#'   missing. Where only counts were read, each population's largest sample stands for the whole.
#' @param ... Not used.
#' @param biallelic Logical: remove loci with more than two observed alleles, as the quadrature
#'   needs?
#' @return The markers that pass.
#' @examples
#' filter_markers(coastal$markers, min_maf = 0.1, max_missing = 0.03)
#' @export
filter_markers <- function(markers, min_maf = 0, max_missing = 1, ..., biallelic = FALSE) {
  check_dots_unused(...)
  check_number(min_maf, 0, 0.5)
  check_number(max_missing, 0, 1)
  check_flag(biallelic)
  markers <- as_markers(markers)
  totals <- marker_totals(markers)
  # The margin keeps a locus that is exactly at a threshold.
  margin <- 1e-12
  fails <- list(
    if (biallelic) totals$observed > 2L,
    if (max_missing < 1) missing_shares(markers, totals)$locus > max_missing + margin,
    if (min_maf > 0) (totals$genes - totals$commonest) / pmax(totals$genes, 1) < min_maf - margin
  )
  rules <- c(
    "more than two alleles",
    paste("over", percent(max_missing), "missing"),
    paste("a minor allele frequency under", min_maf)
  )
  kept <- rep(TRUE, length(markers$loci))
  report <- character()
  for (rule in which(lengths(fails) > 0L)) {
    report <- c(report, "*" = paste(big_number(sum(kept & fails[[rule]])), "with", rules[rule]))
    kept <- kept & !fails[[rule]]
  }
  if (!any(kept)) {
    abort(
      c("The filters remove every locus:", report, i = "Loosen them."),
      "bayescenv_error_markers"
    )
  }
  total <- "Kept {big_number(sum(kept))} of {big_number(length(kept))} loci"
  inform(c(paste0(total, if (length(report) > 0L) ", and removed:" else "."), report))
  if (!all(kept)) {
    markers <- keep_loci(markers, which(kept))
  }
  if (biallelic) drop_unseen_alleles(markers) else markers
}
