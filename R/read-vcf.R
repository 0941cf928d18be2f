#' Markers from a list of `inputs`, each a VCF or BCF of the same samples
#' @noRd
read_vcfs <- function(inputs, options) {
  if (!is.null(options$pool_size)) {
    return(read_pool_files(inputs, "reads", rs_read_vcf_samples, options))
  }
  what <- if (options$likelihoods) "likelihoods" else "genotypes"
  parts <- lapply(inputs, function(input) {
    samples <- c(header_samples(input, rs_read_vcf_samples), may_be_pools = !options$likelihoods)
    read_site_file(input, what, find_groups(options, samples, input), options)
  })
  if (options$likelihoods) {
    cure <- "Leave {.arg likelihoods} out, to count its called genotypes."
    return(join_site_files(parts, inputs, options, "likelihoods (PL or GL)", cure)$markers)
  }
  cure <- "For PL or GL give {.code likelihoods = TRUE}, and for pools {.arg pool_size}."
  read <- join_site_files(parts, inputs, options, "called genotypes (GT)", cure)
  check_not_pooled(read$markers, read$notes, options)
  read$markers
}

#' Say so if the samples of `markers` may be pools, given the `notes` on their VCF
#' @noRd
check_not_pooled <- function(markers, notes, options) {
  has_depth <- notes$without_depth < length(markers$loci)
  samples <- markers$samples
  are_meant_apart <- options$individuals || identical(samples$sample, samples$population)
  if (notes$weighed >= 20 && notes$uneven / notes$weighed > 0.15) {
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
