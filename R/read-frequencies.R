# Frequencies: with sample sizes they are counts of genes, and with depths the reads of pools.

#' Markers from a `table` (see R/parse-columns.R) of frequencies or reads
#' @noRd
frequency_markers <- function(table, options) {
  # A second table is matched row by row.
  if (is.null(options$depth) && !is.matrix(options$sample_size)) {
    table <- without_unplaced_rows(table)
  }
  layout <- find_layout(table$names)
  long <- layout$columns
  markers <- if (is.null(layout)) {
    wide_frequency_markers(table, options)
  } else if (is.null(layout$read)) {
    long_frequency_markers(table, layout, options)
  } else {
    layout$read(table, long, options)
  }
  if (!is.null(options$pool_size) || "pool_size" %in% names(long)) {
    sizes <- options$pool_size
    if (is.null(sizes)) {
      sizes <- stats::setNames(table$numbers(long[["pool_size"]]), table$text(long[["population"]]))
      sizes <- sizes[!duplicated(paste(names(sizes), sizes))]
    }
    markers <- counts_as_pools(markers, sizes, options$error_rate, table$input, options$pop)
  } else {
    markers <- name_populations(markers, options$pop)
  }
  what <- if (markers$type == "pools") "reads" else "frequencies"
  structure(markers, layout = c(layout$program, what)[1L])
}

wide_frequency_markers <- function(table, options) {
  columns <- wide_measure_columns(table$names, options)
  packed <- if (is.null(columns$frequency)) reads_columns(table, options)
  if (!is.null(packed)) {
    return(cell_reads_markers(table, packed, options))
  }
  found <- if (is.null(columns)) {
    plain_measures(table, "frequency", function(...) frequency_rows(..., options), options)
  } else {
    c(wide_measures(table, columns, options), rows = "loci")
  }
  values <- found$values
  if (!is.null(options$depth)) {
    values$depth <- matching_measure(options$depth, "depth", "depth", found, options)
  } else if (is.matrix(options$sample_size)) {
    values$individuals <- matching_measure(
      options$sample_size,
      "individuals",
      "sample_size",
      found,
      options
    )
  } else if (!is.null(options$sample_size)) {
    sizes <- sample_sizes(options, found$populations, nrow(values[[1L]]))
    values$individuals <- array(sizes, dim(values[[1L]]))
  }
  fail <- function(cell, problem, cure) {
    at <- arrayInd(cell, dim(values[[1L]]))[if (found$rows == "loci") 2L else 1L]
    abort_input(table$input, table$lines[at], problem, cure)
  }
  counted <- count_measures(values, !is.null(options$pool_size), options, table$input, fail)
  counts <- list(counted$count, counted$total - counted$count)
  type <- c(options$type, "codominant")[1L]
  pair_markers(counts, found$populations, found$map, table$input, type = type)
}

#' A matrix of the string `measure` that fits the frequencies that were `found`
#' @param x A matrix, a data frame or a path, which the string `arg` gave.
#' @noRd
matching_measure <- function(x, measure, arg, found, options) {
  table <- if (rlang::is_string(x)) {
    measure_file_columns(read_table(new_input(x, arg = arg)), options)
  } else {
    object_columns(x, arg)
  }
  own <- plain_measures(table, measure, function(...) found$rows, options)
  values <- own$values[[1L]]
  if (!identical(dim(values), dim(found$values[[1L]]))) {
    problem <- "It has {describe_shape(ncol(values), nrow(values), 'population')}, but the
      frequencies have {ncol(found$values[[1L]])} of {nrow(found$values[[1L]])}."
    abort_input(table$input, NULL, problem, "Lay it out as the frequencies are.")
  }
  places <- function(names, keys) {
    if (is.null(names) || identical(names, keys)) {
      return(TRUE)
    }
    cure <- "Give it the populations and the loci of the frequencies."
    rows <- match_all_names(names, keys, TRUE, arg, "x", cure, "bayescenv_error_argument")
    if (is.null(rows)) TRUE else rows
  }
  values[
    places(found$populations, own$populations),
    places(name_loci(found$map), name_loci(own$map)),
    drop = FALSE
  ]
}

