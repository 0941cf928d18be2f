# Tables of individuals by loci, from files and from R, with genotypes in any common notation.

# Columns with these headers describe the individuals, even if their values look like genotypes.
metadata_headers <- c(
  "family",
  "fid",
  "pat",
  "mat",
  "sex",
  "gender",
  "phenotype",
  "age",
  "year",
  "date",
  "region",
  "species",
  "x",
  "y",
  "lat",
  "lon",
  "long",
  "latitude",
  "longitude",
  "elevation",
  "altitude"
)

#' Markers from a table of genotypes
#'
#' @param grid A grid (see R/parse-grid.R) over all the table's columns, named by its header.
#' @param row_names Character or `NULL`.
#' @param labelled Logical: may some columns hold something other than genotypes?
#' @param pop,type,ploidy As in `as_markers()`.
#' @noRd
table_markers <- function(grid, row_names, labelled, pop, type, ploidy) {
  column <- function(k) grid$words[grid$codes[grid$starts + (k - 1) * grid$stride]]
  labels <- if (labelled) label_columns(grid$names, pop) else list(population = NA, sample = NA)
  if (isTRUE(labels$from_pop)) {
    pop <- NULL
  }
  notation <- choose_notation(grid, type, ploidy)
  others <- if (labelled) other_columns(grid, notation, labels) else integer()
  labelling <- c(labels$population, labels$sample)
  if (is.na(labels$sample) && is.null(row_names)) {
    unnamed <- setdiff(others, labels$population)
    labels$sample <- unnamed[!vapply(unnamed, function(k) anyDuplicated(column(k)) > 0L, NA)][1L]
  }
  aside <- grid$names[setdiff(others, labelling)]
  aside <- aside[aside != ""]
  if (length(aside) > 0L) {
    inform("Set aside the columns that are not genotypes: {name_some(aside)}.")
  }
  samples <- list(
    count = length(grid$starts),
    names = if (is.na(labels$sample)) row_names else column(labels$sample),
    populations = if (!is.na(labels$population)) {
      replace(column(labels$population), column(labels$population) %in% "NA", NA)
    }
  )
  grid <- without_columns(grid, others)
  groups <- assign_populations(pop, samples, grid$input)
  report_notation(notation, grid$words, count_words(grid) > 0)
  count_genotypes(
    grid,
    notation,
    groups,
    cure = paste(
      "Correct that value. Each locus takes one column; for polyploids give {.arg ploidy}, and for",
      "bands {.code type = \"dominant\"}."
    )
  )
}

#' The indices, or `NA`s, of the `population` and `sample` columns in the character vector `header`
#' @noRd
label_columns <- function(header, pop) {
  given <- if (rlang::is_string(pop) && !file.exists(pop)) match_names(pop, header) else NA
  list(
    population = if (is.na(given)) find_column(header, population_headers) else given,
    sample = find_column(header, sample_headers),
    from_pop = !is.na(given)
  )
}

#' The columns that are not loci: known headers, and those at either end with few genotypes
#' @noRd
other_columns <- function(grid, notation, labels) {
  known <- c(population_headers, sample_headers, metadata_headers)
  is_other <- fold_header(grid$names) %in% known | seq_len(grid$loci) %in% labels$population
  is_other[1L] <- is_other[1L] || grid$names[1L] == ""
  is_text <- function(k) {
    codes <- grid$codes[grid$starts + (k - 1) * grid$stride]
    sum(!notation$valid[codes]) > sum(!is_missing_word(grid$words[codes])) / 2
  }
  for (from_end in list(seq_len(grid$loci), rev(seq_len(grid$loci)))) {
    for (k in from_end) {
      if (!is_other[k] && !is_text(k)) {
        break
      }
      is_other[k] <- TRUE
    }
  }
  which(is_other)
}

without_columns <- function(grid, columns) {
  if (length(columns) == 0L) {
    return(grid)
  }
  kept <- seq_len(grid$loci)[-columns]
  if (length(kept) == 0L) {
    abort_input(
      grid$input,
      NULL,
      "No column holds genotypes.",
      paste(
        "Write them as 0, 1 and 2, or like AC, A/C or 120/124, a column a locus. Counts need the",
        "columns locus, population, allele and count."
      )
    )
  }
  if (all(diff(kept) == 1L)) {
    grid$starts <- grid$starts + (kept[1L] - 1) * grid$stride
  } else {
    grid$codes <- grid$codes[outer(as.vector(grid$starts), (kept - 1) * grid$stride, `+`)]
    grid$starts[] <- as.double(seq_along(grid$starts))
    grid$stride <- as.double(length(grid$starts))
  }
  grid$loci <- as.double(length(kept))
  grid$names <- grid$names[kept]
  grid
}

read_marker_table <- function(input, options) {
  cells <- read_table(input, options$sep, options$sheet)
  header <- c(if (cells$short_header) "", cell_row(cells, 1L))[seq_len(cells$width)]
  body <- keep_rows(cells, -1L)
  if (!is.null(find_long_columns(header))) {
    table <- stats::setNames(lapply(seq_along(header), cell_column, cells = body), header)
    return(name_populations(long_markers(table, input, body$lines, options$type), options$pop))
  }
  grid <- row_grid(body, 0L, cells$width, names = header)
  check_has_header(grid, cells)
  table_markers(grid, NULL, TRUE, options$pop, options$type, options$ploidy)
}

#' Refuse a table whose first row is genotypes, which would be lost as names
#' @noRd
check_has_header <- function(grid, cells) {
  last <- utils::tail(grid$names, 200L)
  values <- cell_row(keep_rows(cells, -1L), 1L)
  if (
    mean(duplicated(last) & last %in% values[values != ""]) > 0.25 ||
      all(utils::tail(last, 2L) %in% values) && length(last) > 2L
  ) {
    abort_input(
      grid$input,
      cells$lines[1L],
      "The first row holds genotypes, not the loci's names.",
      "Add a header, or give the file's {.arg format}."
    )
  }
}
