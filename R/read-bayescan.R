# The three kinds of input that BayeScan and BayeScEnv take.

read_bayescan <- function(input, options) {
  type <- if (is.null(options$type)) bayescan_type(read_head(input, 2000L)) else options$type
  blocks <- read_with(input, rs_read_bayescan, type == "dominant")
  labels <- decode_words(blocks$words, input)[blocks$labels]
  for (ids in list(blocks$indices, labels)) {
    if (anyDuplicated(ids)) {
      what <- if (is.character(ids)) "populations" else "loci"
      problem <- paste("Two", what, "have the number {name_some(ids[duplicated(ids)], 1L)}.")
      abort_input(input, NULL, problem, "Number them from 1, each once.")
    }
  }
  table <- blocks$table
  markers <- new_markers(
    table$counts,
    table$n_alleles,
    as.character(blocks$indices),
    labels,
    type = type
  )
  # The C++ programs place loci and populations by their numbers, in whatever order they come.
  places <- match(as.character(seq_along(labels)), sub("^0+", "", labels))
  if (!anyNA(places)) {
    markers$counts <- if (is.unsorted(places)) {
      markers$counts[places, , drop = FALSE]
    } else {
      table$counts
    }
    markers$populations <- as.character(seq_along(labels))
    markers$named_populations <- FALSE
  }
  if (is.unsorted(blocks$indices)) {
    markers <- markers[order(blocks$indices), ]
  }
  name_populations(markers, options$pop)
}

#' A dominant line has three numbers. So has a codominant locus without data, as "7 0 0".
#' @noRd
bayescan_type <- function(lines) {
  lines <- lines[cumsum(grepl("^\\s*\\[", lines)) > 0L & grepl("^\\s*[0-9]", lines)]
  widths <- lengths(strsplit(trimws(lines[!grepl("^\\s*[0-9]+\\s+0\\s+0\\s*$", lines)]), "\\s+"))
  if (length(widths) > 0L && most_common(widths) == 3L) "dominant" else "codominant"
}

#' A matrix whose rows are an individual, its population and a value a locus
#' @return A list of its `grid`, its `groups` and each word's numeric `values`.
#' @noRd
read_bayescan_matrix <- function(input, pop) {
  cells <- read_cells(input)
  cells <- keep_rows(cells, !grepl("^[[#]", cell_column(cells, 1L)))
  grid <- row_grid(cells, 2L, check_widths(cells) - 2L)
  populations <- cell_column(cells, 2L)
  samples <- list(count = length(populations), populations = populations)
  list(
    grid = grid,
    groups = assign_populations(pop, samples, input),
    values = as_number(cells$words)
  )
}

read_genotype_matrix <- function(input, options) {
  matrix <- read_bayescan_matrix(input, options$pop)
  missing <- !is.na(matrix$values) & matrix$values < 0 | matrix$grid$words == "NA"
  count_genotypes(
    matrix$grid,
    dosage_notation(matrix$values, missing, 2L),
    matrix$groups,
    cure = "Correct that value; a missing genotype is negative."
  )
}

read_intensity_matrix <- function(input, options) {
  matrix <- read_bayescan_matrix(input, options$pop)
  grid <- matrix$grid
  values <- replace(matrix$values, grid$words == "NA", -1)
  faulty <- find_cells(grid, !is.finite(values))
  if (nrow(faulty) > 0L) {
    problem <- "Locus {faulty$locus[1L]} holds {name_some(faulty$word[1L])}, which is no intensity."
    abort_input(input, faulty$line[1L], problem, "Correct that value; a missing one is negative.")
  }
  intensities <- array(
    values[grid$codes[outer(as.vector(grid$starts), seq_len(grid$loci) - 1, `+`)]],
    c(length(grid$starts), grid$loci)
  )
  cutoffs <- options$threshold * apply(intensities, 2L, max)
  inform(
    "Read band intensities as presence or absence: a band is absent at or under
          {options$threshold} of its locus's highest intensity. Intensities are not modelled."
  )
  bands <- replace(intensities > rep(cutoffs, each = nrow(intensities)), intensities < 0, NA)
  grid <- matrix_grid(bands + 0L, input)
  count_genotypes(grid, band_notation(as_number(grid$words), is.na(grid$words)), matrix$groups)
}
