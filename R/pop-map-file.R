# Population maps as files.

#' A map file as a data frame, whose names are blank if it has no header
#'
#' Its attribute `may_split_names` says whether a space in a name would have made two columns.
#' @noRd
read_population_map <- function(input, samples, columns) {
  # A row that starts with a sample is no title, however many words it has.
  if (sub("[ \t,;].*", "", read_head(input, 1L)) %in% samples$names) {
    input$skip <- 0L
  }
  cells <- read_table(input, map_separator(input, samples), ragged = TRUE)
  text <- table_text(cells)
  is_header <- is_map_header(text, samples, columns)
  # write.table() puts row numbers first, and gives them no header.
  if (is_header && nrow(text) > 1L && all(cells$widths[-1L] == cells$widths[1L] + 1L)) {
    text[1L, ] <- c("", text[1L, -ncol(text)])
  }
  body <- if (is_header) text[-1L, , drop = FALSE] else text
  body[body == "NA"] <- NA
  table <- stats::setNames(
    as.data.frame(body),
    if (is_header) text[1L, ] else character(ncol(text))
  )
  structure(table, may_split_names = !is_header && identical(cells$sep, " "))
}

#' Whether the first row of a map's `text` (a matrix) is its header
#' @noRd
is_map_header <- function(text, samples, columns) {
  first <- text[1L, text[1L, ] != ""]
  if (any(first %in% unlist(Filter(is.character, columns)))) {
    return(TRUE)
  }
  is_new <- !any(first %in% text[-1L, ])
  if (is.null(samples$names) && is_new && nrow(text) == samples$count + 1L) {
    return(TRUE)
  }
  known <- c(population_headers, sample_headers)
  has_word <- any(fold_header(first) %in% known) && !any(fold_header(text[-1L, ]) %in% known)
  has_hint <- any(
    text[1L, 1L] == "",
    suggests_population(first) | fold_header(first) %in% metadata_headers
  )
  count_matches(samples$names, first) == 0L &&
    (has_word || has_hint && is_new && !is.null(samples$names))
}

#' A tab that keeps each line of a one-column map whole, or `NULL` to work the separator out
#' @noRd
map_separator <- function(input, samples) {
  if (is_excel(input)) {
    return(NULL)
  }
  lines <- trimws(read_head(input))
  words <- unlist(strsplit(lines, " +"))
  is_list <- !any(grepl("[\t,;]", lines)) &&
    anyDuplicated(lines) &&
    mean(words %in% samples$names) < 0.1 &&
    !any(is_number_like(utils::tail(words, 1L)))
  if (is_list) "\t"
}
