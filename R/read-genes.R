#' Read genes
#'
#' Reads where genes lie, for [region_scan()]. That takes the file's path too, so you need this only
#' to choose among the genes or to rename their chromosomes.
#'
#' @section Formats:
#' * **GFF3, GTF and GFF2.** Each gene is one row, from its first base to its last. A gene without a
#'   line of its own is put together from its transcripts or exons, by GFF3's `Parent`, GTF's
#'   `gene_id`, or GFF2's groups such as `Gene` and `Transcript`. Gene lines that share an ID are
#'   one gene, unless their locus tags differ, or another gene or over 1 Mb lies between them.
#' * **BED.** Each line is one row. BED counts from 0, so 1 is added to its starts.
#' * **A table** with the header `chrom`, `start`, `end` and perhaps `name`, as text or in Excel.
#'   Its positions count from 1, unless the file's name ends in `.bed`.
#'
#' The format is told from the contents. Text may be gzipped.
#'
#' @inheritParams read_env
#' @return A data frame with a row a gene: `chrom`, `start`, `end` and `name`. Positions count from
#'   1, and both ends belong to the gene. GFF3 and GTF also give each gene's `id`.
#' @examples
#' file <- tempfile(fileext = ".bed")
#' writeLines(c("chr1\t999\t5000\thsp70", "chr2\t0\t1200\tpgi"), file)
#' genes <- read_genes(file)
#' genes$chrom <- sub("^chr", "", genes$chrom)
#' genes
#' @export
read_genes <- function(file, ..., encoding = NULL) {
  check_dots_unused(...)
  read_some_sheet(new_input(file, encoding, "file"), function(input) {
    cells <- gene_cells(input)
    header <- find_gene_header(cells)
    if (!is.na(header)) {
      return(headed_genes(keep_rows(cells, header:length(cells$lines))))
    }
    cells <- without_track_lines(without_remarks(cells, "#`"))
    if (holds_features(cells)) feature_genes(cells) else bed_genes(cells)
  })
}

#' The place of `chrom`, `start`, `end` and `name` in the character vector `header`, or `NA`
#' @noRd
gene_columns <- function(header) {
  kinds <- c(chrom = "chrom", start = "start", end = "end", name = "gene")
  vapply(kinds, function(kind) as.integer(find_column(header, synonyms(kind))), 0L)
}

#' The cells of a file of genes, without the sequences that may end a GFF3
#' @noRd
gene_cells <- function(input) {
  lines <- grep("^#", read_head(input, 2000L), value = TRUE, invert = TRUE)
  # The semicolons between a feature's attributes would pass for a table's separator.
  sep <- if (length(lines) == 0L || any(grepl("\t", lines, fixed = TRUE))) {
    "\t"
  } else if (any(grepl("^ *[^ ,;]+ +([^ ]+ +[^ ]+ +)?[0-9]+ +[0-9]+( |$)", lines))) {
    " "
  }
  cells <- read_sheet(input, sep)
  first <- cell_column(cells, 1L)
  keep_rows(cells, cumsum(first == "##FASTA" | startsWith(first, ">")) == 0L)
}

#' The row of `cells` that heads a table of genes, or `NA`
#' @noRd
find_gene_header <- function(cells) {
  is_header <- function(row) {
    columns <- gene_columns(cell_row(cells, row))
    # A GFF3's columns may be headed too, but its rows are not all genes.
    is_gff <- any(fold_header(cell_row(cells, row)) %in% c("attribute", "attributes"))
    !anyNA(columns[c("chrom", "start", "end")]) && !is_gff
  }
  Position(is_header, seq_len(min(length(cells$lines), 20L)))
}

#' The `cells` without the lines that instruct a genome browser, or that head a GFF3's columns
#' @noRd
without_track_lines <- function(cells) {
  is_track <- grepl("^(track|browser)( |$)", cell_column(cells, 1L))
  is_header <- tolower(cell_column(cells, 5L)) == "end"
  keep_rows(cells, !is_track & !is_header)
}

headed_genes <- function(cells) {
  header <- cell_row(cells, 1L)
  columns <- gene_columns(header)
  cells <- drop_totals(without_remarks(keep_rows(cells, -1L), "#`"))
  # R writes no header over its row names.
  columns <- columns + all(filled_widths(cells) == length(header) + 1L)
  is_bed <- has_extension(cells$input, "bed") || "chromstart" %in% fold_header(header)
  column_genes(cells, columns, is_bed)
}

bed_genes <- function(cells) {
  if (!all(is_number_like(c(cell_column(cells, 2L)[1L], cell_column(cells, 3L)[1L])))) {
    abort_input(
      cells$input,
      cells$lines[1L],
      "This is not a line of GFF3, GTF or BED, nor the header of a table of genes.",
      "Head a table's columns chrom, start, end and name."
    )
  }
  if (!has_extension(cells$input, "bed")) {
    inform("{.file {cells$input$file}} has no header, and was read as BED, which counts from 0.")
  }
  column_genes(cells, c(chrom = 1L, start = 2L, end = 3L, name = 4L), TRUE)
}

#' A gene for each row of `cells`
#' @param columns As from `gene_columns()`.
#' @param is_bed Logical: do the starts count from 0?
#' @noRd
column_genes <- function(cells, columns, is_bed) {
  text <- lapply(columns[!is.na(columns)], cell_column, cells = cells)
  places <- gene_places(text, cells$input, cells$lines, is_bed)
  named_genes(places, text$name)
}

#' The `genes` that a user gave, as a path or a data frame, in the form of `read_genes()`
#' @noRd
as_genes <- function(genes) {
  if (rlang::is_string(genes)) {
    return(read_genes(genes))
  }
  if (!is.data.frame(genes) || nrow(genes) == 0L) {
    abort_argument(genes, "genes", "the path of a GFF3, GTF or BED file, or a data frame with rows")
  }
  columns <- gene_columns(names(genes))
  input <- list(arg = "genes")
  if (anyNA(columns[1:3])) {
    abort_input(
      input,
      NULL,
      "It has no column {name_some(names(which(is.na(columns[1:3]))))}.",
      "Give it the columns chrom, start, end and name."
    )
  }
  text <- lapply(columns[!is.na(columns)], function(column) label_text(genes[[column]]))
  is_bed <- fold_header(names(genes)[columns[["start"]]]) == "chromstart"
  places <- gene_places(text, input, seq_len(nrow(genes)), is_bed)
  named_genes(places, text$name, if (!is.null(genes[["id"]])) label_text(genes[["id"]]))
}
