# A checkpoint is a line "bayescenv checkpoint <format version> <digest>" and then the serialised
# list(run, units), whose XXH3 digest that is. Nothing is unserialised until the digest agrees. The
# units hold Rust's bytes (fmodel::stored), so a change to either needs a new version and a
# migration.
checkpoint_format_version <- 1L

#' Take up a checkpoint
#'
#' @param path String: its file, which need not exist yet.
#' @param every Number: the seconds between saves.
#' @param run A named list of all that decides the result, but for the seed.
#' @param seed A whole number, or `NULL` for the checkpoint's own or a new one.
#' @return A list: the run's `seed`; the saved `units`, or `NULL`; and `save(units, finished)`,
#'   which writes them when that is due.
#' @noRd
open_checkpoint <- function(path, every, run, seed) {
  check_writable(path)
  saved <- if (file.exists(path)) read_checkpoint(path)
  run$seed <- check_seed(if (is.null(seed)) saved$run$seed else seed)
  if (!is.null(saved)) {
    check_same_run(run, saved$run, path)
    inform("Resuming from {.file {path}}.", "bayescenv_message_resume")
  }
  last_saved <- -Inf
  save <- function(units, finished) {
    if (finished || seconds_now() - last_saved >= every) {
      write_checkpoint(list(run = run, units = units), path)
      last_saved <<- seconds_now()
    }
  }
  list(seed = run$seed, units = saved$units, save = save)
}

#' Whether there is a checkpoint at `path` (a string or `NULL`) of a run of just the integer `loci`
#' @noRd
was_begun_with <- function(path, loci) {
  !is.null(path) &&
    utils::file_test("-f", path) &&
    identical(read_checkpoint(path)$run$markers[["loci"]], rust_value(rs_digest(loci)))
}

check_same_run <- function(run, saved, path) {
  # Another machine may round the standardised environment differently.
  same <- function(name) isTRUE(all.equal(run[[name]], saved[[name]], tolerance = 1e-12))
  differing <- names(run)[!vapply(names(run), same, NA)]
  if (length(differing) > 0L) {
    abort_checkpoint(
      path,
      paste("belongs to another run, which differs in its", toString(differing))
    )
  }
}

#' @param problem String: what is wrong with the file at `path`.
#' @noRd
abort_checkpoint <- function(path, problem) {
  abort(
    c(
      "The checkpoint {.file {path}} {problem}.",
      i = "It was left as it is. To start afresh, delete it or name another file."
    ),
    "bayescenv_error_checkpoint"
  )
}

write_checkpoint <- function(state, path) {
  bytes <- serialize(state, NULL, version = 3L)
  header <- sprintf("bayescenv checkpoint %d %s\n", checkpoint_format_version, rs_digest(bytes))
  write_by_rename(path, function(draft) {
    connection <- file(draft, "wb")
    on.exit(close(connection))
    writeBin(charToRaw(header), connection)
    writeBin(bytes, connection)
  })
}

read_checkpoint <- function(path) {
  if (file.access(path, 4L) != 0L) {
    abort_checkpoint(path, "cannot be read")
  }
  connection <- file(normalizePath(path), "rb", raw = TRUE)
  on.exit(close(connection))
  opening <- readBin(connection, "raw", 80L)
  line <- opening[seq_len(match(as.raw(10L), opening, 1L) - 1L)]
  header <- if (all(line > 0L & line < 128L)) rawToChar(line) else ""
  fields <- regmatches(header, regexec("^bayescenv checkpoint ([0-9]+) (.*)$", header))[[1L]]
  if (length(fields) == 0L) {
    abort_checkpoint(path, "is damaged, or is not a bayescenv checkpoint")
  }
  check_format_version(
    as.numeric(fields[2L]),
    checkpoint_format_version,
    paste("The checkpoint", name_some(path))
  )
  bytes <- c(opening[-seq_len(length(line) + 1L)], readBin(connection, "raw", file.size(path)))
  if (rs_digest(bytes) != fields[3L]) {
    abort_checkpoint(path, "is damaged or cut short")
  }
  unserialize(bytes)
}
