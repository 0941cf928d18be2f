#' Markers from a list of `inputs`, each a VCF or BCF of the same samples
#' @noRd
read_vcfs <- function(inputs, options) {
  if (!is.null(options$pool_size)) {
    return(read_pool_files(inputs, "reads", rs_read_vcf_samples, options))
  }
  what <- if (options$likelihoods) "likelihoods" else "genotypes"
  parts <- lapply(inputs, function(input) {
    samples <- header_samples(input, rs_read_vcf_samples)
    samples$may_be_pools <- !options$likelihoods && !is_from_rad(input)
    read_site_file(input, what, find_groups(options, samples, input), options)
  })
  if (options$likelihoods) {
    cure <- "Leave {.arg likelihoods} out, to count its called genotypes."
    return(join_site_files(parts, inputs, options, "likelihoods (PL or GL)", cure)$markers)
  }
  cure <- "For PL or GL give {.code likelihoods = TRUE}, and for pools {.arg pool_size}."
  read <- join_site_files(parts, inputs, options, "called genotypes (GT)", cure)
  check_not_pooled(read$markers, read$notes, options, is_from_rad(inputs[[1L]]))
  read$markers
}

#' Whether the header of a VCF names a program that calls individuals from RAD sequencing
#' @noRd
is_from_rad <- function(input) {
  length(grepRaw("##source=\"?(Stacks|ipyrad|pyRAD)", read_start(input), ignore.case = TRUE)) > 0L
}

#' Say so if the samples of `markers` may be pools, given the `notes` on their VCF
#' @param is_rad Logical: the result of `is_from_rad()`.
#' @noRd
check_not_pooled <- function(markers, notes, options, is_rad) {
  has_depth <- notes$without_depth < length(markers$loci)
  samples <- markers$samples
  are_meant_apart <- any(options$individuals, options$is_part, is_rad) ||
    identical(samples$sample, samples$population)
  # PCR duplicates make the reads of diploids uneven too: at 21% of the calls in a study of capelin.
  # So more is asked where the program or the number of samples speaks for individuals.
  most_uneven <- if (is_rad || nrow(samples) >= 100L) 0.35 else 0.15
  if (notes$weighed >= 20 && notes$uneven / notes$weighed > most_uneven) {
    warn_pooled(paste(
      "The samples look like pools or polyploids:",
      percent(notes$uneven / notes$weighed),
      "of the heterozygous calls have far more reads (AD) of one allele than of the other."
    ))
  } else if (max(attr(markers, "ploidy")) >= 10L) {
    warn_pooled("The samples look like pools, since their ploidy is 10 or more.")
  } else if (has_depth && mean(grepl("pool", samples$sample, ignore.case = TRUE)) > 0.9) {
    warn_pooled("The samples look like pools, by their names.")
  } else if (has_depth && is_individuals(markers) && !are_meant_apart) {
    inform(
      "Each population is one sample, and was counted as one individual. If the samples are pools,
       give {.arg pool_size}."
    )
  }
}

#' Warn if the `markers` of a VCF lack data just where they would have only the reference allele
#'
#' A caller lists only the sites at which its samples vary. So among samples that were called apart,
#' those with the reference alone are missing, and the ones left have far too few without the other.
#' @noRd
check_reference_not_missing <- function(markers) {
  loci <- utils::head(which(markers$n_alleles == 2L), max(20L, 100000L %/% ncol(markers)))
  if (length(loci) == 0L) {
    return(invisible())
  }
  some <- keep_loci(markers, loci)
  counts <- counts_at(some)
  first <- counts[, c(TRUE, FALSE), drop = FALSE]
  genes <- first + counts[, c(FALSE, TRUE), drop = FALSE]
  share <- (colSums(first) / pmax(colSums(genes), 1))[col(genes)]
  is_short <- function(seen, expected) sum(expected) >= 10 && sum(seen) < 0.05 * sum(expected)
  mixed <- some$heterozygotes
  lacks_individuals <- !is.null(mixed) &&
    sum(genes) < 0.95 * sum(some$genes) * length(loci) &&
    is_short((first - mixed) / 2, genes / 2 * share^2)
  lacks_populations <- mean(genes == 0L) > 0.05 &&
    is_short((first == genes)[genes > 0L], (share^genes)[genes > 0L])
  if (lacks_individuals || lacks_populations) {
    warn_misread(
      "Many calls are missing, and almost none has the reference allele alone. VCFs that list only
       their own samples' variants give that, and it inflates the other allele's frequency.",
      "Call all the samples together, or at all sites. {.code bcftools merge --missing-to-ref} takes
       every absent call for the reference."
    )
  }
}
