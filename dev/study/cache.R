# A study keeps each costly step in a file, so that it can be stopped and resumed. Delete a step's
# folder after changing the code that computes it.

study_directory <- Sys.getenv("BAYESCENV_STUDY_DIR", ".build/study")

#' The stored value of a step, computed from `value` only if it is absent
#' @param step,key Strings: the step's folder and the file's name within it.
cached <- function(step, key, value) {
  file <- file.path(study_directory, step, paste0(key, ".rds"))
  if (file.exists(file)) {
    return(readRDS(file))
  }
  dir.create(dirname(file), showWarnings = FALSE, recursive = TRUE)
  draft <- tempfile(tmpdir = dirname(file))
  saveRDS(value, draft)
  file.rename(draft, file)
  value
}