#' The individuals that the user's `options` give each of a `count` of `populations` (or `NULL`)
#' @noRd
sample_sizes <- function(options, populations, count = length(populations)) {
  own <- new_markers(matrix(0L, count), 1L, populations = populations)
  sizes <- given_sizes(options$sample_size, own$populations, "individuals", "sample_size")
  if (count_matches(own$populations, names(sizes)) == 0L) {
    own <- name_populations(own, options$pop)
  }
  check_sizes(
    match_sizes(sizes, own$populations, own$named_populations, "sample_size"),
    own$populations,
    c(1L, size_limit("genes") / size_limit("ploidy") / 2),
    "sample_size",
    "the individuals that were genotyped"
  )
}

#' @param layout The result of `find_layout()`.
#' @noRd
long_frequency_markers <- function(table, layout, options) {
  if (!is.null(options$depth) || is.matrix(options$sample_size)) {
    problem <- "It has a row for each locus and population, which a second table cannot match."
    abort_input(
      table$input,
      NULL,
      problem,
      "Add a column headed {.val depth} or {.val individuals}."
    )
  }
  rows <- long_labels(table, layout)
  measures <- layout$columns[intersect(names(measure_headers), names(layout$columns))]
  if (!is.null(layout$unpack)) {
    k <- measures[[intersect(c("frequency", "first"), names(measures))]]
    listed <- layout$unpack(table, layout$columns, k)
    rows$reference <- listed$reference
    rows <- replace(lapply(rows, `[`, listed$rows), "allele", list(listed$allele))
    table <- repeat_rows(table, listed$rows, k, listed$value)
  }
  values <- Map(measure_values, list(table), measures, names(measures), list(options))
  names(values) <- names(measures)
  if ("untyped" %in% layout$needs) {
    values <- list(first = values$first, genes = values$first + values$second)
  }
  if (!is.null(options$sample_size)) {
    populations <- unique(rows$population[!is.na(rows$population)])
    values$individuals <- sample_sizes(options, populations)[match(rows$population, populations)]
  }
  fail <- function(row, problem, cure) abort_input(table$input, table$lines[row], problem, cure)
  is_pooled <- !is.null(options$pool_size) || "pool_size" %in% names(layout$columns)
  # A program's sizes are its own, and its frequencies may be estimates.
  options$trusts_sizes <- !is.null(layout$program)
  counted <- count_measures(values, is_pooled, options, table$input, fail)
  rest <- unlisted_alleles(rows, counted, identical(options$type, "dominant"), fail)
  all <- c(seq_along(table$lines), rest$rows)
  long <- list(allele = c(rest$listed, rest$allele), count = c(counted$count, rest$count))
  # Programs write a dash or a dot for the allele that a population lacks.
  kept <- which(!(options$trusts_sizes & long$count == 0 & is_missing_word(long$allele)))
  # Loci come in the order of their rows, even if no population has the allele that is listed.
  if (!is.null(c(rows$other, rows$reference))) {
    is_second <- (kept <= length(table$lines)) == is.null(rows$other)
    kept <- kept[order(rows$row[all[kept]], is_second)]
  }
  labels <- rows[intersect(c("locus", "population", "chrom", "pos"), names(rows))]
  long <- c(lapply(labels, `[`, all[kept]), lapply(long, `[`, kept))
  markers <- long_markers(long, table$input, table$lines[all[kept]], options$type)
  cells <- match(rows$locus, markers$loci) +
    as.double(nrow(markers)) * match(rows$population, rows$population)
  listed <- base::table(rows$population)
  if (10 * min(listed) < max(listed)) {
    warn_misread(
      "Population {name_some(names(which.min(listed)))} has only {count_of(min(listed), 'row')}.",
      "Check how its name is spelled."
    )
  }
  tell_count(
    max(0, prod(dim(markers)) - length(unique(cells))),
    "combination{?s} of locus and population {?has/have} no row, and {?was/were} taken as missing."
  )
  markers
}

