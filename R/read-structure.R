# STRUCTURE: an optional line of locus names, then each individual's labels and alleles, in one row
# or in a row for each gene. The file does not say which, so whatever is in doubt is an error.
read_structure <- function(input, options) {
  cells <- read_cells(input)
  from_stacks <- is_stacks(paste(cell_row(cells, 1L), collapse = " "))
  cells <- keep_rows(cells, !startsWith(cell_column(cells, 1L), "#"))
  values <- as_number(cells$words)
  parts <- split_structure_header(cells)
  body <- parts$body
  width <- check_widths(body)
  unlabelled <- identical(options$label_columns, 0L)
  rows <- if (unlabelled) 1L else rows_per_individual(cell_column(body, 1L))
  columns <- if (rows > 1L) 1L else c(options$ploidy, 2L)[1L]
  check_structure_rows(body, rows, options$ploidy)
  labels <- options$label_columns
  if (is.null(labels)) {
    labels <- count_structure_labels(body, parts$header, rows, columns, options)
  }
  loci <- (width - labels) / columns
  if (loci != round(loci)) {
    abort_input(
      input,
      NULL,
      "After {labels} label{?s}, its {width - labels} columns are not {columns} a locus.",
      "Check {.arg label_columns} and {.arg ploidy}."
    )
  }
  firsts <- keep_rows(body, seq(1L, length(body$starts), rows))
  samples <- list(
    count = length(firsts$starts),
    names = if (labels > 0L) cell_column(firsts, 1L),
    populations = if (labels > 1L) cell_column(firsts, 2L)
  )
  grid <- row_grid(
    body,
    labels,
    loci,
    columns,
    rows,
    structure_loci(parts$header, loci, columns, input)
  )
  inform(
    "Read {.file {input$file}} as STRUCTURE: {rows} row{?s} an individual, {labels} label
          column{?s} and {big_number(loci)} loci."
  )
  missing <- cells$words == "NA" | values %in% structure_missing(grid, values, from_stacks, options)
  notation <- allele_notation(
    as.character(values),
    missing,
    !is.na(values) & values == round(values)
  )
  count_genotypes(
    grid,
    notation,
    assign_populations(options$pop, samples, input),
    cure = "Alleles are whole numbers. Correct that value, or give {.arg label_columns}."
  )
}

#' The `header` (character or `NULL`) and the `body` of a STRUCTURE file's `cells`
#' @noRd
split_structure_header <- function(cells) {
  width <- most_common(rev(cells$widths))
  first <- cell_row(cells, 1L)
  # Rows of map distances or recessive alleles may follow the names, with a value a locus.
  is_header <- cumsum(cells$widths != cells$widths[1L]) == 0L & cells$widths != width
  is_header[1L] <- is_header[1L] || is.na(as_number(first[length(first)]))
  if (sum(is_header) > 1L) {
    inform("Skipped {sum(is_header) - 1L} row{?s} under the loci's names.")
  }
  list(header = if (is_header[1L]) first, body = keep_rows(cells, !is_header))
}

check_structure_rows <- function(body, rows, ploidy) {
  ids <- cell_column(body, 1L)
  runs <- rle(ids)$lengths
  usual <- most_common(runs)
  odd <- which(runs != usual)[1L]
  if (!is.na(odd) && (rows > 1L || usual %in% 2:4)) {
    row <- sum(runs[seq_len(odd)])
    abort_input(
      body$input,
      body$lines[row],
      "{name_some(ids[row])} has {runs[odd]} row{?s}, not {usual}.",
      "Give each individual a name of its own and a row for each gene."
    )
  }
  if (rows > 1L && !is.null(ploidy) && ploidy != rows) {
    problem <- "Each individual has {rows} rows, but {.arg ploidy} is {ploidy}."
    abort_input(body$input, NULL, problem, "Leave {.arg ploidy} out.")
  }
}

