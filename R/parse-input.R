# What all readers share: checking a path, calling Rust, decoding text and reporting faults.
#
# An `input` is a list: `file` (the path as the user gave it), how to read its text (`encoding`,
# `sep`, `sheet` and `skip`, as in `read_env()`), and a `memo` of what has been read from it.

#' @param file String: a path.
#' @param encoding,sep,sheet,skip As in `read_env()`; `NULL` works each out.
#' @param arg String: the argument that gave `file`.
#' @noRd
new_input <- function(
  file,
  encoding = NULL,
  arg = deparse(substitute(file)),
  sep = NULL,
  sheet = NULL,
  skip = NULL
) {
  check_string(file, arg)
  if (!is.null(encoding)) {
    known <- tryCatch(iconv("a", check_string(encoding), "UTF-8"), simpleError = function(e) NULL)
    if (is.null(known)) abort_argument(encoding, "encoding", "one of iconvlist()")
  }
  if (!is.null(sep) && (!rlang::is_string(sep) || nchar(sep, "bytes") != 1L)) {
    abort_argument(sep, "sep", "one character, such as \",\", or \" \" for runs of spaces")
  }
  input <- list(
    file = file,
    encoding = encoding,
    sep = sep,
    sheet = if (is.null(sheet) || rlang::is_string(sheet)) sheet else check_count(sheet, 1),
    skip = if (!is.null(skip)) check_count(skip),
    memo = new.env(parent = emptyenv())
  )
  if (!file.exists(file) || dir.exists(file)) {
    problem <- if (dir.exists(file)) "It is a folder." else "There is no such file."
    abort_input(input, NULL, problem, "Check the path; the working folder is {.file {getwd()}}.")
  }
  input
}

#' The `value`, which is worked out only the first time that the string `key` is asked of an `input`
#' @noRd
remember <- function(input, key, value) {
  if (!exists(key, input$memo, inherits = FALSE)) {
    assign(key, value, input$memo)
  }
  get(key, input$memo)
}

#' Raise an error about a file, or about an object if `input` has an `arg` in place of a `file`
#' @param line A number or `NULL`: the file's line, or the object's row.
#' @param problem,cure Strings: cli templates, evaluated in `env`.
#' @param details Character: further templates, with their bullets as names.
#' @noRd
abort_input <- function(input, line, problem, cure, env = parent.frame(), details = NULL) {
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
    c(paste0(place, "."), x = problem, details, i = cure),
    if (is_file) "bayescenv_error_file" else "bayescenv_error_markers",
    rlang::env(env, faulty_input = input)
  )
}

#' Wait for a reading `job`, and raise the fault that it found, if any
#' @noRd
run_reader <- function(input, job) {
  meter <- reading_meter(input)
  value <- run_job(job, meter, "bayescenv_error_file")
  if (!is.null(value[["problem"]])) {
    abort_input(input, value$line, "{value$problem}", "{value$cure}")
  }
  value
}

#' A function of the share of a file that has been read, which draws a bar if that takes long
#' @param frame The environment whose exit closes the bar.
#' @noRd
reading_meter <- function(input, frame = parent.frame()) {
  force(frame)
  bar <- NULL
  function(fraction) {
    if (fraction > 0 && rlang::is_interactive()) {
      if (is.null(bar)) {
        format <- "Reading {cli::pb_name}{cli::pb_bar} {cli::pb_percent} | {cli::pb_eta} left"
        name <- basename(input$file)
        bar <<- cli::cli_progress_bar(name, total = 1000L, format = format, .envir = frame)
      }
      cli::cli_progress_update(set = min(floor(1000 * fraction), 999L), id = bar)
    }
  }
}

#' Call the Rust function `reader` on the file, with the further arguments `...`
#' @noRd
read_with <- function(input, reader, ...) {
  run_reader(input, reader(path_bytes(input$file), ...))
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

#' A file's first bytes once it is unpacked
#' @noRd
read_start <- function(input) {
  remember(input, "start", read_with(input, rs_read_start, 512L)$bytes)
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

#' A text's first lines that are not blank: up to `most`, or until they hold `bytes`
#' @noRd
read_lines <- function(input, most, bytes) {
  head <- read_with(input, rs_read_head, most, bytes, 200000L)
  decode_words(head$words, input, quiet = TRUE)[head$codes]
}

is_blank_file <- function(input) {
  length(read_lines(input, 1L, 1L)) == 0L
}

#' A file's extension in lower case, under that of its compression
#' @noRd
file_extension <- function(input) {
  tolower(tools::file_ext(sub("[.](gz|bgz|zip)$", "", input$file)))
}

has_extension <- function(input, extensions) {
  file_extension(input) %in% extensions
}

#' The first file that is called the string `name` with one of the `extensions`, or `NA`
#' @noRd
path_beside <- function(name, extensions) {
  paths <- paste0(name, ".", rep(extensions, each = 2L), c("", ".gz"))
  paths[file.exists(paths)][1L]
}

#' Whether the raw `bytes` start with those that the string `hex` spells
#' @noRd
starts_with_bytes <- function(bytes, hex) {
  paste(utils::head(bytes, nchar(hex) / 2L), collapse = "") == hex
}
