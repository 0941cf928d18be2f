# Tables of genotypes, from files and from R, with a row a sample or a row a locus.

read_marker_table <- function(input, options) {
  header <- program_header(input)
  if (!is.null(header)) {
    return(frequency_markers(program_columns(input, header), options))
  }
  cells <- read_table(input)
  table <- measured_columns(cells, options)
  if (!is.null(table)) {
    return(frequency_markers(table, options))
  }
  grid <- headed_grid(cells)
  grid$names <- without_column_numbers(grid$names)
  if (!is.null(find_long_columns(grid$names))) {
    table <- stats::setNames(lapply(seq_along(grid$names), grid_column, grid = grid), grid$names)
    return(name_populations(long_markers(table, input, grid$lines, options$type), options$pop))
  }
  if (
    isFALSE(options$header) || is.null(options$header) && !cells$short_header && lacks_header(grid)
  ) {
    inform("Took the first row as genotypes, not names; {.code header = TRUE} says otherwise.")
    grid <- row_grid(cells, seq_len(cells$width))
  }
  table_markers(grid, NULL, TRUE, options)
}

#' The columns (see R/parse-columns.R) of `cells` that hold frequencies or reads, or `NULL`
#' @noRd
measured_columns <- function(cells, options) {
  is_measured <- holds_frequencies(cell_row(cells, 1L), options)
  if (is_measured || !is.null(options$pool_size)) {
    table <- measure_file_columns(cells, options, 1)
    is_measured <- is_measured || !is.null(reads_columns(table, options))
    if (is_measured && !holds_long_counts(table$names, table)) table
  }
}

#' Whether the names of a `grid` are a row of genotypes
#' @noRd
lacks_header <- function(grid) {
  columns <- utils::tail(seq_along(grid$steps), 200L)
  last <- grid$names[columns]
  values <- grid_text(grid, utils::head(seq_along(grid$starts), 20L), columns)
  is_value <- last %in% values[values != ""]
  # Loci may be numbered 1, 2, 3, which do not repeat as genotypes do.
  mean(duplicated(last) & is_value) > 0.25 ||
    length(last) > 2L &&
      all(utils::tail(is_value, 2L)) &&
      !identical(diff(as_number(utils::tail(last, 3L))), c(1, 1))
}

#' Markers from a table of genotypes, either way round
#'
#' The arguments are those of `sample_table_markers()`.
#' @noRd
table_markers <- function(grid, row_names, labelled, options) {
  rows <- if (is.null(options$rows)) {
    table_rows(grid, row_names, labelled, options)
  } else {
    options$rows
  }
  read <- if (rows == "loci") locus_table_markers else sample_table_markers
  read(grid, row_names, labelled, options)
}

#' Whether a table's header and its first column show that its rows describe `loci`, or `samples`
#' @noRd
header_topics <- function(grid) {
  header <- fold_header(utils::head(grid$names, 30L))
  has <- function(known) any(header %in% known)
  are_loci <- function(names) {
    length(names) > 1L && mean(grepl("^(snp|loc|locus|marker|rs)[._-]?[0-9]", tolower(names))) > 0.5
  }
  c(
    loci = header[1L] %in%
      setdiff(unlist(locus_headers), sample_headers) ||
      has(locus_headers$chrom) && has(locus_headers$pos) ||
      are_loci(grid_text(grid, utils::head(seq_along(grid$starts), 30L), 1L)),
    samples = has(c(population_headers, setdiff(sample_headers, locus_headers$names))) ||
      are_loci(utils::head(grid$names, 30L))
  )
}

#' What each row of a table is: `"samples"` or `"loci"`
#' @noRd
table_rows <- function(grid, row_names, labelled, options) {
  topics <- header_topics(grid) & labelled
  if (!topics[["loci"]] && (topics[["samples"]] || is.null(options$pop))) {
    return("samples")
  }
  labels <- table_labels(grid, labelled, options)
  if (labels$replaces_pop) {
    return("samples")
  }
  misfit <- function(samples) samples_misfit(options, samples, grid$input)
  down <- table_samples(grid, row_names, labels, utils::head(seq_along(grid$steps), 3L * labelled))
  by_row <- misfit(down)
  # With no count of samples to go by, only a map that has their names fits.
  is_named_across <- !is.null(options$pop) &&
    is.null(misfit(list(count = 0L, names = unique(utils::head(grid$names, 500L))))())
  columns <- sample_columns(grid, labelled, options)
  by_column <- misfit(list(
    count = length(columns),
    names = if (is_named_across) grid$names[columns]
  ))
  evidence <- c(
    topics,
    named_across = is_named_across,
    row = is.null(by_row()),
    column = length(columns) > 0L && is.null(by_column())
  )
  readings <- list(
    new_reading(
      list(rows = "samples"),
      count_of(length(grid$starts), "sample"),
      doubts = c(rows = samples_doubt(evidence, !is.null(down$names))),
      misfit = by_row
    ),
    new_reading(
      list(rows = "loci"),
      describe_shape(length(grid$starts), length(columns), "sample"),
      objection = loci_objection(evidence, grid$input),
      misfit = by_column
    )
  )
  choose_reading(readings, list(), grid$input)$arguments$rows
}

#' Why a table's rows are unlikely to be samples, or `NULL`
#' @param evidence Named logicals: the `header_topics()`; whether `pop` names the header's samples
#'   (`named_across`); and whether it fits a sample in each `row`, and in each `column`.
#' @noRd
samples_doubt <- function(evidence, has_names) {
  if (evidence[["named_across"]] && !has_names) {
    "its header has the names in `pop`"
  } else if (
    evidence[["loci"]] && !evidence[["samples"]] && (evidence[["column"]] || !evidence[["row"]])
  ) {
    "its header describes loci"
  }
}

#' Why a table's rows cannot be loci, or `NULL`
#' @noRd
loci_objection <- function(evidence, input) {
  is_shown <- evidence[["loci"]] || evidence[["named_across"]]
  if (!evidence[["column"]] && (!is_shown || evidence[["row"]])) {
    "`pop` does not fit that"
  } else if (is.null(input$file) && !is_shown && evidence[["row"]]) {
    "an R object has a row a sample unless it shows otherwise"
  }
}
