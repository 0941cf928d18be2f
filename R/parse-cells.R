#' A file's values
#'
#' @param split String: a separator, `" "` for runs of spaces and tabs, `"genepop"` for those and
#'   commas, or `""` for single characters.
#' @return Cells: a list of the distinct `words` (the first is `""`), the `codes` of all values row
#'   after row, each row's `starts` in them, its `widths` and its `lines` in the file, and `input`.
#' @noRd
read_cells <- function(input, split = " ") {
  remember(input, paste("cells", split), {
    cells <- read_with(input, rs_read_cells, split)
    new_cells(decode_words(cells$words, input), cells$codes, cells$widths, cells$lines, input)
  })
}

new_cells <- function(words, codes, widths, lines, input) {
  if (length(widths) == 0L) {
    abort_input(input, NULL, "It holds no values.", "Check that it was saved or copied whole.")
  }
  # Spreadsheets and web pages leave no-break spaces around values.
  padded <- grepl("^\\h|\\h$", words, perl = TRUE)
  words[padded] <- trimws(words[padded], whitespace = "\\h")
  starts <- cumsum(c(1, widths))[seq_along(widths)]
  list(words = words, codes = codes, starts = starts, widths = widths, lines = lines, input = input)
}

#' The `cells` of some `rows` (any index)
#' @noRd
keep_rows <- function(cells, rows) {
  parts <- c("starts", "widths", "lines")
  cells[parts] <- lapply(cells[parts], function(part) part[rows])
  if (length(cells$starts) == 0L) {
    abort_input(cells$input, NULL, "It has no rows of data.", "Check that it was saved whole.")
  }
  cells
}

#' The `cells` without the rows that start with one of the characters in the string `marks`
#' @noRd
without_remarks <- function(cells, marks = "#") {
  firsts <- substr(cell_column(cells, 1L), 1L, 1L)
  keep_rows(cells, !firsts %in% strsplit(marks, "")[[1L]])
}

#' The text of one `row` of `cells`
#' @noRd
cell_row <- function(cells, row) {
  cells$words[cells$codes[cells$starts[row] + seq_len(cells$widths[row]) - 1]]
}

#' The text of one `column` of `cells`; `""` in rows that are too short
#' @noRd
cell_column <- function(cells, column) {
  replace(cells$words[cells$codes[cells$starts + column - 1]], cells$widths < column, "")
}

most_common <- function(x) {
  values <- unique(x)
  values[which.max(tabulate(match(x, values)))][1L]
}

#' Refuse `cells` unless every row has `width` values
#' @noRd
check_widths <- function(cells, width = most_common(cells$widths)) {
  ragged <- which(cells$widths != width)[1L]
  if (!is.na(ragged)) {
    abort_ragged(cells, ragged, width)
  }
  width
}

abort_ragged <- function(cells, row, width) {
  abort_input(
    cells$input,
    cells$lines[row],
    "The row has {cells$widths[row]} value{?s} where {width} {?is/are} expected.",
    "Give every row the same columns, and quote names that hold the separator. If this is the last
     row, the file may be cut short."
  )
}

#' Labels as trimmed text, with `NA` for blanks. Large numbers keep their digits.
#' @noRd
label_text <- function(x) {
  text <- if (is.double(x)) formatC(x, format = "fg", digits = 15L) else as.character(x)
  text <- trimws(unname(text), whitespace = "[\\h\\v]")
  replace(text, is.na(x) | text == "", NA)
}

#' Each row of `cells` as one string
#' @noRd
row_texts <- function(cells) {
  texts <- cell_column(cells, 1L)
  long <- which(cells$widths > 1L)
  replace(texts, long, vapply(long, function(row) paste(cell_row(cells, row), collapse = " "), ""))
}

#' How many successive rows each of the `ids` takes; 1 unless all take the same number
#' @noRd
rows_per_individual <- function(ids) {
  runs <- rle(match(ids, ids))$lengths
  # The last individual may be cut short, here or in the file.
  whole <- utils::head(runs, max(1L, length(runs) - 1L))
  if (length(runs) > 1L && all(whole == runs[1L]) && runs[1L] <= 12L) runs[1L] else 1L
}
