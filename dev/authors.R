# Run by dev/release with the output of `cargo metadata`: writes inst/AUTHORS.
crates <- jsonlite::read_json(commandArgs(trailingOnly = TRUE))$packages
crates <- Filter(function(crate) !is.null(crate$source), crates)

credit <- function(crate) {
  if (is.null(crate$license)) {
    stop("The crate ", crate$name, " names no licence.")
  }
  authors <- trimws(sub("<.*", "", unlist(crate$authors)))
  authors <- authors[nzchar(authors)]
  if (length(authors) == 0L) {
    authors <- paste("the contributors to", crate$name)
  }
  c(
    "",
    paste(crate$name, crate$version),
    strwrap(paste("Authors:", toString(authors)), 80L, indent = 2L, exdent = 4L),
    paste("  Licence:", crate$license),
    if (!is.null(crate$repository)) paste("  Source: ", crate$repository)
  )
}

dir.create("inst", showWarnings = FALSE)
writeLines(
  c(
    "bayescenv is written by the bayescenv developers.",
    "",
    "Its source tarball bundles the Rust crates below in src/rust/vendor.tar.xz, with",
    "their licence texts and copyright notices. Each belongs to its own authors.",
    unlist(lapply(crates, credit))
  ),
  "inst/AUTHORS"
)
