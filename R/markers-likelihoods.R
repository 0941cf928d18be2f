# Genotype likelihoods: each population has a likelihood for every count of the first allele.

#' @export
kind_traits.bayescenv_likelihoods <- function(kind) {
  traits_of("codominant")
}

#' @export
kind_with_fis.bayescenv_likelihoods <- function(kind) {
  abort_scan(c(
    "Fis cannot be estimated from genotype likelihoods, which are combined as if it were 0.",
    i = "Leave {.arg estimate_fis} out."
  ))
}

#' @export
kind_samples.bayescenv_likelihoods <- function(kind, markers) {
  paste0(NextMethod(), ", as genotype likelihoods")
}

#' Some loci and populations of the `likelihoods` of markers
#' @param likelihoods `NULL`, or a list of raw `bytes` and of the integer `sizes` that the loci take
#'   of them. Rust's `popdata::count_likelihood` defines the bytes.
#' @param n_populations Integer: how many populations they have.
#' @param loci,rows Integer: the loci and the populations to keep.
#' @noRd
keep_likelihoods <- function(
  likelihoods,
  n_populations,
  loci = seq_along(likelihoods$sizes),
  rows = seq_len(n_populations)
) {
  if (!is.null(likelihoods)) {
    run_job(rs_keep_likelihoods(likelihoods, n_populations, as.integer(loci), as.integer(rows)))
  }
}
