# The formats that a file of nothing but numbers may have.

#' The readings (see `new_reading()`) of such a file's `cells`
#' @noRd
numeric_readings <- function(cells, options) {
  # The reader will say where a row is ragged.
  width <- body_width(cells)
  grid <- row_grid(keep_rows(cells, cells$widths == width), seq_len(width))
  facts <- number_facts(grid, options)
  is_pooled <- !is.null(options$pool_size)
  readings <- c(
    if (!is_pooled) matrix_readings(facts, grid, options),
    if (!options$individuals) count_readings(facts, options),
    if (!is_pooled) numbered_readings(facts, grid, options)
  )
  readings <- Filter(
    function(reading) reading$rows %in% c(options$rows, reading$rows)[1L],
    readings
  )
  # A file's name is evidence too.
  named <- c(
    lfmm = "lfmm",
    pcadapt = "pcadapt",
    "012" = "012",
    baypass = "baypass",
    bayenv = "bayenv",
    bayenv2 = "bayenv"
  )
  own <- named[file_extension(cells$input)]
  is_own <- vapply(
    readings,
    function(reading) reading$arguments$format %in% own && is.null(reading$objection),
    NA
  )
  if (!any(is_own) || !is.null(readings[is_own][[1L]]$misfit())) {
    return(readings)
  }
  c(
    lapply(readings[is_own], replace, "doubts", list(NULL)),
    lapply(readings[!is_own], function(reading) {
      replace(reading, "doubts", list(c(format = "the file's name says otherwise")))
    })
  )
}

#' What the numbers in a `grid` show, from its first two columns and a block of the others
#' @noRd
number_facts <- function(grid, options) {
  size <- grid_size(grid)
  rows <- seq_len(min(size[[1L]], 1000L))
  values <- as_number(grid$words)
  block <- grid_codes(grid, rows, seq_len(min(size[[2L]], 200L)))
  block <- array(values[block], dim(block))
  column <- function(k) if (k <= size[[2L]]) values[grid_codes(grid, columns = k)] else NA
  first <- column(1L)
  second <- column(2L)
  codes <- c(0:ploidy_of(options), 9, -9, -1, NA, as_number(label_text(options$missing)))
  list(
    rows = size[[1L]],
    columns = size[[2L]],
    block = block,
    first = first,
    second = second,
    # The share of the values that are copies of an allele, after skipping some columns.
    dosages = function(skip) {
      if (skip < ncol(block)) mean(block[, seq_len(ncol(block)) > skip] %in% codes) else 0
    },
    is_whole = all(block == round(block), na.rm = TRUE),
    is_running = size[[1L]] > 2L && isTRUE(all(diff(first) == 1)),
    are_paired = rows_per_individual(first) > 1L &&
      length(unique(first)) >= 3L &&
      !anyDuplicated(rle(first)$values),
    # BayeScan's individuals may be numbered anew in each population.
    is_numbered = size[[1L]] > 2L &&
      isTRUE(
        all(first >= 1 & second >= 1) && all(diff(first) == 1 | first[-1L] == 1 & diff(second) != 0)
      )
  )
}

#' Why the first column is unlikely to hold data, or `NULL`
#' @noRd
numbering_doubt <- function(facts) {
  if (facts$are_paired || facts$rows > 3L && (facts$is_running || facts$is_numbered)) {
    "its first column numbers the rows"
  }
}

#' @param rows String: what each row is in that `format`, which `rows` in `read_markers()` may say.
#' @param objection,doubt Character or `NULL`; the first of each counts.
#' @noRd
format_reading <- function(format, rows, what, objection, doubt, misfit) {
  new_reading(list(format = format), what, objection, c(format = doubt[1L]), misfit, rows = rows)
}

#' Copies of an allele and nothing else, either way round
#' @noRd
matrix_readings <- function(facts, grid, options) {
  objection <- if (facts$dosages(0L) < 0.9 || !facts$is_whole) "its values are not 0, 1 and 2"
  doubt <- numbering_doubt(facts)
  reading <- function(format, rows, samples, loci) {
    misfit <- samples_misfit(options, list(count = samples), grid$input)
    format_reading(format, rows, describe_shape(loci, samples, "sample"), objection, doubt, misfit)
  }
  list(
    reading("lfmm", "samples", facts$rows, facts$columns),
    reading("pcadapt", "loci", facts$columns, facts$rows)
  )
}

#' Counts of two alleles, side by side or one under the other
#' @noRd
count_readings <- function(facts, options) {
  block <- facts$block
  halves <- function(count) lapply(1:0, function(back) 2L * seq_len(count %/% 2L) - back)
  across <- pair_signs(lapply(halves(ncol(block)), function(k) block[, k, drop = FALSE]))
  down <- pair_signs(lapply(halves(nrow(block)), function(k) block[k, , drop = FALSE]))
  are_genes <- is.null(options$pool_size)
  are_dosages <- are_genes & facts$dosages(0L) > 0.95
  reading <- function(format, loci, populations, signs, is_unlikely) {
    rename <- function() {
      name_populations(new_markers(matrix(0L, ceiling(populations)), 1L), options$pop)
    }
    format_reading(
      format,
      "loci",
      paste("counts at", describe_shape(floor(loci), floor(populations), "population")),
      c(
        if (!facts$is_whole || !isTRUE(all(block >= 0))) "not all its values are counts",
        if (any(c(loci, populations) %% 1 != 0)) "its counts do not come in pairs"
      ),
      c(
        numbering_doubt(facts),
        if (are_dosages && !signs$is_constant) {
          "nearly all its values are 0, 1 and 2"
        },
        if (is_unlikely) "its pairs of counts do not add up to sample sizes"
      ),
      function() pop_misfit(options$pop, rename)
    )
  }
  # Reads from pools add up to no sample size either way, and come in BayPass's format.
  not_across <- beats(down, across) &&
    facts$rows %% 2L == 0L ||
    all(are_genes, !across$are_sizes, across$spread > 1.5, facts$rows >= 10L)
  not_down <- !down$are_sizes || beats(across, down) && facts$columns %% 2L == 0L
  list(
    reading("baypass", facts$rows, facts$columns / 2, across, not_across),
    reading("bayenv", facts$rows / 2, facts$columns, down, not_down)
  )
}

