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
  if (length(line) > 0L && !is.na(line)) {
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

#' A file's first `count` bytes as they are on disk; none if it cannot be read
#' @noRd
first_bytes <- function(input, count) {
  if (file.access(input$file, 4L) != 0L) {
    return(raw())
  }
  connection <- file(normalizePath(input$file), "rb", raw = TRUE)
  on.exit(close(connection))
  readBin(connection, "raw", count)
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
