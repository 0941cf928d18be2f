# Dominant markers: individuals are counted by whether they show a band.

band_names <- c("band", "none")

#' @export
kind_traits.bayescenv_dominant <- function(kind) {
  list(
    adjective = "dominant",
    alleles = band_names,
    unit = "individuals",
    frequency = "Frequency of the band",
    latent = TRUE,
    estimates_fis = FALSE
  )
}

#' @export
kind_with_fis.bayescenv_dominant <- function(kind) {
  abort_scan(c(
    "Fis cannot be estimated from dominant markers, which hide heterozygotes.",
    i = "Leave {.arg estimate_fis} out, and give what you know of Fis to {.fn scan_prior}."
  ))
}
