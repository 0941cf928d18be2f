#' Make markers from an R object
#'
#' Turns counts, genotypes or adegenet's objects into markers. [bayescenv()] calls this on whatever
#' it is given.
#'
#' @section What it takes:
#' * **Counts in long form:** a data frame with the columns `locus`, `population`, `allele` and
#'   `count`, and perhaps `chrom` and `pos`. Combinations without a row count as 0. A dominant locus
#'   has the alleles `"band"` and `"none"`, which count individuals.
#' * **Genotypes:** a matrix or data frame with a row an individual and a column a locus. They may
#'   be copies of one allele (0, 1, 2), letters (`AC`), alleles with a separator (`A/C`, `120/124`,
#'   `0|1`) or digits written together (`120124`). `NA`, -9, -1, 9, `NN`, `--` and blanks are
#'   missing. In a data frame, a column headed `population`, `pop` or `site` gives the populations,
#'   and one headed `sample`, `individual` or `id` the samples' names; other columns at either end
#'   that are not genotypes are set aside, with a message.
#' * **Bands:** the same with 0 and 1, and `type = "dominant"`.
#' * **adegenet's** `genind` (codominant or presence and absence), `genpop` and `genlight`.
#'
#' @param x One of the objects listed below, or markers.
#' @param pop The populations, as in [read_markers()]. `NULL` takes those that `x` has.
#' @param ... Not used.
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
        "Give a data frame, a matrix, or a genind, genpop or genlight object."
      }
    ),
    "bayescenv_error_argument"
  )
}

#' @export
as_markers.bayescenv_markers <- function(x, pop = NULL, ...) {
  check_dots_unused(...)
  name_populations(check_markers(x), pop)
}

#' @rdname as_markers
#' @export
as_markers.data.frame <- function(x, pop = NULL, ..., type = NULL, ploidy = NULL) {
  check_dots_unused(...)
  input <- list(arg = "x")
  if (!is.null(find_long_columns(names(x)))) {
    return(name_populations(long_markers(x, input, seq_len(nrow(x)), check_type(type)), pop))
  }
  if (!all(vapply(x, function(column) is.atomic(column) && is.null(dim(column)), NA))) {
    abort_argument(x, "x", "a data frame whose columns are plain vectors")
  }
  distinct <- lapply(x, unique)
  text <- lapply(distinct, label_text)
  words <- unique(unlist(text, use.names = FALSE))
  places <- split(match(unlist(text), words), rep(seq_along(x), lengths(text)))
  codes <- Map(function(column, values, place) place[match(column, values)], x, distinct, places)
  grid <- column_grid(unlist(codes, use.names = FALSE), words, dim(x), names(x), input)
  row_names <- if (has_row_names(x)) rownames(x)
  report_missing(table_markers(grid, row_names, TRUE, pop, check_type(type), check_ploidy(ploidy)))
}

#' @rdname as_markers
#' @export
as_markers.matrix <- function(x, pop = NULL, ..., type = NULL, ploidy = NULL) {
  check_dots_unused(...)
  if (!is.atomic(x)) {
    abort_argument(x, "x", "a matrix of numbers or text")
  }
  grid <- matrix_grid(x, list(arg = "x"))
  report_missing(table_markers(
    grid,
    rownames(x),
    FALSE,
    pop,
    check_type(type),
    check_ploidy(ploidy)
  ))
}

#' The grid (see R/genotypes.R) of a matrix `x` with a row a sample
#' @noRd
matrix_grid <- function(x, input) {
  values <- unique(as.vector(x))
  column_grid(match(x, values), label_text(values), dim(x), colnames(x), input)
}

#' The grid of `codes` that run down the columns of a table with the given `size`
#' @noRd
column_grid <- function(codes, words, size, names, input) {
  if (any(size == 0L)) {
    abort_input(input, NULL, "It is empty.", "Give a row an individual.")
  }
  rows <- as.double(seq_len(size[1L]))
  list(
    codes = codes,
    words = words,
    starts = rows,
    stride = as.double(size[1L]),
    loci = as.double(size[2L]),
    lines = rows,
    names = names,
    input = input
  )
}

check_type <- function(type) {
  if (!is.null(type)) check_choice(check_string(type), c("codominant", "dominant"), "type")
}

check_ploidy <- function(ploidy) {
  if (!is.null(ploidy)) check_count(ploidy, 1, most_ploidy)
}
