#' Filter markers
#'
#' Removes loci that are rare, poorly typed or close together, and says how many each rule removed.
#' The method's paper used `min_maf = 0.05`: loci with a rare allele hold little information, and
#' can mislead. To choose the other limits, look at the [checks of the data][marker_checks] first.
#'
#' The scans allow for linkage, so they need no thinning, and thinning may discard the selected
#' locus. Thin for [population_structure()], or for programs that need unlinked loci.
#'
#' @param markers Markers, or anything that [as_markers()] takes.
#' @param min_maf A number from 0 to 0.5: the lowest minor allele frequency, over all populations
#'   pooled. With more than two alleles, all but the commonest count as minor; for dominant markers
#'   it is the frequency of the rarer of band and no band.
#' @param max_missing A number from 0 to 1: the largest share of a locus's genotypes that may be
#'   missing. Where only counts were read, each population's largest sample stands for the whole.
#' @param ... Not used.
#' @param biallelic Logical: remove loci with more than two observed alleles?
#' @param min_depth A whole number, for pools: a pool with fewer reads at a locus is missing there.
#'   Add `max_missing = 0` to remove such loci.
#' @param max_depth For pools: a locus is removed if any pool has more reads, as repeats and
#'   duplications do. One number, or one for each population: in their order, or named.
#' @param min_count A whole number: the fewest genes of the minor allele, over all populations. For
#'   pools this and `min_maf` go by reads.
#' @param max_missing_within A number from 0 to 1: the largest share that may be missing in any one
#'   population.
#' @param min_mean_depth,max_mean_depth Numbers: the limits of a locus's mean reads a sample or
#'   pool. A locus whose depth is not known is kept.
#' @param max_heterozygosity A number from 0 to 1: the largest share of heterozygotes.
#' @param min_fis,max_fis Numbers from -1 to 1: the limits of a locus's Fis within populations. Low
#'   values mean too many heterozygotes, and high ones too few.
#' @param drop_flagged Logical: remove the loci that the checks [flag][marker_checks]? Or character:
#'   the flags to remove, such as `"heterozygote excess"`.
#' @param min_distance A number: the least distance in bases between two loci that are kept. `Inf`
#'   keeps one for each chromosome or contig. This is applied last, from the start of each
#'   chromosome.
#' @return The markers that pass.
#' @examples
#' filter_markers(coastal$markers, min_maf = 0.1, max_missing = 0.03)
#' filter_markers(coastal$markers, drop_flagged = TRUE, min_distance = 50000)
#' @export
filter_markers <- function(
  markers,
  min_maf = 0,
  max_missing = 1,
  ...,
  biallelic = FALSE,
  min_depth = 1,
  max_depth = Inf,
  min_count = 0,
  max_missing_within = 1,
  min_mean_depth = 0,
  max_mean_depth = Inf,
  max_heterozygosity = 1,
  min_fis = -1,
  max_fis = 1,
  drop_flagged = FALSE,
  min_distance = 0
) {
  check_dots_unused(...)
  unbounded <- function(x, arg) if (identical(x, Inf)) x else check_number(x, 0, Inf, arg)
  limits <- list(
    biallelic = check_flag(biallelic),
    maf = check_number(min_maf, 0, 0.5),
    missing = c(check_number(max_missing, 0, 1), check_number(max_missing_within, 0, 1)),
    depth = c(check_number(min_mean_depth, 0), unbounded(max_mean_depth, "max_mean_depth")),
    heterozygosity = check_number(max_heterozygosity, 0, 1),
    fis = c(check_number(min_fis, -1, 1), check_number(max_fis, -1, 1)),
    flags = chosen_flags(drop_flagged),
    distance = unbounded(min_distance, "min_distance")
  )
  reads <- check_read_filters(min_depth, max_depth, min_count)
  markers <- as_markers(markers)
  if (markers$type != "pools" && (min_depth > 1 || any(max_depth < Inf))) {
    abort_scan(c(
      "Only pools keep each sample's depths, so these markers cannot be filtered by them.",
      i = "For a VCF's calls, give {.arg min_depth} to {.fn read_markers}. For its loci, use
           {.arg min_mean_depth} and {.arg max_mean_depth}."
    ))
  }
  rlang::exec(apply_filters, markers, !!!reads, limits = limits)
}

# The limits of `filter_markers()` that remove nothing.
open_limits <- list(
  biallelic = FALSE,
  maf = 0,
  missing = c(1, 1),
  depth = c(0, Inf),
  heterozygosity = 1,
  fis = c(-1, 1),
  flags = character(),
  distance = 0
)

#' `filter_markers()`, once its arguments are checked
#' @noRd
apply_filters <- function(markers, min_depth, max_depth, min_count, limits = open_limits) {
  if (min_depth > 1L) {
    markers <- drop_shallow_pools(markers, min_depth)
  }
  kept <- rep(TRUE, length(markers$loci))
  report <- character()
  fails <- c(count_faults(markers, limits, max_depth, min_count), quality_faults(markers, limits))
  for (rule in names(fails)) {
    removed <- which(kept & fails[[rule]])
    report <- c(report, "*" = paste(big_number(length(removed)), "with", rule))
    kept[removed] <- FALSE
  }
  if (!any(kept)) {
    abort(
      c("The filters remove every locus:", report, i = "Loosen them."),
      "bayescenv_error_markers"
    )
  }
  if (limits$distance > 0) {
    apart <- thinned_loci(markers, kept, limits$distance)
    report <- c(report, "*" = paste(big_number(sum(kept & !apart)), "by thinning"))
    kept <- apart
  }
  total <- "Kept {big_number(sum(kept))} of {big_number(length(kept))} loci"
  inform(c(paste0(total, if (length(report) > 0L) ", and removed:" else "."), report))
  if (!all(kept)) {
    markers <- keep_loci(markers, which(kept))
  }
  if (limits$biallelic) drop_unseen_alleles(markers) else markers
}

chosen_flags <- function(drop_flagged) {
  if (rlang::is_bool(drop_flagged)) {
    return(flag_names[drop_flagged])
  }
  if (!is.character(drop_flagged) || !all(drop_flagged %in% flag_names)) {
    abort_argument(
      drop_flagged,
      "drop_flagged",
      paste("TRUE, FALSE or some of", name_some(flag_names))
    )
  }
  unique(drop_flagged)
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
