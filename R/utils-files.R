#' Write a file by rename, so that a failure leaves what was there
#' @param path String: the file to write.
#' @param write A function of a temporary path, which it fills.
#' @param target String: the file that is replaced. A link's target is, so that the link stays.
#' @noRd
write_by_rename <- function(path, write, target = link_target(path)) {
  check_writable(path, target)
  draft <- tempfile(".bayescenv-", dirname(target))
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
      if (file.exists(target) && !is_link(draft)) {
        Sys.chmod(draft, file.mode(target), use_umask = FALSE)
      }
      file.rename(draft, target)
    },
    simpleError = fail,
    simpleWarning = fail
  )
  invisible(path)
}

is_link <- function(path) {
  !Sys.readlink(path) %in% c("", NA)
}

#' The file that the string `path` leads to, which need not exist yet
#' @noRd
link_target <- function(path) {
  # The system gives up after as many links.
  for (step in seq_len(40L)) {
    if (is_link(path)) {
      target <- Sys.readlink(path)
      path <- if (startsWith(target, "/")) target else file.path(dirname(path), target)
    }
  }
  path
}

#' Refuse a path that cannot be written, by trying its folder
#' @param path String: the file to write.
#' @param target As in `write_by_rename()`.
#' @noRd
check_writable <- function(path, target = link_target(path)) {
  folder <- dirname(target)
  probe <- tempfile(".bayescenv-", folder)
  on.exit(unlink(probe))
  problem <- if (dir.exists(path)) {
    "it is a folder"
  } else if (grepl("^/(dev/(?!shm/)|proc/)", target, perl = TRUE)) {
    "it is a device"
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
  is_packed <- endsWith(path, ".gz")
  fill <- function(draft) {
    connection <- if (is_packed) gzfile(draft, "wb") else file(draft, "wb")
    on.exit(close(connection))
    write(connection)
    seek(connection)
  }
  write_by_rename(path, function(draft) {
    written <- fill(draft)
    # R does not report what goes wrong while it closes a gzipped file.
    found <- if (is_packed) run_job(rs_unpacked_size(path_bytes(draft)))$count else file.size(draft)
    if (!isTRUE(found == written)) {
      stop("only a part of it could be written", call. = FALSE)
    }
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
