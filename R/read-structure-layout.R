# How many rows an individual takes in a STRUCTURE file, how many columns a locus, and how many
# columns of labels come first.

#' The reading that fits the grid of a STRUCTURE file's `body` and the `names` above it (or `NULL`)
#' @return A reading with the `grid` of its genotypes, its `samples`, and its `rows` in words.
#' @noRd
choose_structure_layout <- function(body, names, options) {
  ids <- grid_column(body, 1L)
  if (is.null(options$sample_rows) && !identical(options$label_columns, 0L)) {
    check_structure_rows(ids, body)
  }
  ploidy <- ploidy_of(options)
  depths <- unique(c(options$sample_rows, rows_per_individual(ids), ploidy))
  shapes <- c(
    lapply(unique(c(ploidy, if (is.null(options$ploidy)) 1L)), function(columns) c(1L, columns)),
    lapply(depths[depths > 1L & length(ids) %% depths == 0L], function(rows) c(rows, 1L))
  )
  readings <- unlist(lapply(shapes, shape_readings, body, names, options), recursive = FALSE)
  given <- options[c("sample_rows", "ploidy", "label_columns")]
  if (length(allowed_readings(readings, Filter(length, given))) == 0L) {
    abort_input(
      body$input,
      NULL,
      paste0(
        "Its {length(ids)} rows of {length(body$steps)} columns make no whole individuals",
        " and loci",
        if (!is.null(names)) ", with the {length(names)} names in its header",
        "."
      ),
      "Check {.arg label_columns}, {.arg sample_rows} and {.arg ploidy}."
    )
  }
  choose_reading(readings, given, body$input)
}

#' Refuse an individual with other rows than nearly all have
#' @noRd
check_structure_rows <- function(ids, body) {
  runs <- rle(ids)$lengths
  usual <- most_common(runs)
  odd <- which(runs != usual)
  if (length(odd) > 0L && usual %in% 2:4 && (usual == 2L || length(odd) < length(runs) / 5)) {
    row <- sum(runs[seq_len(odd[1L])])
    abort_input(
      body$input,
      body$lines[row],
      "{name_some(ids[row])} has {runs[odd[1L]]} row{?s}, not {usual}.",
      "Give each individual a name of its own and a row for each gene, or give {.arg sample_rows}."
    )
  }
}

#' The readings in which an individual takes `shape[1]` rows, and a locus `shape[2]` columns
#' @noRd
shape_readings <- function(shape, body, names, options) {
  width <- length(body$steps)
  kinds <- column_kinds(body, shape, names)
  choices <- c(options$label_columns, seq(0L, most_label_columns))
  choices <- unique(choices[choices < width & (width - choices) %% shape[2L] == 0L])
  readings <- lapply(choices, function(labels) {
    header <- structure_header(names, width, labels, shape[2L])
    # Text is no allele, and labels are the same on all of an individual's rows.
    is_possible <- !any(kinds[seq_along(kinds) > labels] == "text") &&
      !any(kinds[seq_len(labels)] %in% "varies")
    if (!is.null(header) && (is_possible || identical(labels, options$label_columns))) {
      structure_reading(body, shape, labels, header, kinds, options)
    }
  })
  Filter(length, readings)
}

structure_reading <- function(body, shape, labels, header, kinds, options) {
  grid <- keep_cells(body, columns = seq_along(body$steps) > labels)
  grid <- group_cells(replace(grid, "names", list(header$names)), shape[1L], shape[2L])
  samples <- structure_samples(
    keep_cells(body, every(seq_along(body$starts), shape[1L])),
    labels,
    options
  )
  rows <- paste0(count_of(shape[1L], "row"), " an individual, ", count_of(labels, "label column"))
  new_reading(
    list(sample_rows = shape[1L], ploidy = max(shape), label_columns = labels),
    describe_shape(grid_size(grid)[["loci"]], samples$count, "individual"),
    doubts = c(
      sample_rows = rows_doubt(body, grid, labels),
      ploidy = ploidy_doubt(grid, header),
      label_columns = labels_doubt(kinds, labels, header$is_exact, shape)
    ),
    misfit = samples_misfit(options, samples, body$input),
    grid = grid,
    samples = samples,
    rows = rows
  )
}

