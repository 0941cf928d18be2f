# The names and places of the loci in a table's rows.

#' bcftools query numbers the columns of its `header`, and names the field after each sample
#' @noRd
without_column_numbers <- function(header) {
  if (grepl("^# ?\\[1\\]", header[1L])) gsub("^[# ]*\\[[0-9]+\\]|:T?GT$", "", header) else header
}

#' The `header` with "chrom" for an unknown column before the positions, if its labels come in runs
#' @param text A function that gives the labels of a column.
#' @noRd
with_chromosomes <- function(header, text) {
  k <- find_column(header, locus_headers$pos) - 1L
  is_open <- isTRUE(k > 0L) &&
    is.na(find_column(header, locus_headers$chrom)) &&
    !is_headed_as(header[k], "locus", "allele", "other_allele", "annotation", "population", "group")
  if (!is_open || !anyDuplicated(text(k)) || anyDuplicated(rle(as.vector(text(k)))$values)) {
    return(header)
  }
  inform("Took the column {name_some(header[k])} as the chromosomes.")
  replace(header, k, "chrom")
}

#' A `table` without the rows that it neither names nor places, unless they are over a tenth
#' @noRd
without_unplaced_rows <- function(table) {
  columns <- vapply(locus_headers, find_column, 0L, header = table$names)
  if (!is.na(columns[["names"]]) || anyNA(columns[c("chrom", "pos")])) {
    return(table)
  }
  is_odd <- is.na(table$text(columns[["chrom"]]))
  is_odd <- is_odd | is_missing_word(table$text(columns[["pos"]]))
  if (!any(is_odd) || mean(is_odd) > 0.1) {
    return(table)
  }
  warn(
    "Left out {count_of(sum(is_odd), 'row')} with no chromosome or position, starting at
     {if (is.null(table$input$file)) 'row' else 'line'} {big_number(table$lines[is_odd][1L])}.",
    "bayescenv_warning_records"
  )
  table_at(table, which(!is_odd))
}

#' The positions in column `k` of a `table`, which has them as the character vector `text`
#' @noRd
column_positions <- function(table, k, text) {
  # Spreadsheets in much of Europe write 668 and 1.389.
  is_grouped <- any(grepl(".", text, fixed = TRUE)) &&
    all(grepl("^[1-9][0-9]{0,2}([.][0-9]{3})*$", text, perl = TRUE) | is.na(text))
  if (!is_grouped) {
    return(table$numbers(k))
  }
  warn_misread(
    "The points in the positions were taken to mark thousands.",
    "If they are decimal points, give the places in {.arg loci}."
  )
  as_number(gsub(".", "", text, fixed = TRUE))
}

#' The names and positions (see `locus_map()`) in some integer `columns` of a `table`
#' @noRd
columns_map <- function(table, columns) {
  table$names[columns] <- with_chromosomes(table$names[columns], function(k) table$text(columns[k]))
  columns <- columns[fold_header(table$names[columns]) %in% unlist(locus_headers)]
  text <- lapply(columns, table$text)
  map <- locus_map(stats::setNames(text, table$names[columns]))
  if (!is.null(map$chrom)) {
    map$chrom <- plain_numbers(unique(map$chrom))[match(map$chrom, unique(map$chrom))]
  }
  if (!is.null(map$pos)) {
    k <- columns[find_column(table$names[columns], locus_headers$pos)]
    map$pos <- column_positions(table, k, text[[match(k, columns)]])
  }
  row <- which(is.na(map$chrom) | is.na(map$pos))[1L]
  if (is.null(map$names) && !is.na(row)) {
    problem <- "The row lacks its chromosome or its position."
    abort_input(table$input, table$lines[row], problem, "Fill it in, or delete the row.")
  }
  map
}

#' The map of the loci in a `table`'s rows, from its `others` columns or its row names
#' @noRd
row_loci <- function(table, others) {
  map <- columns_map(table, others)
  if (is.null(name_loci(map))) {
    is_free <- 1L %in% others && !fold_header(table$names[1L]) %in% unlist(locus_headers)
    map["names"] <- list(
      if (is.null(table$row_names) && is_free) table$text(1L) else table$row_names
    )
  }
  map
}
