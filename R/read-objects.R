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

check_type <- function(type) {
  if (!is.null(type)) check_choice(check_string(type), c("codominant", "dominant"), "type")
}

check_ploidy <- function(ploidy) {
  if (!is.null(ploidy)) check_count(ploidy, 1, most_ploidy)
}
