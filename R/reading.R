# What all readers share: checking a path, calling Rust, decoding text and reporting faults.
#
# An `input` is a list: `file` (the path as the user gave it), and `encoding` (a string or NULL).

#' @param file String: a path.
#' @param encoding A string or `NULL`: the code page of a file that is not Unicode.
#' @param arg String: the argument that gave `file`.
#' @noRd
new_input <- function(file, encoding = NULL, arg = deparse(substitute(file))) {
  check_string(file, arg)
  if (!is.null(encoding)) {
    known <- tryCatch(iconv("a", check_string(encoding), "UTF-8"), simpleError = function(e) NULL)
    if (is.null(known)) abort_argument(encoding, "encoding", "one of iconvlist()")
  }
  input <- list(file = file, encoding = encoding)
  if (!file.exists(file) || dir.exists(file)) {
    problem <- if (dir.exists(file)) "It is a folder." else "There is no such file."
    abort_input(input, NULL, problem, "Check the path; the working folder is {.file {getwd()}}.")
  }
  input
}

#' Raise an error about a file, or about an object if `input` has an `arg` in place of a `file`
#' @param line A number or `NULL`: the file's line, or the object's row.
#' @param problem,cure Strings: cli templates, evaluated in `env`.
#' @noRd
abort_input <- function(input, line, problem, cure, env = parent.frame()) {
  is_file <- !is.null(input$file)
  place <- if (is_file) {
    "Cannot read {.file {faulty_input$file}}"
  } else {
    "Cannot use {.arg {faulty_input$arg}}"
  }
  if (length(line) > 0L) {
    place <- paste0(place, if (is_file) ", line " else ", row ", format(line, scientific = FALSE))
  }
  abort(
    c(paste0(place, "."), x = problem, i = cure),
    if (is_file) "bayescenv_error_file" else "bayescenv_error_markers",
    rlang::env(env, faulty_input = input)
  )
}

#' Wait for a reading `job`, and raise the fault that it found, if any
#' @noRd
run_reader <- function(input, job) {
  value <- run_job(job, class = "bayescenv_error_file")
  if (!is.null(value[["problem"]])) {
    abort_input(input, value$line, "{value$problem}", "{value$cure}")
  }
  value
}

#' Call the Rust function `reader` on the file, with the further arguments `...`
#' @noRd
read_with <- function(input, reader, ...) {
  run_reader(input, reader(charToRaw(enc2native(path.expand(input$file))), ...))
}

#' Rust's `words` as UTF-8 strings
#' @param quiet Logical: keep silent about a code page that was assumed?
#' @noRd
decode_words <- function(words, input, quiet = FALSE) {
  if (words$is_utf8) {
    return(words$text)
  }
  encoding <- input$encoding
  if (is.null(encoding) && !quiet) {
    inform(
      "{.file {input$file}} is not Unicode, so it was read as Windows-1252 (Western European).
            If names look wrong, give {.arg encoding}.",
      "bayescenv_message_encoding"
    )
  }
  bytes <- iconv(words$text, "UTF-8", "latin1", toRaw = TRUE)
  text <- iconv(bytes, if (is.null(encoding)) "CP1252" else encoding, "UTF-8", sub = "byte")
  if (!is.null(encoding)) {
    return(text)
  }
  # One stray byte should not spoil the names that are good UTF-8.
  unicode <- iconv(bytes, "UTF-8", "UTF-8")
  ifelse(is.na(unicode) | !validUTF8(unicode), text, unicode)
}

#' A file's first lines that are not blank, for telling its layout. Long ones are cut short.
#' @param most,bytes Integers: stop at this many lines, or once they hold this much.
#' @noRd
read_head <- function(input, most = 100L, bytes = 4000000L) {
  head <- read_with(input, rs_read_head, most, bytes, 200000L)
  if (length(head$codes) == 0L) {
    abort_input(input, NULL, "The file is empty.", "Check that it was saved or copied whole.")
  }
  decode_words(head$words, input, quiet = TRUE)[head$codes]
}

#' A file's values
#'
#' @param split String: a separator, `" "` for runs of spaces and tabs, `"genepop"` for those and
#'   commas, or `""` for single characters.
#' @return Cells: a list of the distinct `words` (the first is `""`), the `codes` of all values row
#'   after row, each row's `starts` in them, its `widths` and its `lines` in the file, and `input`.
#' @noRd
read_cells <- function(input, split = " ") {
  cells <- read_with(input, rs_read_cells, split)
  new_cells(decode_words(cells$words, input), cells$codes, cells$widths, cells$lines, input)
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

#' Text as numbers, with `NA` for what is not one
#' @noRd
as_number <- function(text) {
  # as.numeric() alone would also take "0x1A", "1d2" and "Inf".
  plain <- grepl("^[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]+)?$", text, perl = TRUE)
  replace(rep(NA_real_, length(text)), plain, as.numeric(text[plain]))
}

is_missing_word <- function(text) {
  is.na(text) | toupper(text) %in% c("", "NA", "N/A", "#N/A", "NAN", "NULL", "-", ".", "?")
}
