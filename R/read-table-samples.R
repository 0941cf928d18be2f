# Tables with a row a sample.

#' Markers from a table with a row a sample
#'
#' @param grid A grid over all the table's columns, named by its header if it has one.
#' @param row_names Character or `NULL`.
#' @param labelled Logical: may some columns hold something other than genotypes?
#' @noRd
sample_table_markers <- function(grid, row_names, labelled, options) {
  labels <- table_labels(grid, labelled, options)
  if (length(labels$open) == 0L) {
    abort_no_genotypes(grid$input)
  }
  ids <- if (is.na(labels$sample)) row_names else grid_column(grid, labels$sample)
  layout <- choose_layout(
    plain_grid(grid),
    labels$open,
    labelled && is.null(options$label_columns),
    ids,
    options
  )
  others <- setdiff(seq_along(grid$steps), layout$columns)
  aside <- setdiff(grid$names[setdiff(others, c(labels$population, labels$sample))], "")
  if (length(aside) > 0L) {
    inform("Set aside the columns that are not genotypes: {name_some(aside)}.")
  }
  firsts <- every(seq_along(grid$starts), layout$grid$sample_cells)
  samples <- table_samples(keep_cells(grid, firsts), row_names[firsts], labels, others)
  if (labels$replaces_pop) {
    options["pop"] <- list(NULL)
  }
  structure(layout$count(find_groups(options, samples, grid$input)), layout = layout$what)
}

#' What a table's header and the user's `options` say of its columns
#' @return A list: the `population` and `sample` columns or `NA`s; whether `pop` named the first,
#'   and so `replaces_pop`; and the columns that are `open` to being loci.
#' @noRd
table_labels <- function(grid, labelled, options) {
  all <- seq_along(grid$steps)
  if (!labelled) {
    return(list(population = NA, sample = NA, replaces_pop = FALSE, open = all))
  }
  header <- if (is.null(grid$names)) character(length(all)) else grid$names
  folded <- fold_header(header)
  pop <- options$pop
  named <- if (rlang::is_string(pop) && !file.exists(pop)) match_names(pop, header) else NA
  # The columns are the map's if there is one.
  given <- function(arg) {
    if (is.null(pop) || !is.na(named)) given_column(options[[arg]], header, arg)
  }
  headed <- function(known) stats::na.omit(match(known, folded))
  population <- c(stats::na.omit(named), given("pop_column"), headed(population_headers), NA)[1L]
  sample <- c(
    given("sample_column"),
    headed(sample_headers),
    if (header[1L] == "" && !is.null(grid$names)) 1L,
    NA
  )[1L]
  is_label <- if (is.null(options$label_columns)) {
    # PLINK's --recode AD follows each locus with a column that marks its heterozygotes.
    folded %in%
      c(population_headers, sample_headers, metadata_headers) |
      endsWith(header, "_HET") & "iid" %in% folded |
      all == 1L & header == "" & !is.null(grid$names)
  } else {
    all <= options$label_columns
  }
  open <- all[!is_label & !all %in% c(population, sample)]
  list(population = population, sample = sample, replaces_pop = !is.na(named), open = open)
}

#' The samples (see `assign_populations()`) in the rows of a table's `grid`
#' @param others Integer: the columns that are not genotypes.
#' @noRd
table_samples <- function(grid, row_names, labels, others) {
  unnamed <- utils::head(setdiff(others, c(labels$population, labels$sample)), 4L)
  distinct <- Filter(Negate(anyDuplicated), lapply(unnamed, grid_column, grid = grid))
  spellings <- Filter(
    length,
    c(list(if (!is.na(labels$sample)) grid_column(grid, labels$sample), row_names), distinct)
  )
  plink <- match(c("fid", "iid"), fold_header(utils::head(grid$names, 2L)))
  if (!anyNA(plink)) {
    spellings <- c(
      spellings,
      list(paste(grid_column(grid, plink[1L]), grid_column(grid, plink[2L]), sep = "_"))
    )
  }
  own <- if (is.na(labels$population)) {
    suggested <- unnamed[suggests_population(grid$names[unnamed])]
    if (length(suggested) == 1L) grid_column(grid, suggested)
  } else {
    grid_column(grid, labels$population)
  }
  list(
    count = length(grid$starts),
    names = if (length(spellings) > 0L) spellings[[1L]],
    aliases = spellings[-1L],
    populations = if (!is.null(own)) replace(own, own %in% "NA", NA)
  )
}
