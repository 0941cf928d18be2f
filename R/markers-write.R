#' Write markers for other programs
#'
#' Writes allele counts as BayeScan, BayeScEnv and GESTE read them, or as BayPass does. Neither
#' format holds names: loci and populations are in the order of `dimnames(markers)`.
#'
#' @param markers Markers, or anything that [as_markers()] takes.
#' @param file A string: the path to write. One that ends in `.gz` is gzipped.
#' @param format A string: `"bayescan"`, or `"baypass"` for biallelic codominant markers.
#' @return `file`, invisibly.
#' @examples
#' file <- tempfile(fileext = ".txt")
#' write_markers(coastal$markers, file)
#' readLines(file, 7)
#' @export
write_markers <- function(markers, file, format = c("bayescan", "baypass")) {
  format <- check_choice(format, c("bayescan", "baypass"))
  check_string(file)
  markers <- as_markers(markers)
  if (format == "baypass") {
    return(write_text(baypass_lines(markers), file))
  }
  write_connection(file, function(connection) {
    writeLines(sprintf("[loci]=%d\n\n[populations]=%d", nrow(markers), ncol(markers)), connection)
    for (j in seq_len(ncol(markers))) {
      writeLines(sprintf("\n[pop]=%d", j), connection)
      writeBin(
        rust_value(rs_bayescan_block(markers, j, seq_len(nrow(markers)), "", "")),
        connection
      )
    }
  })
}

baypass_lines <- function(markers) {
  if (traits_of(markers$type)$unit != "genes" || any(markers$n_alleles > 2L)) {
    abort(
      c(
        "BayPass takes only biallelic codominant markers.",
        i = "Keep those with {.code filter_markers(markers, biallelic = TRUE)}, or write
           {.val bayescan}."
      ),
      "bayescenv_error_markers"
    )
  }
  last <- cumsum(markers$n_alleles)
  first <- last - markers$n_alleles + 1L
  do.call(
    paste,
    lapply(seq_len(ncol(markers)), function(j) {
      paste(markers$counts[j, first], markers$counts[j, last] * (last > first))
    })
  )
}
