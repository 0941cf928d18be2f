#' @rdname as_markers
#' @export
as_markers.data.frame <- function(
  x,
  pop = NULL,
  ...,
  type = NULL,
  ploidy = NULL,
  loci = NULL,
  missing = NULL,
  pop_column = NULL,
  sample_column = NULL,
  rows = "auto",
  notation = "auto",
  sample_rows = NULL,
  label_columns = NULL,
  individuals = FALSE,
  pool_size = NULL,
  error_rate = 0.001,
  min_depth = 1,
  max_depth = Inf,
  min_count = 0,
  sample_size = NULL,
  depth = NULL
) {
  check_dots_unused(...)
  options <- reader_options(
    pop,
    type,
    ploidy,
    label_columns,
    missing,
    pop_column,
    sample_column,
    rows,
    notation,
    sample_rows,
    sampling = sampling_options(
      individuals,
      pool_size,
      error_rate,
      min_depth,
      max_depth,
      min_count,
      sample_size,
      depth
    )
  )
  input <- list(arg = "x")
  if (holds_long_counts(names(x), object_columns(x, "x"))) {
    markers <- long_markers(x, input, seq_len(nrow(x)), options$type)
    markers <- name_populations(markers, pop)
    if (is.null(pool_size)) {
      return(settle_sampling(apply_locus_map(markers, loci), options, input))
    }
    return(finish_object(markers, loci, options, "a table"))
  }
  if (!all(vapply(x, function(column) is.atomic(column) && is.null(dim(column)), NA))) {
    abort_argument(x, "x", "a data frame whose columns are plain vectors")
  }
  has_reads <- !is.null(reads_columns(object_columns(x, "x"), options))
  if (holds_frequencies(names(x), options) || has_reads) {
    markers <- frequency_markers(object_columns(x, "x"), options)
    return(finish_object(markers, loci, options, "a table"))
  }
  distinct <- lapply(x, unique)
  text <- lapply(distinct, label_text)
  words <- unique(unlist(text, use.names = FALSE))
  places <- split(match(unlist(text), words), rep(seq_along(x), lengths(text)))
  codes <- Map(function(column, values, place) place[match(column, values)], x, distinct, places)
  grid <- column_grid(unlist(codes, use.names = FALSE), words, dim(x), names(x), input)
  markers <- table_markers(grid, if (has_row_names(x)) rownames(x), TRUE, options)
  finish_object(markers, loci, options, "a table")
}

#' @rdname as_markers
#' @export
as_markers.matrix <- function(
  x,
  pop = NULL,
  ...,
  type = NULL,
  ploidy = NULL,
  loci = NULL,
  missing = NULL,
  pop_column = NULL,
  sample_column = NULL,
  rows = "auto",
  notation = "auto",
  sample_rows = NULL,
  individuals = FALSE,
  pool_size = NULL,
  error_rate = 0.001,
  min_depth = 1,
  max_depth = Inf,
  min_count = 0,
  sample_size = NULL,
  depth = NULL
) {
  check_dots_unused(...)
  if (!is.atomic(x)) {
    abort_argument(x, "x", "a matrix of numbers or text")
  }
  options <- reader_options(
    pop,
    type,
    ploidy,
    NULL,
    missing,
    pop_column,
    sample_column,
    rows,
    notation,
    sample_rows,
    sampling = sampling_options(
      individuals,
      pool_size,
      error_rate,
      min_depth,
      max_depth,
      min_count,
      sample_size,
      depth
    )
  )
  markers <- if (holds_frequencies(colnames(x), options) || !is.null(pool_size)) {
    frequency_markers(object_columns(x, "x"), options)
  } else {
    table_markers(matrix_grid(x, list(arg = "x")), rownames(x), FALSE, options)
  }
  finish_object(markers, loci, options, "a matrix")
}

#' Name, filter and report the `markers` that were made of `x`, which is the string `what`
#' @noRd
finish_object <- function(markers, loci, options, what) {
  markers <- settle_sampling(apply_locus_map(markers, loci), options, list(arg = "x"))
  finish_reading(markers, "`x`", what, TRUE)
}
