# A kind of data is a class with methods for these generics, all in one file. Markers name their
# kind in `type`, and a fit in `likelihood`. Rust knows its likelihood by the same name.

#' @param name String: the kind's name.
#' @noRd
data_kind <- function(name) {
  structure(list(name = name), class = paste0("bayescenv_", name))
}

#' What there is to know of a `kind`, as a list
#'
#' * `adjective`: what its loci are called; `NULL` calls them by their number of alleles.
#' * `alleles`: the names of every locus's alleles; `NULL` if each locus has its own.
#' * `unit`: what is counted, `"genes"`, `"individuals"` or `"reads"`.
#' * `frequency`: the title of an axis of its frequencies.
#' * `latent`: are the populations' allele frequencies hidden, and modelled with inbreeding?
#' * `estimates_fis`: do the data inform Fis?
#' * `obstacle`: why the quadrature cannot take it; `NULL` if it can.
#' @noRd
kind_traits <- function(kind) {
  UseMethod("kind_traits")
}

#' A named list of what its likelihood needs of the `markers`, besides the counts
#' @param loci Integer: the loci that enter the fit.
#' @noRd
kind_data <- function(kind, markers, loci) {
  UseMethod("kind_data")
}

#' @export
kind_data.default <- function(kind, markers, loci) {
  list()
}

#' The samples of the `markers` in a few words, such as `"3 populations (60 individuals)"`
#' @noRd
kind_samples <- function(kind, markers) {
  UseMethod("kind_samples")
}

#' @export
kind_samples.default <- function(kind, markers) {
  populations <- count_of(length(markers$populations), "population")
  individuals <- count_of(sum(markers$individuals), "individual")
  if (is.null(markers$individuals)) {
    populations
  } else if (is_individuals(markers)) {
    individuals
  } else {
    paste0(populations, " (", individuals, ")")
  }
}

#' The kind as which these data are read when Fis is to be estimated, or an error
#' @noRd
kind_with_fis <- function(kind) {
  UseMethod("kind_with_fis")
}

#' The traits of the kind that the string `name` names
#' @noRd
traits_of <- function(name) {
  kind_traits(data_kind(name))
}

abort_scan <- function(message, env = parent.frame()) {
  abort(message, "bayescenv_error_markers", env)
}
