# Tables with a row a locus.

# What tables with a row a locus say of each, besides the `locus_headers`.
annotation_headers <- c(
  "allele",
  "alleles",
  "ref",
  "alt",
  "counted",
  "a1",
  "a2",
  "cm",
  "strand",
  "qual",
  "maf"
)

#' The columns that hold samples in the `grid` of a table with a row a locus
#' @noRd
sample_columns <- function(grid, labelled, options) {
  all <- seq_along(grid$steps)
  if (!labelled || !is.null(options$label_columns)) {
    return(all[all > max(0L, options$label_columns)])
  }
  header <- fold_header(c(grid$names, character(length(all)))[all])
  is_known <- header %in%
    c(unlist(locus_headers), annotation_headers) |
    all == 1L & header == "" & !is.null(grid$names)
  # Samples may be called A1 and A2 too, so only the first columns count as annotations.
  open <- all[!is_known | header %in% c("a1", "a2") & cumsum(!is_known) + ("a3" %in% header) > 0L]
  if (length(open) == 0L) {
    return(open)
  }
  grid <- plain_grid(grid)
  some <- keep_cells(grid, utils::head(seq_along(grid$starts), 2000L), open)
  columns <- genotype_columns(grid, open, best_notation(some, options)$notate)
  if (length(columns) > 0L) {
    columns
  } else {
    genotype_columns(grid, open, function(words) allele_notation(words, options))
  }
}

#' Markers from the `grid` of a table with a row a locus
#' @noRd
locus_table_markers <- function(grid, row_names, labelled, options) {
  columns <- sample_columns(grid, labelled, options)
  if (length(columns) == 0L) {
    abort_no_genotypes(grid$input)
  }
  others <- utils::head(setdiff(seq_along(grid$steps), columns), 30L)
  annotations <- stats::setNames(lapply(others, grid_column, grid = grid), grid$names[others])
  names(annotations) <- with_chromosomes(names(annotations), function(k) annotations[[k]])
  loci <- locus_map(annotations)
  if (is.null(loci$names)) {
    is_free <- length(others) > 0L && !fold_header(c(grid$names, "")[1L]) %in% unlist(locus_headers)
    loci["names"] <- list(if (is_free && is.null(row_names)) annotations[[1L]] else row_names)
  }
  turned <- turn_grid(keep_cells(grid, columns = columns), name_loci(loci))
  turned[c("chrom", "pos")] <- loci[c("chrom", "pos")]
  # A row of populations or sexes may come before the loci.
  has_labels <- any(
    fold_header(utils::head(turned$names, 5L)) %in% c(population_headers, sex_headers)
  )
  options["label_columns"] <- list(NULL)
  names <- grid$names[columns]
  groups <- if (!is.null(names)) column_groups(names, options$ploidy)
  is_paired <- length(groups$columns) == length(names) &&
    !is.null(groups) &&
    any(names == groups$stems)
  markers <- sample_table_markers(
    turned,
    if (is_paired) groups$stems else names,
    has_labels,
    options
  )
  structure(markers, layout = paste0("a row a locus, ", attr(markers, "layout")))
}
