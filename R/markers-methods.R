#' Working with markers
#'
#' [read_markers()] and [as_markers()] give an object of class `bayescenv_markers`. It holds allele
#' counts by population as integers, with the names and positions that the source had. It is plain
#' data, which [saveRDS()] keeps whole.
#'
#' The counts of pools are reads. Genotype likelihoods are kept for the scans, and are summed up for
#' tables, filters and plots as the whole numbers of genes that would tell as much.
#'
#' @param x Markers.
#' @param i,j The loci and the populations to keep: numbers, names or logical vectors. When
#'   populations are dropped, a locus with more than two alleles loses those that are then unseen.
#' @param drop,row.names,optional,... Not used.
#' @return
#' * `dim()`: the numbers of loci and populations; `dimnames()`: their names.
#' * `[`: markers.
#' * `as.data.frame()`: the counts in long form, with the columns `locus`, `chrom` and `pos` (where
#'   known), `population`, `allele` and `count`.
#' @seealso [marker_checks] for `summary()` and `plot()`.
#' @examples
#' markers <- coastal$markers
#' dim(markers)
#' summary(markers[1:100, c("Gullrock", "Skerry", "Southcove")])
#' head(as.data.frame(markers))
#' @name markers
NULL

#' @rdname markers
#' @export
dim.bayescenv_markers <- function(x) {
  c(length(x$loci), length(x$populations))
}

#' @rdname markers
#' @export
dimnames.bayescenv_markers <- function(x) {
  list(x$loci, x$populations)
}

#' @rdname markers
#' @export
`[.bayescenv_markers` <- function(x, i, j, ..., drop = FALSE) {
  x <- check_markers(x)
  if (nargs() != 4L - missing(drop)) {
    abort("Subset markers as {.code markers[loci, populations]}.", "bayescenv_error_argument")
  }
  if (!missing(i)) {
    x <- keep_loci(x, resolve_index(i, x$loci, "locus"))
  }
  if (!missing(j)) {
    x <- keep_populations(x, resolve_index(j, x$populations, "population"))
  }
  x
}

#' The positions that an `index` picks among `names`, each at most once
#' @param what String: what they name.
#' @noRd
resolve_index <- function(index, names, what) {
  fail <- function(problem) {
    abort(c(problem, i = "{.fn dimnames} lists the markers' names."), "bayescenv_error_argument")
  }
  if (is.factor(index)) {
    index <- as.character(index)
  }
  if (is.logical(index) && !length(index) %in% c(1L, length(names))) {
    fail("A logical index needs a value for each {what}: {length(names)}, not {length(index)}.")
  }
  places <- if (is.character(index)) {
    match_names(index, names)
  } else {
    tryCatch(seq_along(names)[index], error = function(error) fail("{conditionMessage(error)}"))
  }
  if (anyNA(places)) {
    fail("There is no {what} {name_some(if (is.logical(index)) NA else index[is.na(places)])}.")
  }
  if (length(places) == 0L) {
    fail("The index keeps no {what}.")
  }
  if (anyDuplicated(places)) {
    fail("The index repeats {what} {name_some(names[places[duplicated(places)]])}.")
  }
  places
}

# The parts of markers that have a value for each population and locus.
cell_parts <- c("heterozygotes", "typed")

keep_loci <- function(markers, loci) {
  columns <- columns_of_loci(markers$n_alleles, loci)
  markers$counts <- markers$counts[, columns, drop = FALSE]
  markers["alleles"] <- list(markers$alleles[columns])
  markers["likelihoods"] <- list(keep_likelihoods(markers[["likelihoods"]], ncol(markers), loci))
  markers[cell_parts] <- lapply(unclass(markers)[cell_parts], function(x) x[, loci, drop = FALSE])
  parts <- c("n_alleles", "loci", "chrom", "pos", "depth")
  markers[parts] <- lapply(unclass(markers)[parts], function(part) part[loci])
  markers
}

keep_populations <- function(markers, rows) {
  fewer <- length(rows) < length(markers$populations)
  markers$counts <- counts_in(markers, rows)
  markers[c("likelihoods", "samples")] <- list(
    keep_likelihoods(markers[["likelihoods"]], ncol(markers), rows = rows),
    relabel_samples(markers[["samples"]], markers$populations[rows])
  )
  markers[cell_parts] <- lapply(unclass(markers)[cell_parts], function(x) x[rows, , drop = FALSE])
  parts <- c("populations", "individuals", "genes", "prefixes")
  markers[parts] <- lapply(unclass(markers)[parts], function(part) part[rows])
  if (fewer) drop_unseen_alleles(markers) else markers
}

#' @rdname markers
#' @export
as.data.frame.bayescenv_markers <- function(x, row.names = NULL, optional = FALSE, ...) {
  check_markers(x)
  populations <- length(x$populations)
  labels <- Filter(length, list(locus = x$loci, chrom = x$chrom, pos = x$pos))
  list2DF(c(
    lapply(labels, rep, x$n_alleles * populations),
    list(
      population = rep(x$populations, ncol(x$counts)),
      allele = rep(allele_names(x), each = populations),
      count = as.vector(counts_at(x))
    )
  ))
}

#' The `markers` in one line
#' @noRd
describe_markers <- function(markers) {
  most <- max(markers$n_alleles)
  kind <- c(traits_of(markers$type)$adjective, if (most > 2L) "codominant" else "biallelic")[1L]
  paste0(
    count_of(length(markers$loci), paste(kind, "locus"), paste(kind, "loci")),
    if (most > 2L) paste(" with up to", most, "alleles"),
    " in ",
    kind_samples(data_kind(markers$type), markers)
  )
}

#' @rdname markers
#' @export
print.bayescenv_markers <- function(x, ...) {
  check_markers(x)
  writeLines(c(
    paste("Markers:", describe_markers(x)),
    paste("Loci:", name_some(x$loci, 4L)),
    paste(
      if (is_individuals(x)) "Individuals:" else "Populations:",
      if (x$named_populations) name_some(x$populations, 4L) else "numbered"
    ),
    if (!is.null(x$chrom)) paste("Chromosomes:", name_some(unique(x$chrom), 4L))
  ))
  invisible(x)
}
