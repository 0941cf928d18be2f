#' Put the commands on your PATH
#'
#' The package has two shell commands, `bayescenv` and `bayescan`, which take the flags and write
#' the files of the C++ programs of those names. This links them into a folder. Run either with
#' `-help` to list its flags. They need a POSIX shell, as on Linux and macOS.
#'
#' As in the C++ programs, the environment is taken as absolute values, neither centred nor scaled,
#' and monomorphic loci stay in.
#'
#' @param dir A string: the folder, such as `"~/.local/bin"`. It is made if it is not there.
#' @param overwrite Logical: replace other programs of the same names in that folder?
#' @return The links' paths, invisibly.
#' @examplesIf .Platform$OS.type == "unix"
#' link_commands(file.path(tempdir(), "bin"))
#' @export
link_commands <- function(dir, overwrite = FALSE) {
  check_string(dir)
  check_flag(overwrite)
  commands <- c("bayescenv", "bayescan")
  scripts <- system.file("bin", commands, package = "bayescenv", mustWork = TRUE)
  dir.create(dir, showWarnings = FALSE, recursive = TRUE)
  links <- file.path(path.expand(dir), commands)
  ours <- endsWith(Sys.readlink(links), file.path("bayescenv", "bin", commands))
  taken <- links[file.exists(links) & !ours %in% TRUE]
  if (length(taken) > 0L && !overwrite) {
    abort(
      c(
        "{.file {taken}} {?is/are} already there.",
        i = "Move {cli::qty(taken)}{?it/them} away, or give {.code overwrite = TRUE}."
      ),
      "bayescenv_error_file"
    )
  }
  for (k in seq_along(links)) {
    write_by_rename(links[k], function(draft) file.symlink(scripts[k], draft), links[k])
  }
  path <- strsplit(Sys.getenv("PATH"), .Platform$path.sep, fixed = TRUE)[[1L]]
  inform(c(
    "Linked {.code bayescenv} and {.code bayescan} into {.file {dir}}.",
    i = if (!normalizePath(dir) %in% normalizePath(path, mustWork = FALSE)) {
      "Add that folder to your PATH."
    }
  ))
  invisible(links)
}