#' What the header's `names` say of a layout with so many `labels`, and `columns` a locus
#' @return `NULL` if they do not fit it. Otherwise a list: the `names` of its columns of genotypes,
#'   whether their number `is_exact` and so settles the labels, and whether they show the `columns`.
#' @noRd
structure_header <- function(names, width, labels, columns) {
  count <- width - labels
  if (is.null(names)) {
    return(list(is_exact = FALSE, shows_columns = NA))
  }
  is_full <- length(names) >= width - 1L &&
    fold_header(names[1L]) %in% label_headers() ||
    length(names) == width
  if (!is_full) {
    is_label <- fold_header(utils::head(names, most_label_columns)) %in% label_headers()
    names <- names[seq_along(names) > sum(cumprod(is_label))]
  }
  if (!is_full && length(names) * columns == count) {
    return(list(names = rep(names, each = columns), is_exact = TRUE, shows_columns = TRUE))
  }
  if (length(names) < count || !is_full && length(names) > count) {
    return(NULL)
  }
  # Some programs name every column, as "loc7_1" and "loc7_2".
  names <- utils::tail(names, count)
  groups <- column_groups(names, max(columns, 2L))
  is_grouped <- length(groups$columns) == count
  list(
    names = if (is_grouped && columns > 1L) groups$stems else names,
    is_exact = !is_full,
    shows_columns = is_grouped == (columns > 1L)
  )
}

#' @param firsts The grid of each individual's first row.
#' @noRd
structure_samples <- function(firsts, labels, options) {
  ids <- if (labels > 0L) grid_column(firsts, 1L)
  given <- if (is.null(options$pop)) {
    given_column(options$pop_column, character(length(firsts$steps)), "pop_column")
  }
  second <- if (labels > 1L) grid_column(firsts, 2L)
  populations <- if (!is.null(given)) {
    grid_column(firsts, given[1L])
  } else if (labels > 1L && (anyDuplicated(ids) || !identical(second, ids))) {
    second
  } else if (labels == 1L && anyDuplicated(ids)) {
    ids
  }
  list(
    count = length(firsts$starts),
    names = ids,
    aliases = list(sub("[._-][12ab]$", "", ids)),
    populations = populations
  )
}

#' Why an individual is unlikely to take the rows that it has in the `grid` of genotypes, or `NULL`
#' @noRd
rows_doubt <- function(body, grid, labels) {
  ids <- grid_column(body, 1L)
  if (labels == 0L && anyDuplicated(rle(ids)$values)) {
    ids <- seq_along(ids)
  }
  runs <- rle(ids)$lengths
  named <- rows_per_individual(ids)
  # More than two rows with one label may be a polyploid, or the individuals of one site.
  second <- if (labels > 1L) grid_column(body, 2L)[cumsum(runs)]
  if (most_common(runs) > 2L && (named == 1L || !anyDuplicated(second))) {
    return(if (any(runs %% grid$sample_cells != 0L)) "a label would change within an individual")
  }
  if (named == 1L && are_rows_paired(grid, ids)) {
    named <- 2L
  }
  if (grid$sample_cells != named) paste("its rows look like", named, "an individual")
}

#' Whether rows with different `ids` still come in pairs, by their suffixes or their missing values
#' @noRd
are_rows_paired <- function(grid, ids) {
  if (length(ids) %% 2L == 1L) {
    return(FALSE)
  }
  is_suffixed <- !all(is_number_like(ids)) && length(column_groups(ids, 2L)$columns) == length(ids)
  is_missing <- sample_genotypes(group_cells(grid, 2L)) == "-9"
  is_suffixed &&
    grid$locus_cells == 1L ||
    sum(is_missing) >= 12L && isTRUE(come_together(is_missing))
}

#' Why a locus is unlikely to take the columns that it has in the `grid`, or `NULL`
#' @noRd
ploidy_doubt <- function(grid, header) {
  if (grid$sample_cells > 1L || isTRUE(header$shows_columns)) {
    NULL
  } else if (isFALSE(header$shows_columns)) {
    "its header does not group the columns so"
  } else if (grid$locus_cells == 1L) {
    "nothing shows that they are haploid"
  } else if (grid$locus_cells == 2L) {
    is_missing <- sample_genotypes(grid) == "-9"
    cells <- colSums(is_missing)
    if (sum(cells > 0L) >= 5L && mean(cells[cells > 0L] == 2L) < 0.3) {
      "its missing values do not come in pairs"
    }
  }
}
