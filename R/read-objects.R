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
  label_columns = NULL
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
    sample_rows
  )
  input <- list(arg = "x")
  if (!is.null(find_long_columns(names(x)))) {
    markers <- long_markers(x, input, seq_len(nrow(x)), options$type)
    return(apply_locus_map(name_populations(markers, pop), loci))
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
  markers <- table_markers(grid, if (has_row_names(x)) rownames(x), TRUE, options)
  finish_reading(apply_locus_map(markers, loci), "`x`", "a table", TRUE)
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
  sample_rows = NULL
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
    sample_rows
  )
  markers <- table_markers(matrix_grid(x, list(arg = "x")), rownames(x), FALSE, options)
  finish_reading(apply_locus_map(markers, loci), "`x`", "a matrix", TRUE)
}
