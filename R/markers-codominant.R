# Codominant markers: the genes of each allele are counted directly.

#' @export
kind_traits.bayescenv_codominant <- function(kind) {
  list(unit = "genes", frequency = "Allele frequency", latent = FALSE, estimates_fis = FALSE)
}

#' @export
kind_with_fis.bayescenv_codominant <- function(kind) {
  data_kind("genotypes")
}
