#' Check the markers
#'
#' Look at the data before you scan them. A fault in the genotypes can pass for selection, above all
#' if it differs between populations. `summary()` gives the figures and `plot()` shows them.
#' [filter_markers()] then removes loci; to remove samples, leave them out of the population map and
#' read the file again.
#'
#' @section Flags:
#' A flag is a reason to look at a locus, and not proof of a fault. [candidates()] and
#' [write_report()] point out the candidates that have one.
#'
#' | flag | rule | common causes |
#' |---|---|---|
#' | heterozygote excess | Fis 0.2 under the genome's, p < 0.001 | a duplicate; XY or ZW linkage |
#' | heterozygote deficit | Fis 0.2 over the genome's, p < 0.001 | X or Z linkage; a null allele |
#' | high depth | over 1.75 times the median | a duplicate that was read as one locus |
#' | low depth | under half the median | a deletion; Y or W linkage |
#' | often missing | 30 percentage points over the median | a null allele; Y or W linkage |
#' | lower ploidy | fewer genes an individual than at most loci | one sex was called as haploid |
#' | sex chromosome or organelle | a chromosome called X, Y, Z, W, MT or the like | |
#'
#' Sex chromosomes drift more than the rest, and differ between samples whose sex ratios differ. So
#' scan them apart, or not at all.
#'
#' Heterozygotes are checked where whole diploid genotypes were read. They are compared with what
#' each population's own allele frequencies would give; for individuals, with their site's.
#' Individuals without sites are taken together. Selection then gives a deficit too, so none is
#' flagged.
#'
#' @param object,x Markers.
#' @param ... Not used.
#' @return `summary()` gives a list of class `summary.bayescenv_markers`, with these data frames. A
#'   column that the source cannot give is left out.
#' * `populations`: each one's `individuals`, its `genes` at a locus with nothing missing, the share
#'   that is `missing`, its samples' mean `depth`, its `heterozygosity` and its `fis`. Where only
#'   counts were read, the largest sample at any locus stands for the whole. Pools are missing where
#'   they have no reads.
#' * `samples`: each `sample`'s `population`, share `missing` and mean `depth`. Unless each
#'   population is one individual, these describe all the loci that were read, whatever was filtered
#'   out since.
#' * `loci`: each one's minor allele frequency `maf`, share `missing`, mean `depth` a sample,
#'   observed `heterozygosity`, `fis`, the p-value `p_heterozygotes` of its departure from the
#'   genome's Fis, and its `flags`.
#'   Depth is over all the samples that were read.
#' * `spectrum`: the number of `loci` with a minor allele frequency `from` one bound `to` the next.
#'
#' `plot()` gives a ggplot object.
#' @examples
#' checks <- summary(coastal$markers)
#' checks
#' head(checks$loci)
#' plot(coastal$markers)
#' plot(coastal$markers, type = "samples")
#' @name marker_checks
#' @export
summary.bayescenv_markers <- function(object, ...) {
  object <- check_markers(object)
  totals <- marker_totals(object)
  tallies <- tally_heterozygotes(object)
  loci <- locus_checks(object, tallies$loci)
  structure(
    list(
      description = describe_markers(object),
      monomorphic = sum(totals$observed < 2L),
      missing = missing_shares(object, totals)$all,
      populations = population_checks(object, totals, tallies$populations),
      samples = sample_checks(object),
      loci = loci,
      spectrum = frequency_spectrum(loci$maf),
      fis = if (!is.null(tallies)) usual_fis(tallies$loci)
    ),
    class = "summary.bayescenv_markers"
  )
}

#' @param totals The result of `marker_totals()`.
#' @param tallies The `populations` of `tally_heterozygotes()`.
#' @noRd
population_checks <- function(markers, totals, tallies) {
  genes <- full_samples(markers, totals)
  has_genes <- traits_of(markers$type)$unit != "individuals"
  individuals <- markers$individuals
  if (is.null(individuals)) {
    individuals <- if (has_genes) NA else genes
  }
  table <- data.frame(
    population = markers$populations,
    individuals = as.integer(individuals),
    genes = if (has_genes) as.integer(genes) else NA_integer_,
    missing = missing_shares(markers, totals)$population
  )
  samples <- markers[["samples"]]
  if (markers$type == "pools") {
    table$depth <- totals$total / length(markers$loci)
  } else if (!all(is.na(samples$depth))) {
    by_population <- split(samples$depth, factor(samples$population, markers$populations))
    table$depth <- vapply(by_population, mean, 0, na.rm = TRUE, USE.NAMES = FALSE)
  }
  if (!is.null(tallies)) {
    table$heterozygosity <- ifelse(tallies$typed > 0, tallies$observed / tallies$typed, NA)
    table$fis <- fis_of(tallies)
  }
  table
}

#' A line for each check in the markers' summary `x`
#' @noRd
describe_checks <- function(x) {
  samples <- x[["samples"]]
  loci <- x[["loci"]]
  flags <- count_flags(as.character(loci$flags))
  spread <- function(values) {
    range <- signif(stats::quantile(values, c(0.5, 0, 1), na.rm = TRUE), 3L)
    paste0("median ", range[1L], ", from ", range[2L], " to ", range[3L])
  }
  worst <- which.max(samples$missing)
  c(
    paste("Markers:", x$description),
    paste("Monomorphic or empty loci:", big_number(x$monomorphic)),
    paste("Missing:", percent(x$missing)),
    if (x$missing > 0 && !is.null(loci)) {
      paste("Most missing at a locus:", percent(max(loci$missing)))
    },
    if (isTRUE(samples$missing[worst] > 0)) {
      paste0(
        "Most missing in a sample: ",
        percent(samples$missing[worst]),
        ", in ",
        name_some(samples$sample[worst])
      )
    },
    if (!is.null(samples[["depth"]])) paste("Mean depth of samples:", spread(samples$depth)),
    if (!is.null(loci[["depth"]])) paste("Mean depth of loci:", spread(loci$depth)),
    if (!is.null(loci)) {
      paste("Minor allele frequency under 0.05:", count_of(x$spectrum$loci[1L], "locus", "loci"))
    },
    if (!is.null(x[["fis"]])) sprintf("Fis over all loci: %.3f", x$fis),
    if (length(flags) > 0L) {
      paste0("Flagged loci: ", toString(paste0(names(flags), " (", big_number(flags), ")")))
    }
  )
}

#' The columns of the data frame `table` that hold anything
#' @noRd
known_columns <- function(table) {
  Filter(function(column) !all(is.na(column)), table)
}

#' @export
print.summary.bayescenv_markers <- function(x, ...) {
  writeLines(c(describe_checks(x), ""))
  table <- known_columns(x$populations)
  if (nrow(table) > 20L && identical(unique(table$individuals), 1L)) {
    writeLines("The individuals with the most missing:")
    table <- table[order(-table$missing)[1:10], names(table) != "individuals"]
    names(table)[1L] <- "individual"
  }
  table$missing <- sprintf("%.1f%%", 100 * table$missing)
  digits <- c(depth = 1L, heterozygosity = 3L, fis = 3L)
  rounded <- intersect(names(digits), names(table))
  table[rounded] <- Map(round, table[rounded], digits[rounded])
  print(table, row.names = FALSE)
  invisible(x)
}
