markers_format_version <- 2L

#' Build a markers object from parts that are already valid
#'
#' @param counts Integer matrix without dimnames or `NA`s: a row a population and a column an
#'   allele, the alleles of each locus side by side. A dominant locus has two columns: the
#'   individuals with the band, then those without. Individuals have the result of `pack_counts()`.
#' @param n_alleles Integer, one a locus: its number of columns, at least 1.
#' @param loci,populations Character: unique names. `NULL` numbers them from 1.
#' @param alleles Character, one a column, or `NULL` where alleles have no names.
#' @param chrom,pos Character and numeric, one a locus, or `NULL` where unknown.
#' @param type `"codominant"`, `"dominant"`, `"pools"` or `"likelihoods"`. The counts of pools are
#'   reads, and those of likelihoods only sum them up. Both have two alleles a locus.
#' @param heterozygotes Integer matrix, populations by loci, or `NULL`. Present when the counts
#'   came from whole diploid genotypes, so that Fis can be estimated.
#' @param individuals,genes Integer, one a population, or `NULL` where only counts were given: the
#'   sample's individuals, and the genes (for bands, individuals) that a locus has if none is
#'   missing.
#' @param dosages Logical: did the source count the copies of each locus's second allele?
#' @param typed Integer matrix, populations by loci, or `NULL`: the individuals with a genotype.
#'   Present when ploidy differs between loci, so that the counts cannot show what is missing.
#' @param prefixes Character or `NULL`: for populations that are only numbered, what the names of
#'   each one's samples start with.
#' @param error_rate A number for pools, else `NULL`: the chance that a read shows the wrong allele.
#' @param likelihoods A list, as `keep_likelihoods()` describes, or `NULL`.
#' @param samples The result of `sample_table()`, or `NULL` where no samples were read.
#' @param depth Numeric or `NULL`: each locus's mean reads in the samples that were read.
#' @param warnings Character or `NULL`: the warnings that reading gave.
#' @noRd
new_markers <- function(
  counts,
  n_alleles,
  loci = NULL,
  populations = NULL,
  alleles = NULL,
  chrom = NULL,
  pos = NULL,
  type = "codominant",
  heterozygotes = NULL,
  individuals = NULL,
  genes = NULL,
  dosages = FALSE,
  typed = NULL,
  prefixes = NULL,
  error_rate = NULL,
  likelihoods = NULL,
  samples = NULL,
  depth = NULL,
  warnings = NULL
) {
  # Packed counts do not show how many populations they have.
  count <- if (is.raw(counts)) length(individuals) else nrow(counts)
  structure(
    list(
      format_version = markers_format_version,
      type = type,
      counts = counts,
      n_alleles = n_alleles,
      loci = if (is.null(loci)) as.character(seq_along(n_alleles)) else loci,
      populations = if (is.null(populations)) as.character(seq_len(count)) else populations,
      named_populations = !is.null(populations),
      alleles = alleles,
      chrom = chrom,
      pos = pos,
      heterozygotes = heterozygotes,
      individuals = individuals,
      genes = genes,
      dosages = dosages,
      typed = typed,
      prefixes = prefixes,
      error_rate = error_rate,
      likelihoods = likelihoods,
      samples = samples,
      depth = depth,
      warnings = warnings
    ),
    class = "bayescenv_markers"
  )
}

#' Refuse what is not a markers object that this release can read, and bring an older one up to date
#' @noRd
check_markers <- function(markers, arg = deparse(substitute(markers))) {
  if (!inherits(markers, "bayescenv_markers")) {
    abort_argument(markers, arg, "the result of read_markers() or as_markers()")
  }
  check_format_version(markers$format_version, markers_format_version, "This markers object")
  if (markers$format_version < 2L) {
    markers[c("format_version", "dosages", "typed", "prefixes")] <- list(2L, FALSE, NULL, NULL)
  }
  later <- c("error_rate", "likelihoods", "samples", "depth", "warnings")
  markers[setdiff(later, names(markers))] <- list(NULL)
  markers
}

#' The markers that `code` gives, with the warnings that it raised. They reach the user as well.
#' @noRd
keep_warnings <- function(code) {
  said <- NULL
  markers <- withCallingHandlers(code, bayescenv_warning = function(warning) {
    said <<- c(said, warning[["text"]])
  })
  replace(markers, "warnings", list(unique(c(markers[["warnings"]], said))))
}