#' The number of columns before the loci
#' @param rows,columns Integers: what one individual and one locus take.
#' @noRd
count_structure_labels <- function(body, header, rows, columns, options) {
  width <- body$widths[1L]
  if (!is.null(header) && length(header) * columns < width) {
    return(width - length(header) * columns)
  }
  kinds <- vapply(seq_len(min(width, 8L))[-1L], function(k) label_kind(body, k, rows), "")
  labels <- match(FALSE, kinds %in% c("text", "population"), length(kinds) + 1L)
  # With two columns a locus, the parity of the rest settles one column.
  if (columns == 2L && (width - labels) %% 2L == 1L && labels == 1L) {
    labels <- 2L
  }
  doubts <- c(
    (width - labels) %% columns != 0L,
    kinds[labels] %in% "unclear" & columns == 1L,
    labels > 2L & !all(kinds[seq_len(labels - 1L)[-1L]] %in% "text"),
    labels == 2L & kinds[2L] %in% "flag"
  )
  if (any(doubts)) {
    abort_input(
      body$input,
      NULL,
      "It does not show where its labels end and its loci start.",
      "Give {.arg label_columns}: 1 for the sample alone, 2 with its population, and one more for
       each further column such as a flag or a phenotype."
    )
  }
  labels
}

#' What column `k` looks like: `"text"`, `"population"`, `"flag"`, `"locus"` or `"unclear"`
#' @noRd
label_kind <- function(body, k, rows) {
  values <- as_number(cell_column(body, k))
  if (mean(is.na(values)) > 0.5) {
    return("text")
  }
  by_individual <- matrix(values, rows)
  if (!isTRUE(all(values >= 0 & by_individual == rep(by_individual[1L, ], each = rows)))) {
    return("locus")
  }
  runs <- rle(values)$values
  # A population's number never comes back; a locus that is sorted so has a twin column or row.
  has_twin <- rows == 1L & identical(values, as_number(cell_column(body, k + 1L)))
  kinds <- c(
    population = k == 2L & !has_twin & length(runs) > 1L & all(runs == seq_along(runs)),
    flag = k > 2L & !has_twin & all(values %in% 0:1) & length(runs) <= 2L,
    unclear = k == 2L & rows > 1L,
    locus = TRUE
  )
  names(which(kinds))[1L]
}

#' The names of the `loci` (a number), from the end of the `header`
#' @noRd
structure_loci <- function(header, loci, columns, input) {
  if (is.null(header)) {
    return(NULL)
  }
  if (length(header) < loci) {
    problem <- "Its header names {length(header)} loci, but its rows hold {loci}."
    abort_input(input, NULL, problem, "Check {.arg label_columns} and {.arg ploidy}.")
  }
  if (columns == 1L || length(header) < loci * columns) {
    return(utils::tail(header, loci))
  }
  # Some programs name every column, as "loc7_1" and "loc7_2".
  names <- matrix(utils::tail(header, loci * columns), columns)
  stems <- sub("[._-]?[12ab]$", "", names)
  ifelse(names[1L, ] != names[2L, ] & stems[1L, ] == stems[2L, ], stems[1L, ], names[1L, ])
}

#' The numbers that stand for a missing allele
#' @param values Numeric: each word's value.
#' @noRd
structure_missing <- function(grid, values, from_stacks, options) {
  used <- values[count_words(grid) > 0 & !is.na(values)]
  negative <- used[used < 0]
  if (!is.null(options$missing)) {
    return(c(negative, options$missing))
  }
  if (from_stacks || all(used == 0 | used > 9 | used < 0)) {
    return(c(negative, 0))
  }
  if (0 %in% used && length(negative) == 0L && any(used > 1)) {
    abort_input(
      grid$input,
      NULL,
      "Its 0 may be an allele or a missing value.",
      "Give {.code missing = 0} if it is missing, or {.code missing = -9} if it is an allele."
    )
  }
  negative
}
