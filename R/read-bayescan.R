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
#' @return A list of its `grid` and its `groups`.
#' @noRd
read_bayescan_matrix <- function(input, options) {
  cells <- without_remarks(read_numbers(input), "[#")
  grid <- row_grid(cells, seq_len(check_widths(cells))[-(1:2)])
  samples <- list(count = length(cells$starts), populations = cell_column(cells, 2L))
  list(grid = grid, groups = find_groups(options, samples, input))
}

read_genotype_matrix <- function(input, options) {
  matrix <- read_bayescan_matrix(input, options)
  notate <- function(words) {
    # Only what is negative is missing here.
    words[words == "9" & !9 %in% options$missing] <- "x"
    words[as_number(words) < 0] <- ""
    dosage_notation(words, options["missing"])
  }
  cure <- "Correct that value; a missing genotype is negative."
  count_genotypes(matrix$grid, notate, matrix$groups, cure)
}

read_intensity_matrix <- function(input, options) {
  matrix <- read_bayescan_matrix(input, options)
  grid <- matrix$grid
  values <- replace(as_number(grid$words), grid$words == "NA", -1)
  intensities <- array(values[grid_codes(grid)], grid_size(grid))
  if (!all(is.finite(intensities))) {
    cell <- find_cell(grid, !is.finite(values))
    problem <- "Locus {cell$locus} holds {name_some(cell$word)}, which is no intensity."
    abort_input(input, cell$line, problem, "Correct that value; a missing one is negative.")
  }
  cutoffs <- options$threshold * apply(intensities, 2L, max)
  inform(
    "Read band intensities as presence or absence: a band is absent at or under
          {options$threshold} of its locus's highest intensity. Intensities are not modelled."
  )
  bands <- replace(intensities > rep(cutoffs, each = nrow(intensities)), intensities < 0, NA)
  count_genotypes(matrix_grid(bands + 0L, input), band_notation, matrix$groups)
}