#' What each `row` of a `table` in some `layout` is about
#' @return A list with that, `locus`, `population`, and those of `chrom`, `pos`, `allele`, `other`
#'   and `reference` that the table has.
#' @noRd
long_labels <- function(table, layout) {
  columns <- layout$columns
  parts <- c("locus", "column", "population", "allele", "other", "reference")
  rows <- lapply(columns[intersect(parts, names(columns))], table$text)
  map <- columns_map(table, setdiff(seq_along(table$names), columns[names(columns) != "locus"]))
  if (!is.null(rows$column)) {
    # As Stacks names a SNP in its other files.
    map$names <- paste(plain_numbers(rows$locus), plain_numbers(rows$column), sep = "_")
  }
  rows$row <- seq_along(table$lines)
  rows$locus <- name_loci(map)
  if (is.null(rows$locus)) {
    abort_input(table$input, NULL, "It names no loci.", "Add the columns chrom and pos, or locus.")
  }
  if (is.null(rows$population)) {
    unnamed <- is_missing_word(rows$locus)
    places <- c(name_loci(map[c("chrom", "pos")]), character(length(unnamed)))
    rows$locus <- distinct_locus_names(replace(rows$locus, unnamed, places[which(unnamed)]))
    endings <- "(.)([.](mafs|a?fre?q|a?counts?|txt|tsv|csv|xlsx?|b?gz|zip))+$"
    file <- basename(c(table$input$file, "1")[1L])
    name <- sub(endings, "\\1", file, ignore.case = TRUE, perl = TRUE)
    rows$population <- rep(name, length(unnamed))
  }
  c(rows, Filter(length, map[c("chrom", "pos")]))
}

#' A `table` with some integer `rows`, and with the character vector `text` as its column `k`
#' @noRd
repeat_rows <- function(table, rows, k, text) {
  some <- table_at(table, rows)
  repeated <- some
  repeated$text <- function(i) if (i == k) text else some$text(i)
  repeated$numbers <- function(i) {
    if (i != k) {
      return(some$numbers(i))
    }
    column_numbers(unique(text), match(text, unique(text)), ".", repeated, k)
  }
  repeated
}

#' What the alleles in the `rows` of a long table leave of each sample
#' @param rows The result of `long_labels()`.
#' @param counted The result of `count_measures()`.
#' @return A list: the `rows` that leave a `count` of some `allele`, and the `listed` alleles.
#' @noRd
unlisted_alleles <- function(rows, counted, are_bands, fail) {
  count <- length(rows$locus)
  other <- c(rows$other, rows$reference)
  names <- if (are_bands) band_names else c("1", if (is.null(rows$allele)) "2" else "other")
  if (is.null(rows$allele) || !is.null(other)) {
    lasts <- which(!duplicated(rows$row, fromLast = TRUE))
    return(list(
      rows = lasts,
      count = counted$total[lasts] - diff(c(0, cumsum(counted$count)[lasts])),
      allele = if (is.null(other)) rep(names[2L], count) else other[lasts],
      listed = if (is.null(rows$allele)) rep(names[1L], count) else rows$allele
    ))
  }
  locus <- match(rows$locus, rows$locus)
  cell <- locus + as.double(count) * match(rows$population, rows$population)
  cell <- match(cell, cell)
  firsts <- which(!duplicated(cell))
  listed <- tabulate(cell, count)[firsts]
  rest <- counted$total[firsts] - rowsum(counted$count, cell, reorder = FALSE)[, 1L]
  # Rounding may move each allele's count by a half, and its frequency by a half in a hundred.
  rest[listed > 1L & abs(rest) <= listed * (0.5 + 0.005 * counted$total[firsts])] <- 0
  alleles <- tabulate(locus[!duplicated(paste(locus, rows$allele))], count)[locus[firsts]]
  faulty <- firsts[rest < 0 | rest > 0 & listed < alleles][1L]
  if (!is.na(faulty)) {
    fail(
      faulty,
      "The frequencies of this locus and population do not add up to 1.",
      "List every allele once, or the same ones in every population."
    )
  }
  kept <- rest > 0 | alleles == 1L
  list(
    rows = firsts[kept],
    count = rest[kept],
    allele = rep(names[2L], sum(kept)),
    listed = rows$allele
  )
}

