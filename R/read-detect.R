#' The format of a file of markers, from its content
#' @noRd
detect_format <- function(input) {
  if (is_excel(input)) {
    return("table")
  }
  if (is_bed(input)) {
    return("bed")
  }
  lines <- read_head(input)
  marked <- c(
    vcf = any(grepl("^##fileformat=VCF|^#CHROM", lines)),
    bayescan = has_population_blocks(lines)
  )
  if (any(marked)) {
    return(names(which(marked))[1L])
  }
  if (is_genepop(input, lines)) {
    return("genepop")
  }
  if (has_extension(input, "ped") || fits_plink_map(input, lines)) {
    return("ped")
  }
  detect_unmarked_format(lines, input)
}

has_population_blocks <- function(lines) {
  any(grepl("^\\s*\\[\\s*pop\\s*\\]", lines, ignore.case = TRUE))
}

#' The format of a file whose first `lines` have no keyword to tell it by
#' @noRd
detect_unmarked_format <- function(lines, input) {
  if (is_stacks(lines) || has_extension(input, c("str", "stru", "structure"))) {
    return("structure")
  }
  data <- trimws(lines[!grepl("^\\s*[#[]", lines)])
  if (length(data) == 0L) {
    return("bayescan")
  }
  if (all(grepl("^[0-9]+$", data))) {
    return("geno")
  }
  if (!guess_separator(lines, input) %in% c(" ", "\t")) {
    return("table")
  }
  # Very long lines were cut at different values, so all are cut alike.
  detect_spaced_format(lapply(strsplit(data, "[ \t]+"), utils::head, 10000L), input)
}

has_extension <- function(input, extensions) {
  tolower(tools::file_ext(sub("[.]gz$", "", input$file))) %in% extensions
}

is_bed <- function(input) {
  identical(first_bytes(input, 2L), as.raw(c(0x6c, 0x1b)))
}

is_stacks <- function(lines) {
  grepl("^# *Stacks", lines[1L])
}

is_genepop <- function(input, lines) {
  # With a line a locus, the first "Pop" can be far down.
  if (length(lines) > 50L && !any(grepl("[ \t,;]", trimws(lines[-1L])))) {
    lines <- read_head(input, 2000000L, 40000000L)
  }
  after_pop <- which(grepl("^\\s*pop(\\s[^,]*)?$", lines[-1L], ignore.case = TRUE)) + 2L
  any(grepl(",\\s*[0-9]{2,}(\\s|$)", lines[after_pop]))
}

#' The format of a file whose first `rows` (a list of character vectors) are split by spaces or tabs
#' @noRd
detect_spaced_format <- function(rows, input) {
  numbers <- lapply(rows, function(row) as_number(utils::head(row, 2000L)))
  first <- vapply(rows, `[`, "", 1L)
  width <- most_common(rev(lengths(rows)))
  is_full <- lengths(rows) == width
  if (!anyNA(unlist(numbers)) && is_full[1L]) {
    format <- detect_numeric_format(numbers, input)
    inform(
      "{.file {input$file}} holds only numbers, and was taken to have the format {.val {format}}."
    )
    return(format)
  }
  last <- numbers[[length(rows)]]
  ends_in_numbers <- !anyNA(utils::tail(last, max(1L, length(last) - 3L)))
  has_header <- anyNA(utils::tail(numbers[[1L]], 1L))
  is_structure <- ends_in_numbers &&
    (rows_per_individual(first[is_full & seq_along(first) > has_header]) > 1L ||
      !has_header ||
      lengths(rows)[1L] <= width / 2 &&
        lengths(rows)[1L] >= width / 2 - 3 &&
        is_full[2L] &&
        !anyNA(utils::tail(numbers[[2L]], 1L)))
  if (is_structure) "structure" else "table"
}

#' The format of a file that holds numbers alone, from a list of its first `rows`
#' @noRd
detect_numeric_format <- function(rows, input) {
  column <- function(k) vapply(rows, `[`, 0, k)
  values <- unlist(lapply(rows, `[`, -(1:2)))
  numbered <- length(rows) > 2L &&
    isTRUE(all(column(2L) >= 1) && all(column(1L) >= 1)) &&
    all(diff(column(1L)) == 1 | column(1L)[-1L] == 1 & diff(column(2L)) != 0)
  if (numbered) {
    return(detect_matrix_format(values, input))
  }
  if (all(unlist(rows) %in% c(0:2, 9, -9)) || has_extension(input, "lfmm")) {
    return("lfmm")
  }
  ids <- unique(column(1L))
  paired <- rows_per_individual(column(1L)) > 1L && length(ids) >= 3L
  if (paired || any(values == -9)) "structure" else "baypass"
}

#' BayeScan's matrices and STRUCTURE both start with a sample's number and its population
#' @noRd
detect_matrix_format <- function(values, input) {
  known <- values[values >= 0]
  if (any(known != round(known))) {
    return("intensities")
  }
  if (all(0:2 %in% known) && mean(known <= 2) > 0.9) {
    return("genotypes")
  }
  abort_input(
    input,
    NULL,
    "Its rows of numbers could be in several formats.",
    "Give {.arg format}: {.val structure} for alleles, {.val genotypes} for 0, 1 and 2, or
     {.val intensities} for bands."
  )
}

#' How many successive rows each of the `ids` takes; 1 unless all take the same number
#' @noRd
rows_per_individual <- function(ids) {
  runs <- rle(ids)$lengths
  # The last individual may be cut short, here or in the file.
  whole <- utils::head(runs, max(1L, length(runs) - 1L))
  if (length(runs) > 1L && all(whole == runs[1L]) && runs[1L] <= 12L) runs[1L] else 1L
}
