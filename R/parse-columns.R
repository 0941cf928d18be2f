# A table as columns of labels and numbers, whether it is a file, a data frame or a matrix.
#
# It is a list: the columns' `names`, blank if there are none; the `lines` of its rows in the
# `input`; any `row_names`; and the functions `text` and `numbers` of a column's index.

#' The columns of a file's `cells` (see `read_table()`)
#' @param header Logical: is the first row one?
#' @noRd
file_columns <- function(cells, header) {
  grid <- if (header) headed_grid(cells) else row_grid(cells, seq_len(cells$width))
  table <- list(
    names = if (header) grid$names else character(cells$width),
    lines = grid$lines,
    input = cells$input,
    text = function(k) {
      codes <- as.vector(grid_codes(grid, columns = k))
      used <- unique(codes)
      label_text(grid$words[used])[match(codes, used)]
    }
  )
  decimal <- c(certain_decimal(utils::head(grid$words, 10000L)), ".")[1L]
  table$numbers <- function(k) {
    codes <- as.vector(grid_codes(grid, columns = k))
    used <- unique(codes)
    column_numbers(grid$words[used], match(codes, used), decimal, table, k)
  }
  table
}

#' The columns of a data frame or matrix `x`, which the string `arg` gave
#' @noRd
object_columns <- function(x, arg) {
  input <- list(arg = arg)
  if (any(dim(x) == 0L)) {
    abort_input(input, NULL, "It is empty.", "Give some values.")
  }
  column <- function(k) if (is.matrix(x)) unname(x[, k]) else x[[k]]
  table <- list(
    names = if (is.null(colnames(x))) character(ncol(x)) else colnames(x),
    lines = seq_len(nrow(x)),
    input = input,
    row_names = if (is.matrix(x) || has_row_names(x)) rownames(x),
    text = function(k) label_text(unique(column(k)))[match(column(k), unique(column(k)))]
  )
  table$numbers <- function(k) {
    if (is.numeric(column(k))) {
      return(as.double(column(k)))
    }
    text <- table$text(k)
    words <- unique(text)
    column_numbers(words, match(text, words), ".", table, k)
  }
  table
}

#' Some integer `rows` of a `table`
#' @noRd
table_at <- function(table, rows) {
  force(rows)
  some <- table
  by_row <- intersect(c("lines", "row_names", "widths"), names(table))
  some[by_row] <- lapply(table[by_row], `[`, rows)
  some$text <- function(k) table$text(k)[rows]
  some$numbers <- function(k) table$numbers(k)[rows]
  some
}

#' The numbers in column `k` of a `table`, whose rows have the `words` at the integer `places`
#' @param decimal String: the decimal mark, unless the column shows its own.
#' @noRd
column_numbers <- function(words, places, decimal, table, k) {
  fail <- function(word, ...) {
    abort_cell(table, match(word, places), k, words[word], "a number", "Correct that value.")
  }
  is_percent <- grepl("[0-9] ?%$", words)
  text <- sub(" ?%$", "", words)
  values <- parse_numbers(text, c(certain_decimal(text), decimal)[1L], NULL, fail)
  (values / ifelse(is_percent, 100, 1))[places]
}

#' Refuse the `value` in a `row` and a column `k` of a `table`, which is not the string `wanted`
#' @noRd
abort_cell <- function(table, row, k, value, wanted, cure) {
  column <- if (table$names[k] == "") k else name_some(table$names[k])
  problem <- "Column {column} holds {name_some(value)}, which is not {wanted}."
  abort_input(table$input, table$lines[row], problem, cure, rlang::env(column = column))
}

#' Whether each of the numbers `x` could count the genes or reads of an allele
#' @noRd
is_count <- function(x) {
  !is.na(x) & x >= 0 & x == round(x) & x <= size_limit("genes") / 2
}
