# Tables as lines of text. Rust writes numbers as sprintf() does, and many times faster.

# This many rows are turned into text at once, which bounds the memory that takes.
rows_at_once <- 16384L

#' What `write_lines()` takes
#' @param columns A list of numeric or character vectors. Those of length 1 are repeated.
#' @param separator String: what goes between them.
#' @param digits Integer, for all columns or for each: significant digits, or 0 for whole numbers.
#' @param header Character: lines that go first.
#' @param quote Logical: is text quoted, and guarded from a spreadsheet's reading it as a formula?
#' @noRd
new_lines <- function(columns, separator, digits, header = character(), quote = FALSE) {
  plain <- function(column) if (is.character(column)) enc2utf8(column) else as.double(column)
  list(
    columns = lapply(unname(as.list(columns)), plain),
    separator = separator,
    digits = rep_len(digits, length(columns)),
    header = enc2utf8(header),
    quote = quote
  )
}

#' Write `lines`, which are a character vector or the result of `new_lines()`, to the string `path`
#' @noRd
write_lines <- function(lines, path) {
  if (is.character(lines)) {
    return(write_text(lines, path))
  }
  sizes <- lengths(lines$columns)
  rows <- if (min(sizes) > 0L) max(sizes) else 0L
  write_connection(path, function(connection) {
    writeLines(lines$header, connection, useBytes = TRUE)
    for (before in (seq_len(ceiling(rows / rows_at_once)) - 1L) * rows_at_once) {
      part <- lines$columns
      part[sizes > 1L] <- lapply(
        part[sizes > 1L],
        `[`,
        (before + 1L):min(before + rows_at_once, rows)
      )
      writeBin(rust_value(rs_lines(part, lines$separator, lines$digits, lines$quote)), connection)
    }
  })
}
