# The checks of the markers' quality, which summaries, plots, filters and reports share.

flag_rules <- list(
  # Heterozygotes: a p-value, and the least gap from the genome's Fis. A locus on a sex chromosome
  # that is called as diploid has a gap of 0.33 to 0.5 if the sexes are equally common.
  p = 0.001,
  gap = 0.2,
  # Depth, as multiples of the median. Two copies that were assembled as one have twice the reads.
  depth = c(0.5, 1.75),
  # The share of missing genotypes, beyond the median.
  missing = 0.3
)

flag_names <- c(
  "heterozygote excess",
  "heterozygote deficit",
  "high depth",
  "low depth",
  "often missing",
  "lower ploidy",
  "sex chromosome or organelle"
)

# The loci that stand for the genome when only a few are checked.
reference_loci <- 5000L

sex_chromosomes <- "^(chr(om(osome)?)?|lg)?[ ._-]?([xyzw]|xy|m|mt|mito|cp|pt)$"

#' A row for each locus, with what `summary.bayescenv_markers()` describes
#' @param tallies The `loci` of `tally_heterozygotes()`.
#' @noRd
locus_checks <- function(markers, tallies = tally_heterozygotes(markers)$loci) {
  totals <- marker_totals(markers)
  columns <- list(
    locus = markers$loci,
    chrom = markers$chrom,
    pos = markers$pos,
    maf = (totals$genes - totals$commonest) / pmax(totals$genes, 1),
    missing = missing_shares(markers, totals)$locus,
    depth = locus_depths(markers, totals)
  )
  if (!is.null(tallies)) {
    columns$heterozygosity <- ifelse(tallies$typed > 0, tallies$observed / tallies$typed, NA)
    columns$fis <- fis_of(tallies)
    columns$p_heterozygotes <- heterozygote_p(tallies, usual_fis(tallies))
  }
  table <- list2DF(Filter(length, columns))
  table$flags <- locus_flags(
    table,
    if (!is.null(tallies)) usual_fis(tallies),
    has_other_ploidy(markers, totals),
    is_individuals(markers) && all(mating_groups(markers) == 1L)
  )
  table
}

#' `locus_checks()` for a few `loci` (names), without the cost of checking a whole genome
#' @noRd
checks_of_loci <- function(markers, loci) {
  places <- match(loci, markers$loci)
  spread <- round(seq(
    1,
    nrow(markers),
    length.out = min(nrow(markers), max(reference_loci, 5 * length(loci)))
  ))
  kept <- sort(unique(c(places, spread)))
  locus_checks(keep_loci(markers, kept))[match(places, kept), , drop = FALSE]
}

#' Each locus's mean reads a sample, or `NULL` if they are not known
#' @param totals The result of `marker_totals()`.
#' @noRd
locus_depths <- function(markers, totals) {
  if (traits_of(markers$type)$unit == "reads") totals$genes / ncol(markers) else markers[["depth"]]
}

#' Whether each locus has fewer genes an individual than most, as where one sex is haploid
#' @noRd
has_other_ploidy <- function(markers, totals) {
  if (is.null(markers[["typed"]])) {
    return(FALSE)
  }
  ploidy <- totals$genes / colSums(markers$typed)
  ploidy < 0.9 * stats::median(ploidy, na.rm = TRUE)
}

#' What is unusual about each locus in a `table` of checks, in words; `""` if nothing
#' @param usual Number or `NULL`: the genome's Fis.
#' @param is_haploid Logical, one a locus.
#' @param is_mixture Logical: were all individuals taken as one population? Every locus that differs
#'   between places then lacks heterozygotes, and selected loci most of all.
#' @noRd
locus_flags <- function(table, usual, is_haploid, is_mixture) {
  relative <- function(x) if (!is.null(x)) x / stats::median(x, na.rm = TRUE)
  gap <- (table[["fis"]] - max(usual, 0)) * (table[["p_heterozygotes"]] < flag_rules$p)
  chromosomes <- unique(table[["chrom"]])
  signs <- list(
    "heterozygote excess" = gap < -flag_rules$gap,
    "heterozygote deficit" = gap > flag_rules$gap & !is_mixture,
    "high depth" = relative(table[["depth"]]) > flag_rules$depth[2L],
    "low depth" = relative(table[["depth"]]) < flag_rules$depth[1L],
    "often missing" = table$missing > stats::median(table$missing) + flag_rules$missing,
    "lower ploidy" = is_haploid,
    "sex chromosome or organelle" = table[["chrom"]] %in%
      chromosomes[grepl(sex_chromosomes, fold_case(chromosomes))]
  )
  flags <- character(nrow(table))
  for (sign in flag_names) {
    rows <- which(signs[[sign]])
    flags[rows] <- paste0(flags[rows], ifelse(flags[rows] == "", "", ", "), sign)
  }
  flags
}

#' How many of the character vector `flags` have each sign, most first
#' @noRd
count_flags <- function(flags) {
  signs <- unlist(strsplit(flags[flags != ""], ", ", fixed = TRUE))
  counts <- vapply(unique(signs), function(sign) sum(signs == sign), 0L)
  counts[order(-counts)]
}

#' A row for each sample: its name, `population`, share `missing` and, if known, `depth`; or `NULL`
#' @noRd
sample_checks <- function(markers) {
  samples <- markers[["samples"]]
  if (is.null(samples)) {
    return(NULL)
  }
  if (is_individuals(markers)) {
    # Their counts still show what is missing, whichever loci were kept.
    samples$missing <- missing_shares(markers)$population[match(
      samples$population,
      markers$populations
    )]
    samples$sample <- samples$population
    samples$population <- samples$site
  }
  Filter(function(column) !all(is.na(column)), samples[names(samples) != "site"])
}

#' The number of loci whose minor allele frequency (numeric `maf`) is in each step of 0.05
#' @noRd
frequency_spectrum <- function(maf) {
  bounds <- seq_len(max(10L, ceiling(20 * max(maf)))) / 20
  bins <- pmin(floor(20 * maf + 1e-9) + 1, length(bounds))
  data.frame(from = bounds - 0.05, to = bounds, loci = tabulate(bins, length(bounds)))
}

#' Refuse to go on without a `check` (a column of `locus_checks()`) that the markers cannot give
#' @noRd
abort_unchecked <- function(check) {
  abort_scan(
    if (check == "depth") {
      c(
        "These markers have no depths.",
        i = "Those come from pools, and from the DP or AD of a VCF."
      )
    } else {
      c(
        "These markers have no heterozygotes to check.",
        i = "That needs whole diploid genotypes, and not counts, pools, likelihoods or bands."
      )
    }
  )
}