#' Whether two `alleles`' counts (matrices with a column a population) add up as sample sizes do
#' @return A list: the `spread` of the totals, as a share of what unrelated counts would give;
#'   whether they `are_even`, whether each population's `is_constant`, and whether they `are_sizes`.
#' @noRd
pair_signs <- function(alleles) {
  variance <- function(x) sum(sweep(x, 2L, colMeans(x))^2)
  totals <- alleles[[1L]] + alleles[[2L]]
  spread <- variance(totals) / (variance(alleles[[1L]]) + variance(alleles[[2L]]))
  spread <- if (is.finite(spread)) spread else 1
  are_even <- isTRUE(all(totals %% 2 == 0) && sum(alleles[[1L]] %% 2 == 1) >= 4L)
  list(
    spread = spread,
    are_even = are_even,
    is_constant = spread == 0 && nrow(totals) >= 10L,
    are_sizes = are_even || spread < 0.6
  )
}

#' What the columns after a sample's number and its population show
#' @noRd
body_facts <- function(facts) {
  rest <- facts$block[, -seq_len(min(2L, ncol(facts$block))), drop = FALSE]
  # STRUCTURE's 0 for missing fills both columns of a locus.
  has_paired_zeros <- ncol(rest) %% 2L == 0L &&
    isTRUE(come_together(matrix(t(rest) %in% 0, 2L), 1L))
  list(
    has_populations = isTRUE(
      all(facts$second >= 1) && (max(facts$second) > 2 || !is.unsorted(facts$second))
    ),
    has_zero = 0 %in% rest,
    has_missing = -9 %in% rest,
    has_paired_zeros = has_paired_zeros,
    are_dosages = facts$dosages(2L) > 0.9 && all(0:2 %in% rest) && !has_paired_zeros
  )
}

#' The names of those of the logicals in `...` that are true, or `NULL`
#' @noRd
that_hold <- function(...) {
  reasons <- c(...)
  if (any(reasons)) names(which(reasons))
}

#' Rows that start with a sample's number, and perhaps its population
#' @noRd
numbered_readings <- function(facts, grid, options) {
  body <- body_facts(facts)
  reading <- function(format, skip, objection, doubt, prefix = NULL) {
    samples <- list(count = facts$rows, populations = if (skip == 2L) facts$second)
    what <- paste0(prefix, describe_shape(facts$columns - skip, facts$rows, "sample"))
    format_reading(
      format,
      "samples",
      what,
      objection,
      doubt,
      samples_misfit(options, samples, grid$input)
    )
  }
  unnumbered <- c("its rows do not start with a number and a population" = !facts$is_numbered)
  list(
    reading(
      "012",
      1L,
      that_hold(
        "its rows are not numbered" = !facts$is_running,
        "its values are not 0, 1 and 2" = facts$dosages(1L) < 0.9
      ),
      that_hold(
        "its second column looks like populations" = body$has_populations & !facts$first[1L] %in% 0,
        "it has few rows" = facts$rows <= 3L
      )
    ),
    reading(
      "genotypes",
      2L,
      that_hold(
        unnumbered,
        "its values are not 0, 1 and 2" = facts$dosages(2L) < 0.5 | !facts$is_whole
      ),
      that_hold(
        "its values may be alleles or bands" = !body$are_dosages,
        "its second column looks like a locus" = !body$has_populations
      )
    ),
    reading(
      "intensities",
      2L,
      that_hold(unnumbered),
      that_hold("its values are whole numbers" = facts$is_whole),
      "bands at "
    ),
    numeric_structure_reading(facts, body)
  )
}

numeric_structure_reading <- function(facts, body) {
  is_marked <- facts$are_paired ||
    body$has_missing ||
    facts$is_numbered && (body$has_paired_zeros || !body$has_zero)
  are_dosages <- body$are_dosages && !facts$are_paired || facts$dosages(0L) == 1 && body$has_zero
  doubts <- that_hold(
    "its values look like copies of an allele" = are_dosages,
    "nothing marks its individuals or its missing values" = !is_marked
  )
  objection <- that_hold("its values are not whole numbers" = !facts$is_whole)
  format_reading("structure", "samples", "STRUCTURE's alleles", objection, doubts, NULL)
}

#' Whether `one` pairing of counts (see `pair_signs()`) gives sample sizes better than the `other`
#' @noRd
beats <- function(one, other) {
  one$are_sizes &&
    (!other$are_sizes || one$are_even > other$are_even || one$spread < other$spread / 3)
}
