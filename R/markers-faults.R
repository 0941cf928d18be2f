# Which loci break the `limits` of `filter_markers()`.

# This keeps a locus that is exactly at a limit.
filter_margin <- 1e-12

#' Whether each locus breaks each of the `limits` on counts, as a list by the rule in words
#' @noRd
count_faults <- function(markers, limits, max_depth, min_count) {
  totals <- marker_totals(markers)
  minor <- totals$genes - totals$commonest
  missing <- limits$missing
  fails <- list(
    if (limits$biallelic) totals$observed > 2L,
    if (any(max_depth < Inf)) is_too_deep(markers, max_depth),
    if (missing[1L] < 1) missing_shares(markers, totals)$locus > missing[1L] + filter_margin,
    if (missing[2L] < 1) is_missing_within(markers, totals, missing[2L] + filter_margin),
    if (min_count > 0L) minor < min_count,
    if (limits$maf > 0) minor / pmax(totals$genes, 1) < limits$maf - filter_margin
  )
  names(fails) <- c(
    "more than two alleles",
    "too many reads in a pool",
    paste("over", percent(missing), c("missing", "missing in some population")),
    paste("a minor allele count under", min_count),
    paste("a minor allele frequency under", limits$maf)
  )
  Filter(length, fails)
}

#' Whether some population lacks over the `share` (a number) of its genotypes at each locus
#' @noRd
is_missing_within <- function(markers, totals, share) {
  in_block <- function(loci) {
    some <- keep_loci(markers, loci)
    some$genes <- as.integer(full_samples(markers, totals))
    if (markers$type == "likelihoods") {
      lacks <- function(j) missing_shares(keep_populations(some, j))$locus > share
      return(Reduce(`|`, lapply(seq_along(markers$populations), lacks)))
    }
    seen <- if (markers$type == "pools" || is_individuals(markers)) {
      sum_by_locus(some) > 0L
    } else if (is.null(some[["typed"]])) {
      sum_by_locus(some) / pmax(some$genes, 1L)
    } else {
      some$typed / some$individuals
    }
    colSums(1 - seen > share) > 0L
  }
  unlist(lapply(in_blocks(seq_along(markers$loci), markers), in_block), use.names = FALSE)
}

#' The same for the `limits` that need the checks of the data
#' @noRd
quality_faults <- function(markers, limits) {
  rules <- data.frame(
    column = c("depth", "depth", "heterozygosity", "fis", "fis"),
    label = c("a mean depth", "a mean depth", "a heterozygosity", "an Fis", "an Fis"),
    limit = c(limits$depth, limits$heterozygosity, limits$fis),
    side = c(-1, 1, 1, -1, 1)
  )
  rules <- rules[rules$limit != c(0, Inf, 1, -1, 1), ]
  if (nrow(rules) + length(limits$flags) == 0L) {
    return(list())
  }
  checks <- locus_checks(markers)
  flags <- intersect(limits$flags, names(count_flags(checks$flags)))
  breaks <- function(column, limit, side) {
    if (is.null(checks[[column]])) {
      abort_unchecked(column)
    }
    side * (checks[[column]] - limit) > filter_margin
  }
  fails <- c(
    Map(breaks, rules$column, rules$limit, rules$side),
    lapply(flags, grepl, checks$flags, fixed = TRUE)
  )
  words <- sprintf("%s %s %s", rules$label, ifelse(rules$side < 0, "under", "over"), rules$limit)
  stats::setNames(fails, c(words, sprintf("the flag \"%s\"", flags)))
}

#' Whether any pool of the `markers` has more reads at each locus than the user's `max_depth`
#' @noRd
is_too_deep <- function(markers, max_depth) {
  most <- match_sizes(max_depth, markers$populations, markers$named_populations, "max_depth")
  colSums(pool_depths(markers) > most) > 0L
}
