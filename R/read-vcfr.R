#' @rdname as_markers
#' @export
as_markers.vcfR <- function(x, pop = NULL, ...) {
  # The slots hold a VCF's own text, so one reader serves both, and they cannot disagree.
  folder <- tempfile()
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  file <- file.path(folder, "vcfR object")
  write_vcfr(x, file)
  read_markers(file, pop, "vcf", ...)
}

#' Write the list `x` of a vcfR's slots to the path `file`
#' @noRd
write_vcfr <- function(x, file) {
  fixed <- x[["fix"]]
  calls <- x[["gt"]]
  is_whole <- identical(ncol(fixed), 8L) && identical(nrow(calls), nrow(fixed))
  if (!is_whole || !identical(colnames(calls)[1L], "FORMAT") || ncol(calls) < 2L) {
    abort_input(
      list(arg = "x"),
      NULL,
      "Its slot {.field gt} does not hold the FORMAT and the genotypes of each variant.",
      "Keep the first column when you choose samples, as in {.code x[, c(1, 5:20)]}."
    )
  }
  connection <- file(file, "wb")
  on.exit(close(connection))
  write <- function(lines) writeLines(enc2utf8(lines), connection, useBytes = TRUE)
  columns <- c("#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", colnames(calls))
  write(if (length(x[["meta"]]) > 0L) x[["meta"]] else "##fileformat=VCFv4.2")
  write(paste(columns, collapse = "\t"))
  rows <- seq_len(nrow(fixed))
  # A million cells at a time, so that the object is not copied whole.
  for (block in split(rows, rows %/% ceiling(1e6 / length(columns)))) {
    cells <- cbind(fixed[block, , drop = FALSE], calls[block, , drop = FALSE])
    cells[is.na(cells)] <- "."
    write(do.call(paste, c(lapply(seq_along(columns), function(k) cells[, k]), sep = "\t")))
  }
}
