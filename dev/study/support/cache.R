# A study keeps each costly step in a file, so that it can be stopped and resumed. The file's name
# is a digest of all that decides the value, so a step whose code or data changed is run again.

study_directory <- function() Sys.getenv("BAYESCENV_STUDY_DIR", ".build/study")

#' A digest of the installed package's R code and shared library, made once a session
our_build <- local({
  digest <- NULL
  function() {
    if (is.null(digest)) {
      digest <<- package_digest("bayescenv")
    }
    digest
  }
})

#' @param package String: the name of an installed package.
package_digest <- function(package) {
  namespace <- asNamespace(package)
  objects <- mget(sort(ls(namespace), method = "radix"), namespace)
  # These hold addresses, which differ from session to session.
  objects <- Filter(function(object) !inherits(object, "NativeSymbolInfo"), objects)
  libraries <- dir(system.file("libs", package = package), full.names = TRUE, recursive = TRUE)
  code <- lapply(objects, deparse, control = c("showAttributes", "digits17"))
  rlang::hash(list(code, unname(tools::md5sum(libraries))))
}

#' The versions of the character vector `packages`
versions_of <- function(packages) {
  vapply(packages, function(package) format(utils::packageVersion(package)), "")
}

study_scripts <- function() dir("dev/study", full.names = TRUE, recursive = TRUE)

#' The stored value of a step, computed from `value` only if it is absent
#' @param step String: the step's folder.
#' @param inputs A list or a row of a data frame: the design, or the data, that the step is given.
#' @param software Character: what identifies the programs that the step runs.
#' @param scripts Character: the paths of the study's files that the step depends on.
cached <- function(step, inputs, value, software = our_build(), scripts = study_scripts()) {
  stopifnot(length(inputs) > 0L, length(scripts) > 0L, file.exists(scripts))
  stored(step, list(c(inputs), software, R.version.string, unname(tools::md5sum(scripts))), value)
}

#' A digest of the code in the files `names` of support/, without its comments and layout
support_digest <- function(names) {
  code <- function(file) deparse(parse(file, keep.source = FALSE), control = "digits17")
  rlang::hash(lapply(file.path("dev/study/support", names), code))
}

#' The value that the folder `step` holds under `key` (any object), or else `value`, now stored
stored <- function(step, key, value) {
  file <- file.path(study_directory(), step, paste0(rlang::hash(key), ".rds"))
  if (file.exists(file)) {
    return(readRDS(file))
  }
  dir.create(dirname(file), showWarnings = FALSE, recursive = TRUE)
  draft <- tempfile(tmpdir = dirname(file))
  saveRDS(value, draft, compress = FALSE)
  file.rename(draft, file)
  value
}
