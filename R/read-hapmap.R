# HapMap: a row a locus, with eleven columns that describe it, and then a column a sample.

is_hapmap <- function(lines) {
  any(grepl("^\"?rs[#.]?\"?[ \t,;]+\"?(snp)?alleles\"?[ \t,;]+\"?chr", lines, ignore.case = TRUE))
}

read_hapmap <- function(input, options) {
  grid <- headed_grid(read_table(input))
  described <- c(match("qccode", fold_header(grid$names)), 11L)
  options <- with_defaults(options, label_columns = described[!is.na(described)][1L])
  if (length(grid$steps) <= options$label_columns) {
    abort_input(input, NULL, "It has no samples.", "Check the file and {.arg format}.")
  }
  some <- keep_cells(grid, columns = -seq_len(options$label_columns))
  has_letters <- any(grepl("[ACGT]", sample_genotypes(some))) &&
    !any(grepl("[/|]", sample_genotypes(some)))
  options <- with_defaults(options, notation = if (has_letters) "letters")
  options$gaps <- any(grepl("^[-+]/.|./[-+]$", unique(grid_column(grid, 2L)))) &&
    !any(options$missing %in% c("-", "--"))
  locus_table_markers(grid, NULL, TRUE, options)
}
