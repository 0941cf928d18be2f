# Genotypes: codominant markers whose heterozygotes are counted too, so that Fis can be estimated.

#' @export
kind_traits.bayescenv_genotypes <- function(kind) {
  own <- list(latent = TRUE, estimates_fis = TRUE, obstacle = "it cannot estimate Fis")
  utils::modifyList(traits_of("codominant"), own)
}

#' @export
kind_data.bayescenv_genotypes <- function(kind, markers, loci) {
  heterozygotes <- heterozygote_counts(markers)
  if (is.null(heterozygotes) || any(markers$n_alleles[loci] > 2L)) {
    abort_scan(c(
      "Estimating Fis needs whole diploid genotypes at biallelic loci, which these markers lack.",
      i = "Read them from a genotype matrix, or leave {.arg estimate_fis} out."
    ))
  }
  list(heterozygotes = heterozygotes)
}
