#' Write the results of a scan
#'
#' @section Formats:
#' * `"csv"`: the rows of `as.data.frame(fit)`. A name that starts with `=`, `+`, `-` or `@` gets an
#'   apostrophe in front, so that a spreadsheet keeps it as text.
#' * `"bed"`: a line a locus or region, for genome browsers and bedtools. The score is
#'   -10 log10(q), up to 1,000.
#' * `"gowinda"`: `file` is a prefix. `_all.txt` and `_candidates.txt` list chromosomes and
#'   positions, for Gowinda's `--snp-file` and `--candidate-snp-file`.
#' * `"bayescenv"` and `"bayescan"`: `file` is a prefix. `_fst.txt`, `.sel`, `_Verif.txt` and
#'   `_AccRte.txt` are laid out as those programs write them. The quadrature makes no draws, so its
#'   `.sel` has one row, of posterior means.
#'
#' Each file is written under a temporary name and then renamed, so a failure leaves what was there.
#'
#' @param fit The result of a scan, or of [read_results()].
#' @param file A string: the path to write, or the prefix of several.
#' @param format A string: one of those below. `"auto"` takes `"csv"` or `"bed"` from `file`'s
#'   extension and, if it has none, the format of the program that the fit stands in for.
#' @param ... Not used.
#' @param variable A string or `NULL`: the one variable to write. Only CSV can hold several.
#' @param fdr A number from 0 to 1, or `NULL`. For CSV and BED, a number keeps only the candidates.
#'   For Gowinda, `NULL` is 0.05.
#' @param model A string or `NULL`: whose q-values to use, as in [candidates()].
#' @return The paths that were written, invisibly.
#' @examples
#' fit <- bayescenv(coastal$markers, coastal$env["temperature"], method = "quadrature", threads = 2)
#' file <- tempfile(fileext = ".bed")
#' write_results(fit, file, fdr = 0.05)
#' readLines(file, 3)
#' @export
write_results <- function(
  fit,
  file,
  format = c("auto", "csv", "bed", "gowinda", "bayescenv", "bayescan"),
  ...,
  variable = NULL,
  fdr = NULL,
  model = NULL
) {
  check_dots_unused(...)
  fit <- as_scan(fit)
  check_string(file)
  format <- check_choice(format, c("auto", "csv", "bed", "gowinda", "bayescenv", "bayescan"))
  if (format == "auto") {
    format <- results_format(file)
  }
  test <- choose_test(fit, model)
  fit <- keep_variables(fit, variable)
  if (format == "gowinda" && test$model == "region") {
    abort_layout(format)
  }
  if (format != "csv" && length(fit$scans) > 1L) {
    abort(
      c(
        "Only CSV holds several variables, and this fit has {length(fit$scans)}.",
        i = "Give {.arg variable}: one of {name_some(names(fit$scans))}."
      ),
      "bayescenv_error_argument"
    )
  }
  rows <- function(fdr) if (is.null(fdr)) scan_table(fit) else best_rows(fit, test, fdr)
  invisible(switch(
    format,
    csv = write_lines(csv_lines(scan_shown(fit, rows(fdr))), file),
    bed = write_lines(bed_lines(placed_rows(rows(fdr), test$q)), file),
    gowinda = write_gowinda(placed_rows(rows(1), test$q), c(fdr, 0.05)[1L], file),
    scan_write(fit, file, if (format != "auto") format)
  ))
}

#' The format that the extension of `file` shows; `"auto"` if it has none, and so is a prefix
#' @noRd
results_format <- function(file) {
  extension <- tolower(tools::file_ext(sub("[.]gz$", "", file)))
  if (extension %in% c("csv", "bed")) {
    return(extension)
  }
  if (extension == "") {
    return("auto")
  }
  abort(
    c(
      "Cannot tell which format {.file {file}} should have.",
      i = "End it in {.file .csv} or {.file .bed}, or give {.arg format}."
    ),
    "bayescenv_error_argument"
  )
}

csv_lines <- function(table) {
  lines <- new_lines(table, ",", 12L, paste(names(table), collapse = ","), quote = TRUE)
  is_ascii <- function(text) identical(nchar(text, "bytes", keepNA = TRUE), nchar(text))
  # Without a byte-order mark, Excel reads UTF-8 as a code page.
  if (!all(vapply(Filter(is.character, c(lines$columns, lines$header)), is_ascii, NA))) {
    lines$header <- paste0("\ufeff", lines$header)
  }
  lines
}

#' The rows of `table` that have a position, in genome order, with names that are one word
#' @param q String: the column of q-values.
#' @return A list of their `chrom`, `pos`, `start`, `end`, `region` and `q`.
#' @noRd
placed_rows <- function(table, q) {
  if (is.null(table$chrom) || is.null(table$pos)) {
    abort(
      c(
        "This format needs chromosomes and positions, which the markers lack.",
        i = "Give them with {.code read_markers(loci = )}, or write CSV."
      ),
      "bayescenv_error_argument"
    )
  }
  placed <- !table$chrom %in% c("", NA) & !is.na(table$pos) & table$pos >= 1
  if (!all(placed)) {
    inform("Left out {count_of(sum(!placed), 'locus', 'loci')} with no position.")
  }
  spans <- if (is.null(table[["region"]])) c("pos", "pos", "locus") else c("start", "end", "region")
  rows <- lapply(c("chrom", "pos", spans, q), function(name) table[[name]][placed])
  names(rows) <- c("chrom", "pos", "start", "end", "region", "q")
  rows[c("chrom", "region")] <- lapply(rows[c("chrom", "region")], one_word)
  lapply(rows, `[`, order(rows$chrom, rows$start, method = "radix"))
}

#' The character vector `text`, with underscores for its spaces
#' @noRd
one_word <- function(text) {
  # Searching bytes is quick, and most names need no more.
  odd <- grepl("[^!-~]", text, perl = TRUE, useBytes = TRUE)
  replace(text, odd, gsub("\\s", "_", text[odd]))
}

#' BED counts from 0 and leaves its end out
#' @param rows The result of `placed_rows()`.
#' @noRd
bed_lines <- function(rows) {
  score <- pmin(-10 * log10(rows$q), 1000)
  score <- abs(replace(score, is.na(score), 0))
  new_lines(list(rows$chrom, rows$start - 1, rows$end, rows$region, score), "\t", 0L)
}

#' @param rows `placed_rows()` of the loci that were fitted, and so could have been candidates.
#' @noRd
write_gowinda <- function(rows, fdr, prefix) {
  called <- which(rows$q <= check_number(fdr, 0, 1))
  paths <- paste0(prefix, c("_all.txt", "_candidates.txt"))
  lapply(paths, check_writable)
  write <- function(columns, path) write_lines(new_lines(columns, "\t", 0L), path)
  places <- rows[c("chrom", "pos")]
  c(write(places, paths[1L]), write(lapply(places, `[`, called), paths[2L]))
}