#' Refuse markers past the limits
#' @param n_alleles Integer, one a locus.
#' @param populations Integer: their number.
#' @noRd
check_size <- function(n_alleles, populations, input) {
  sizes <- c(max(n_alleles), populations, sum(as.double(n_alleles)) * populations)
  limits <- size_limit(c("alleles", "populations", "counts"))
  names(limits) <- c("alleles at a locus", "populations", "counts")
  over <- which(sizes > limits)[1L]
  if (!is.na(over)) {
    abort_input(
      input,
      NULL,
      "It has {big_number(sizes[over])} {names(limits)[over]}; the limit is
       {big_number(limits[over])}.",
      "Check that its columns are what you meant."
    )
  }
}

#' The columns of the counts that belong to the integer `loci`
#' @noRd
columns_of_loci <- function(n_alleles, loci) {
  sequence(n_alleles[loci], from = cumsum(n_alleles)[loci] - n_alleles[loci] + 1L)
}

#' Each locus's totals over populations: its `genes`, those of its `commonest` allele and its
#' `observed` alleles; and each population's `total` genes and `largest` sample
#' @noRd
marker_totals <- function(markers) {
  run_job(rs_totals(markers))
}

#' The genes that each population has at a locus with nothing missing. Without individuals, that is
#' taken to be its largest sample.
#' @noRd
full_samples <- function(markers, totals) {
  if (is.null(markers$genes)) totals$largest else as.double(markers$genes)
}

percent <- function(share) {
  paste0(signif(100 * share, 2L), "%")
}

#' The share of the genotypes that is missing in the `markers`. A pool is missing without reads.
#' @param totals The result of `marker_totals()`.
#' @return A list: the shares at each `locus`, in each `population`, and in `all`.
#' @noRd
missing_shares <- function(markers, totals = marker_totals(markers)) {
  typed <- markers[["typed"]]
  if (markers$type == "likelihoods") {
    seen <- run_job(rs_coverage(markers))
    full <- as.double(markers$genes)
  } else if (markers$type == "pools" || is_individuals(markers)) {
    seen <- run_job(rs_coverage(markers))
    full <- rep(1, length(markers$populations))
  } else if (is.null(typed)) {
    seen <- list(loci = totals$genes, populations = totals$total)
    full <- full_samples(markers, totals)
  } else {
    seen <- list(loci = colSums(typed), populations = rowSums(typed))
    full <- as.double(markers$individuals)
  }
  loci <- length(markers$loci)
  list(
    locus = 1 - seen$loci / max(1, sum(full)),
    population = ifelse(full > 0, 1 - seen$populations / (full * loci), 1),
    all = 1 - sum(seen$populations) / max(1, sum(full) * loci)
  )
}

#' The sums over each locus's alleles, as a matrix with a column a locus
#' @param values A matrix with the columns of the counts of `markers`.
#' @noRd
sum_by_locus <- function(markers, values = counts_at(markers)) {
  t(rowsum(t(values), rep(seq_along(markers$loci), markers$n_alleles)))
}

#' Each locus's heterozygotes in each population, or `NULL` unless all genotypes are whole diploids
#' @noRd
heterozygote_counts <- function(markers) {
  if (!is.raw(markers$counts) || markers$type != "codominant" || any(markers$genes != 2L)) {
    return(markers$heterozygotes)
  }
  mixed <- matrix(0L, length(markers$populations), length(markers$loci))
  for (loci in in_blocks(seq_along(markers$loci), markers)) {
    counts <- counts_at(markers, columns_of_loci(markers$n_alleles, loci))
    block <- list(loci = loci, n_alleles = markers$n_alleles[loci])
    if (any(sum_by_locus(block, counts) == 1L)) {
      return(NULL)
    }
    mixed[, loci] <- sum_by_locus(block, (counts == 1L) + 0L) %/% 2L
  }
  mixed
}

#' A few loci's `markers` with their counts and heterozygotes as integer matrices
#' @noRd
unpacked_markers <- function(markers) {
  markers[c("counts", "heterozygotes")] <- list(counts_at(markers), heterozygote_counts(markers))
  markers
}
