# The layouts of tables of counts, frequencies and reads, which are known by their headers.

# The headers of each measure. `first` and `second` are the counts of the two alleles.
measure_headers <- c(
  column_synonyms[c("frequency", "depth", "genes", "first", "second")],
  list(individuals = synonyms("individuals", "size"))
)

#' One layout
#' @param program A string, or `NULL` for a table that anyone might make. A program's table without
#'   a column of populations holds one population.
#' @param ... Character: the headers of each column that it needs, best first. `allele` is the one
#'   that is measured, and `other` or `reference` has the rest of the sample.
#' @param may A list of the same for the columns that it may have.
#' @param unpack For rows of several alleles, a function such as `plink2_alleles()`.
#' @param read For rows of several populations, a function such as `popoolation_markers()`.
#' @noRd
new_layout <- function(program, ..., may = NULL, unpack = NULL, read = NULL) {
  shared <- list(population = c(population_headers, synonyms("pool"), "clst"))
  if (is.null(program)) {
    others <- list(other = synonyms("other_allele"))
    shared <- c(shared, column_synonyms[c("allele", "pool_size")], others, measure_headers)
  }
  headers <- c(list(...), may, shared)
  list(
    program = program,
    needs = c(...names(), if (is.null(program)) "population"),
    headers = headers[!duplicated(names(headers))],
    unpack = unpack,
    read = read
  )
}

# The first that fits a header is taken.
table_layouts <- function() {
  plink <- function(...) new_layout("PLINK's frequencies", allele = "a1", other = "a2", ...)
  plink2 <- function(...) {
    name <- "PLINK 2's frequencies"
    unpack <- plink2_alleles
    new_layout(name, reference = "ref", allele = "alt", genes = "obsct", ..., unpack = unpack)
  }
  vcftools <- function(...) {
    name <- "vcftools' frequencies"
    new_layout(name, listed = "nalleles", genes = "nchr", ..., unpack = vcftools_alleles)
  }
  list(
    new_layout(
      "Stacks's sumstats",
      locus = c("locusid", "xlocusid"),
      column = "col",
      population = population_headers,
      allele = "pnuc",
      other = "qnuc",
      individuals = "n",
      frequency = "p"
    ),
    new_layout(
      "ANGSD's frequencies",
      reference = "major",
      allele = "minor",
      frequency = c("knownem", "unknownem", "ppmaf", "phat", "knownbfgs", "unknownbfgs"),
      may = list(individuals = "nind")
    ),
    plink(first = "mac", genes = "nchrobs"),
    plink(frequency = "maf", genes = "nchrobs"),
    plink(first = "c1", second = "c2", untyped = "g0"),
    plink2(frequency = "altfreqs"),
    plink2(first = "altcts"),
    vcftools(frequency = c("allelefreq", "freq")),
    vcftools(first = c("allelecount", "count")),
    new_layout(
      "PoPoolation2's reads",
      major = "majorallelesmaa",
      minor = "minorallelesmia",
      read = popoolation_markers
    ),
    new_layout(NULL, frequency = measure_headers$frequency),
    # A minor allele's frequency means nothing unless the allele is named.
    new_layout(NULL, frequency = "maf", allele = synonyms("allele")),
    new_layout(NULL, first = measure_headers$first, second = measure_headers$second),
    new_layout(NULL, first = c(measure_headers$first, "count"), depth = measure_headers$depth),
    new_layout(NULL, second = measure_headers$second, depth = measure_headers$depth)
  )
}

#' The one of the `table_layouts()` that has the character vector `header`, or `NULL`
#' @return That, with its `columns`: integers that are named by their parts.
#' @noRd
find_layout <- function(header) {
  header <- fold_header(utils::head(header, 100L))
  find <- function(known) c(stats::na.omit(match(known, header)), NA_integer_)[1L]
  for (layout in table_layouts()) {
    if (!all(vapply(layout$headers[layout$needs], function(known) any(known %in% header), NA))) {
      next
    }
    columns <- vapply(layout$headers, find, 0L)
    columns <- columns[!is.na(columns)]
    # A table of genotypes may have the columns id and pop, and a locus called AF.
    vague <- if (!any(c("depth", "genes", "individuals") %in% names(columns))) sample_headers
    has <- function(part) any(setdiff(locus_headers[[part]], vague) %in% header)
    if (has("names") || has("chrom") && has("pos") || !is.null(layout$program)) {
      return(c(layout, list(columns = columns)))
    }
  }
}

#' The line that heads a program's table, which may be the last of its comments, or `NULL`
#' @noRd
program_header <- function(input) {
  lines <- read_head(input, 2000L)
  # A title may stand above the comments.
  is_comment <- grepl("^\"?#", lines, perl = TRUE)
  last <- utils::head(which(is_comment & !c(is_comment[-1L], FALSE)), 2L)
  is_header <- function(line) {
    marks <- if (grepl("[\t,;]", line)) "[\t,;]" else " +"
    !is.null(find_layout(strsplit(line, marks)[[1L]])$program)
  }
  Find(is_header, substr(lines[intersect(c(1:4, last, last + 1L), seq_along(lines))], 1L, 2000L))
}

#' The columns (see R/parse-columns.R) of a program's table, which has the string `header`
#' @noRd
program_columns <- function(input, header) {
  cells <- read_sheet(input, c(input$sep, if (grepl("\t", header, fixed = TRUE)) "\t")[1L])
  layout_at <- function(row) find_layout(cell_row(cells, row))
  rows <- utils::head(which(cells$widths > 3L), 2000L)
  first <- Find(function(row) !is.null(layout_at(row)$program), rows, nomatch = 1L)
  is_ragged <- "listed" %in% layout_at(first)$needs
  names <- cell_row(cells, first)
  # Files that were joined with `cat` repeat their headers.
  starts <- cell_column(cells, 1L)
  is_remark <- startsWith(starts, "#") | starts == names[1L] & names[1L] != ""
  cells <- keep_rows(cells, seq_along(starts) > first & !is_remark)
  width <- if (is_ragged) max(cells$widths, length(names)) else check_widths(cells)
  if (!is_ragged && width < sum(names != "")) {
    abort_ragged(cells, 1L, length(names))
  }
  table <- file_columns(replace(cells, "width", width), FALSE)
  has_row_names <- !is_ragged && width == length(names) + 1L && any(cell_column(cells, width) != "")
  table$names <- c(if (has_row_names) "", names, character(width))[seq_len(width)]
  replace(table, "widths", list(cells$widths))
}
