#' Write a file by rename, so that a failure leaves what was there
#' @param path String: the file to write.
#' @param write A function of a temporary path, which it fills.
#' @noRd
write_by_rename <- function(path, write) {
  check_writable(path)
  draft <- tempfile(".bayescenv-", dirname(path))
  on.exit(unlink(draft))
  fail <- function(condition) {
    abort(
      c(
        "Cannot write {.file {path}}: {conditionMessage(condition)}",
        i = "Check that the disk has room and that no other program holds the file."
      ),
      "bayescenv_error_file"
    )
  }
  # R reports a full disk and a failed rename as warnings.
  tryCatch(
    {
      write(draft)
      file.rename(draft, path)
    },
    simpleError = fail,
    simpleWarning = fail
  )
  invisible(path)
}

#' Refuse a path that cannot be written, by trying its folder
#' @param path String: the file to write.
#' @noRd
check_writable <- function(path) {
  folder <- dirname(path)
  probe <- tempfile(".bayescenv-", folder)
  on.exit(unlink(probe))
  problem <- if (dir.exists(path)) {
    "it is a folder"
  } else if (!dir.exists(folder)) {
    "its folder does not exist"
  } else if (!file.create(probe, showWarnings = FALSE)) {
    "its folder cannot be written to"
  }
  if (!is.null(problem)) {
    abort(
      c("Cannot write {.file {path}}: {problem}.", i = "Choose a file in a folder that you own."),
      "bayescenv_error_file"
    )
  }
  invisible(path)
}

#' Write a file through a binary connection, which is gzipped if the string `path` ends in `.gz`
#' @param write A function of the connection.
#' @noRd
write_connection <- function(path, write) {
  write_by_rename(path, function(draft) {
    connection <- if (endsWith(path, ".gz")) gzfile(draft, "wb") else file(draft, "wb")
    on.exit(close(connection))
    write(connection)
  })
}

#' Write the character vector `lines` as UTF-8
#' @noRd
write_text <- function(lines, path) {
  force(lines)
  write_connection(path, function(connection) {
    writeLines(enc2utf8(lines), connection, useBytes = TRUE)
  })
}
