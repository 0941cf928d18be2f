read_vcf <- function(input, options) {
  header <- read_with(input, rs_read_vcf_samples)
  names <- decode_words(header$words, input)[header$codes]
  groups <- assign_populations(options$pop, list(count = length(names), names = names), input)
  vcf <- read_with(input, rs_read_vcf, groups$of_sample, options$pass_only)
  if (length(vcf$names) == 0L) {
    abort_input(
      input,
      NULL,
      "It has no records with called genotypes (GT){if (vcf$failed > 0) ' that passed'}.",
      "Call genotypes first; likelihoods alone cannot be counted."
    )
  }
  tell <- function(count, what) {
    if (count > 0) inform(paste0("{big_number(count)}{cli::qty(count)} ", what))
  }
  tell(vcf$without_genotypes, "record{?s} had no GT field, and {?was/were} skipped.")
  tell(
    vcf$unseen_alleles,
    "allele{?s} that no sample has {?was/were} left out of multi-allelic records."
  )
  tell(
    vcf$failed,
    paste(
      "record{?s} failed a filter, and {?was/were}",
      if (options$pass_only) "skipped." else "kept; {.code pass_only = TRUE} skips such records."
    )
  )
  words <- decode_words(vcf$words, input)
  markers_from_table(
    vcf$table,
    groups,
    words[vcf$names],
    alleles = words[vcf$alleles],
    chrom = words[vcf$chromosomes],
    pos = vcf$positions
  )
}
