#' Markers from a list of `inputs`, each a VCF or BCF of the same samples
#' @noRd
read_vcfs <- function(inputs, options) {
  parts <- lapply(inputs, read_vcf, options)
  notes <- as.list(Reduce(`+`, lapply(parts, function(part) unlist(part$notes))))
  markers <- Filter(length, lapply(parts, function(part) part$markers))
  if (length(markers) == 0L) {
    abort_input(
      inputs[[1L]],
      NULL,
      "It has no records with called genotypes (GT){if (notes$failed > 0) ' that passed'}.",
      "Call genotypes first; likelihoods alone cannot be counted."
    )
  }
  markers <- bind_loci(markers, inputs)
  report_vcf(notes, options)
  check_not_pooled(markers, parts[[1L]]$samples, notes)
  markers
}

#' @return A list: the `markers`, or `NULL` if there are none; the `samples`' names; and the
#'   `notes` on what was left out.
#' @noRd
read_vcf <- function(input, options) {
  header <- read_with(input, rs_read_vcf_samples)
  names <- decode_words(header$words, input)[header$codes]
  samples <- list(count = length(names), names = names)
  groups <- find_groups(options, samples, input)
  vcf <- read_with(input, rs_read_vcf, groups$of_sample, options$pass_only, options$min_depth)
  words <- decode_words(vcf$words, input)
  markers <- if (length(vcf$names) > 0L) {
    markers_from_table(
      vcf$table,
      groups,
      words[vcf$names],
      alleles = words[vcf$alleles],
      chrom = words[vcf$chromosomes],
      pos = vcf$positions
    )
  }
  list(markers = markers, samples = names, notes = vcf$notes)
}

report_vcf <- function(notes, options) {
  tell <- function(count, what) {
    if (count > 0) inform(paste0("{big_number(count)}{cli::qty(count)} ", what))
  }
  tell(notes$without_genotypes, "record{?s} had no GT field, and {?was/were} skipped.")
  tell(
    notes$unseen_alleles,
    "allele{?s} that no sample has {?was/were} left out of multi-allelic records."
  )
  tell(
    notes$failed,
    paste(
      "record{?s} failed a filter, and {?was/were}",
      if (options$pass_only) "skipped." else "kept; {.code pass_only = TRUE} skips such records."
    )
  )
  reads <- if (options$min_depth == 1L) {
    "no reads"
  } else {
    paste("fewer than", options$min_depth, "reads")
  }
  tell(
    notes$shallow,
    paste0(
      "call{?s} had ",
      reads,
      " (DP), and {?was/were} taken as missing; {.code min_depth = 0} keeps such calls."
    )
  )
  if (options$min_depth > 1L) {
    tell(
      notes$without_depth,
      "record{?s} {?gives/give} no depth (DP or AD), so {.arg min_depth} could not apply."
    )
  }
}

#' Say so if the `samples` (their names) of `markers` may be pools, given the `notes` on their VCF
#' @noRd
check_not_pooled <- function(markers, samples, notes) {
  has_depth <- notes$without_depth < length(markers$loci)
  if (notes$weighed >= 20 && notes$uneven / notes$weighed > 0.15) {
    warn_pooled(paste(
      "The samples look like pools or polyploids:",
      percent(notes$uneven / notes$weighed),
      "of the heterozygous calls have far more reads (AD) of one allele than of the other."
    ))
  } else if (max(attr(markers, "ploidy")) >= 10L) {
    warn_pooled("The samples look like pools, since their ploidy is 10 or more.")
  } else if (has_depth && mean(grepl("pool", samples, ignore.case = TRUE)) > 0.9) {
    warn_pooled("The samples look like pools, by their names.")
  } else if (has_depth && all(markers$individuals == 1L)) {
    inform(
      "Each population is one sample, and was counted as one individual. If the samples are pools,
       their genotypes do not give their allele frequencies."
    )
  }
}