#' The `count` of an allele and the `total` of its sample, from a list of the measures' `values`
#' @param fail A function of a value's index, a problem and a cure.
#' @noRd
count_measures <- function(values, is_pooled, options, input, fail) {
  has_reads <- all(c("first", "second") %in% names(values))
  total <- measure_totals(values, has_reads, is_pooled, options, input)
  is_counted <- has_reads || is.null(values$frequency)
  if (is_counted && !has_reads) {
    own <- if (is.null(values$depth)) values$genes else values$depth
    first <- if (is.null(values$first)) own - values$second else values$first
    over <- which(first > own | first < 0)[1L]
    if (!is.na(over)) {
      fail(over, "An allele's count is above that of its whole sample.", "Check the columns.")
    }
    values$frequency <- first / own
  }
  count <- if (has_reads) values$first else values$frequency * total
  unsized <- which(is.na(total) & !is.na(values$frequency) & !has_reads)[1L]
  if (!is.na(unsized)) {
    what <- if (is_pooled) "depth" else "sample size"
    fail(unsized, paste0("A frequency has no ", what, "."), "Fill it in, or delete the frequency.")
  }
  is_absent <- is.na(count) | is.na(total)
  counted <- list(count = replace(round(count), is_absent, 0), total = replace(total, is_absent, 0))
  if (!is_counted && !isTRUE(options$trusts_sizes)) {
    some <- utils::head(which(count > 0 & count < total), 1e5)
    check_frequencies_fit(values$frequency[some], total[some], is_pooled)
  }
  counted
}

#' The reads or genes that each frequency is a share of
#' @noRd
measure_totals <- function(values, has_reads, is_pooled, options, input) {
  has_depths <- has_reads || !is.null(values$depth)
  if (has_depths && !is_pooled) {
    abort_no_pool_size(input, "It gives depths, so it holds the reads of pools.")
  }
  if (has_depths) {
    return(if (has_reads) values$first + values$second else values$depth)
  }
  if (is_pooled) {
    problem <- "The frequencies of pools need the depths that they were seen at."
    abort_input(
      input,
      NULL,
      problem,
      "Add columns of depths, or give a table of them as {.arg depth}."
    )
  }
  if (!is.null(values$genes) && is.null(options$sample_size)) {
    return(values$genes)
  }
  if (is.null(values$individuals)) {
    abort_input(
      input,
      NULL,
      "Its frequencies have no sample sizes.",
      "Give {.arg sample_size}: the individuals in each population. Pools need {.arg pool_size} and
       depths."
    )
  }
  values$individuals * if (identical(options$type, "dominant")) 1L else ploidy_of(options)
}

#' Warn if the `frequencies`, none of them 0 or 1, could not have been counted among their `totals`
#' @noRd
check_frequencies_fit <- function(frequencies, totals, is_pooled) {
  counts <- round(frequencies * totals)
  digits <- Find(function(k) all(abs(frequencies - round(frequencies, k)) < 1e-9), 1:2, nomatch = 3)
  misfits <- abs(frequencies - counts / totals) > 0.5 * 10^-digits + 1e-9
  if (sum(misfits) > 0.02 * length(misfits)) {
    warn_misread(
      "{percent(mean(misfits))} of the frequencies are no whole number of
       {if (is_pooled) 'reads' else 'genes'}, such as {signif(frequencies[misfits][1L], 4)} of
       {totals[misfits][1L]}, and were rounded to one.",
      if (is_pooled) {
        "Check the depths, and give the frequencies as they were seen in the reads."
      } else {
        "Check the sample sizes and {.arg ploidy}. Where genotypes are missing, give a size for each
         locus. Pools need {.arg pool_size} and depths."
      }
    )
  } else if (!is_pooled && length(counts) >= 20L && all(counts %% 2 == 0 & totals %% 2 == 0)) {
    warn_misread(
      "Every frequency is an even number of genes, so the samples may be half as large as they were
       taken to be.",
      "Sample sizes count individuals. If they count genes, give {.code ploidy = 1}."
    )
  }
}
