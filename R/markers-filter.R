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
#' @param min_depth A whole number, for pools: a pool with fewer reads at a locus is missing there.
#'   Add `max_missing = 0` to remove such loci.
#' @param max_depth For pools: a locus is removed if any pool has more reads, as repeats and
#'   duplications do. One number, or one for each population: in their order, or named.
#' @param min_count A whole number: the fewest genes of the minor allele, over all populations. For
#'   pools this and `min_maf` go by reads.
#' @return The markers that pass.
#' @examples
#' filter_markers(coastal$markers, min_maf = 0.1, max_missing = 0.03)
#' @export
filter_markers <- function(
  markers,
  min_maf = 0,
  max_missing = 1,
  ...,
  biallelic = FALSE,
  min_depth = 1,
  max_depth = Inf,
  min_count = 0
) {
  check_dots_unused(...)
  filters <- c(
    list(
      min_maf = check_number(min_maf, 0, 0.5),
      max_missing = check_number(max_missing, 0, 1),
      biallelic = check_flag(biallelic)
    ),
    check_read_filters(min_depth, max_depth, min_count)
  )
  markers <- as_markers(markers)
  if (markers$type != "pools" && (min_depth > 1 || any(max_depth < Inf))) {
    abort_scan(c(
      "Only pools keep their depths, so these markers cannot be filtered by them.",
      i = "For a VCF's calls, give {.arg min_depth} to {.fn read_markers}."
    ))
  }
  rlang::exec(apply_filters, markers, !!!filters)
}

check_read_filters <- function(min_depth, max_depth, min_count) {
  if (!is.numeric(max_depth) || length(max_depth) == 0L || !isTRUE(all(max_depth >= 1))) {
    abort_argument(max_depth, "max_depth", "one or more numbers of at least 1")
  }
  if (check_count(min_depth) > min(max_depth)) {
    abort_argument(min_depth, "min_depth", "at most `max_depth`")
  }
  list(
    min_depth = check_count(min_depth),
    max_depth = max_depth,
    min_count = check_count(min_count)
  )
}

#' Pooled `markers` without the reads of pools that have fewer than the number `least` at a locus
#' @noRd
drop_shallow_pools <- function(markers, least) {
  depths <- pool_depths(markers)
  shallow <- which(depths > 0L & depths < least)
  # A locus's two columns follow each other.
  first <- shallow + (shallow - 1) %/% nrow(depths) * nrow(depths)
  markers$counts[c(first, first + nrow(depths))] <- 0L
  inform(
    "{big_number(length(shallow))} of the {big_number(length(depths))} depths, by pool and locus,
     were under {least} and were taken as missing."
  )
  markers
}

#' Whether any pool of the `markers` has more reads at each locus than the user's `max_depth`
#' @noRd
is_too_deep <- function(markers, max_depth) {
  most <- match_sizes(max_depth, markers$populations, markers$named_populations, "max_depth")
  colSums(pool_depths(markers) > most) > 0L
}

#' `filter_markers()`, once its arguments are checked
#' @noRd
apply_filters <- function(
  markers,
  min_depth,
  max_depth,
  min_count,
  min_maf = 0,
  max_missing = 1,
  biallelic = FALSE
) {
  if (min_depth > 1L) {
    markers <- drop_shallow_pools(markers, min_depth)
  }
  totals <- marker_totals(markers)
  minor <- totals$genes - totals$commonest
  # The margin keeps a locus that is exactly at a threshold.
  margin <- 1e-12
  fails <- list(
    if (biallelic) totals$observed > 2L,
    if (any(max_depth < Inf)) is_too_deep(markers, max_depth),
    if (max_missing < 1) missing_shares(markers, totals)$locus > max_missing + margin,
    if (min_count > 0L) minor < min_count,
    if (min_maf > 0) minor / pmax(totals$genes, 1) < min_maf - margin
  )
  rules <- c(
    "more than two alleles",
    "too many reads in a pool",
    paste("over", percent(max_missing), "missing"),
    paste("a minor allele count under", min_count),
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
