#' Write markers for other programs
#'
#' Writes allele counts as BayeScan, BayeScEnv and GESTE read them, or as BayPass does. Neither
#' format holds names: loci and populations are in the order of `dimnames(markers)`.
#'
#' Pools are written only for BayPass: their reads go to `file`, and their sizes to a file beside it
#' that ends in `.poolsize`. Neither format can hold genotype likelihoods.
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
  check_format_holds(markers, format)
  if (format == "baypass") {
    write_text(baypass_lines(markers), file)
    if (markers$type == "pools") {
      sizes <- paste0(sub("[.]gz$", "", file), ".poolsize")
      write_text(paste(markers$genes, collapse = " "), sizes)
      inform("Wrote the pools' sizes to {.file {sizes}}, for BayPass's {.code -poolsizefile}.")
    }
    return(invisible(file))
  }
  write_connection(file, function(connection) {
    writeLines(sprintf("[loci]=%d\n\n[populations]=%d", nrow(markers), ncol(markers)), connection)
    for (j in seq_len(ncol(markers))) {
      writeLines(sprintf("\n[pop]=%d", j), connection)
      writeBin(bayescan_block(markers, j, seq_len(nrow(markers))), connection)
    }
  })
}

check_format_holds <- function(markers, format) {
  if (markers$type == "likelihoods") {
    abort_scan(c(
      "Neither format can hold genotype likelihoods.",
      i = "Keep the markers with {.fn saveRDS}, or take {.fn allele_frequencies}."
    ))
  }
  if (markers$type == "pools" && format == "bayescan") {
    abort_scan(c(
      "BayeScan would take the reads of pools for genes.",
      i = "Write them with {.code format = \"baypass\"}."
    ))
  }
}

#' The bytes of one `population`'s lines, each with one of the integer `indices` between two strings
#' @noRd
bayescan_block <- function(markers, population, indices, before = "", after = "") {
  markers$counts <- population_counts(markers, population)
  rust_value(rs_bayescan_block(markers, 1L, indices, before, after))
}

baypass_lines <- function(markers) {
  if (traits_of(markers$type)$unit == "individuals" || any(markers$n_alleles > 2L)) {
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
      counts <- population_counts(markers, j)
      paste(counts[first], counts[last] * (last > first))
    })
  )
}
