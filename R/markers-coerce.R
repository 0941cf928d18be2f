#' Make markers from an R object
#'
#' Turns counts, genotypes, frequencies or other packages' objects into markers. [bayescenv()] calls
#' this on whatever it is given.
#'
#' @section What it takes:
#' * **Counts in long form:** a data frame with the columns `locus`, `population`, `allele` and
#'   `count`, and perhaps `chrom` and `pos`. Combinations without a row count as 0. A dominant locus
#'   has the alleles `"band"` and `"none"`, which count individuals.
#' * **Genotypes:** a matrix or data frame with a row an individual and a column a locus, in any of
#'   the spellings listed under `notation`. `NA`, -9, -1, 9, `NN`, `--` and blanks are missing. In a
#'   data frame, a column headed `population`, `pop` or `site` gives the populations, and one headed
#'   `sample`, `individual` or `id` the samples' names; other columns at either end that are not
#'   genotypes are set aside, with a message. A table with a row a locus is turned, if its header
#'   or `pop` shows that.
#' * **Bands:** the same with 0 and 1, and `type = "dominant"`.
#' * **Reads of pools:** counts in long form; or a row a locus, with cells such as `31/24` or
#'   columns such as `north.ref` and `north.alt`. They need `pool_size`.
#' * **Frequencies:** a data frame with the columns `locus`, `population`, `frequency`, and one of
#'   `individuals`, `genes` and, for pools, `depth`. Or a data frame with a row a locus and columns
#'   such as `north.freq` and `north.depth`. Or a matrix or data frame of frequencies alone, with
#'   `sample_size`, or with `depth` and `pool_size`.
#' * **adegenet's** `genind` (codominant or presence and absence), `genpop` and `genlight`. A
#'   `genlight` of 0 and 1 holds bands if you give `type = "dominant"`, or if it is dartR's
#'   SilicoDArT.
#' * **poolfstat's** `pooldata`, which has its pools' sizes, and `countdata`.
#' * **vcfR's** `vcfR`, which is read as its file would be. An error names a line of that file.
#' * **Markers**, to give them other names or places or, if they are pools, another `pool_size`
#'   or `error_rate`.
#'
#' @inheritParams read_markers
#' @param x One of the objects listed below, or markers.
#' @param pop The populations, as in [read_markers()]. `NULL` takes those that `x` has.
#' @param ... For a `vcfR`, the arguments that [read_markers()] takes for a VCF. Otherwise not used.
#' @param type `"codominant"`, `"dominant"`, or `NULL` for codominant unless `x` shows otherwise.
#' @param ploidy A whole number, or `NULL` for 2 unless the genotypes show otherwise.
#' @return Markers: an object of class `bayescenv_markers`. See [markers] for its methods.
#' @examples
#' genotypes <- data.frame(
#'   population = c("north", "north", "south", "south"),
#'   snp1 = c("A/A", "A/C", "C/C", NA),
#'   msat1 = c("120/124", "120/120", "124/128", "128/128")
#' )
#' as.data.frame(as_markers(genotypes))
#' @export
as_markers <- function(x, pop = NULL, ...) {
  if (isS4(x) && class(x)[1L] %in% c("pooldata", "countdata", "vcfR")) {
    # Dispatch on the object itself would need its package, which a saved one may have outlived.
    slots <- attributes(x)[names(attributes(x)) != "class"]
    return(as_markers(structure(slots, class = class(x)[1L]), pop, ...))
  }
  UseMethod("as_markers")
}

#' @export
as_markers.default <- function(x, pop = NULL, ...) {
  abort(
    c(
      "Cannot make markers from {describe_value(x)}.",
      i = if (rlang::is_string(x)) {
        "To read a file, use {.fn read_markers}."
      } else {
        "Give a data frame, a matrix, or an object of adegenet, poolfstat or vcfR."
      }
    ),
    "bayescenv_error_argument"
  )
}

#' @export
as_markers.bayescenv_markers <- function(
  x,
  pop = NULL,
  ...,
  loci = NULL,
  pool_size = NULL,
  error_rate = NULL
) {
  check_dots_unused(...)
  markers <- name_populations(check_markers(x), pop)
  if (!is.null(loci)) {
    markers <- apply_locus_map(markers, loci)
  }
  if (is.null(pool_size) && is.null(error_rate)) {
    return(markers)
  }
  if (markers$type != "pools") {
    abort_scan(c(
      "These markers are not pools, and have no {.arg pool_size} or {.arg error_rate} to change.",
      i = "Give {.arg pool_size} when you read them."
    ))
  }
  new_pools(
    markers,
    if (is.null(pool_size)) markers$genes else pool_sizes(pool_size, markers),
    if (is.null(error_rate)) markers$error_rate else check_error_rate(error_rate)
  )
}

#' Give new names to the populations of `markers` that were read as counts
#' @param pop A vector, the path of a file, or `NULL` for no change.
#' @noRd
name_populations <- function(markers, pop) {
  if (is.null(pop)) {
    return(markers)
  }
  names <- new_names(pop, markers$populations, markers$named_populations, "markers")
  if (anyDuplicated(names)) {
    abort(
      c(
        "{.arg pop} repeats the name {name_some(names[duplicated(names)])}.",
        i = "These counts are already by population; give each a name of its own."
      ),
      "bayescenv_error_pop"
    )
  }
  markers["samples"] <- list(relabel_samples(markers[["samples"]], markers$populations, names))
  markers$populations <- names
  markers$named_populations <- TRUE
  markers["prefixes"] <- list(NULL)
  markers
}
