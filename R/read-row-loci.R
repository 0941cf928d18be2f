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

#' The names and positions (see `locus_map()`) in some integer `columns` of a `table`
#' @noRd
columns_map <- function(table, columns) {
  table$names[columns] <- with_chromosomes(table$names[columns], function(k) table$text(columns[k]))
  columns <- columns[fold_header(table$names[columns]) %in% unlist(locus_headers)]
  map <- locus_map(stats::setNames(lapply(columns, table$text), table$names[columns]))
  if (!is.null(map$chrom)) {
    map$chrom <- plain_numbers(unique(map$chrom))[match(map$chrom, unique(map$chrom))]
  }
  if (!is.null(map$pos)) {
    map$pos <- table$numbers(columns[find_column(table$names[columns], locus_headers$pos)])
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
