# Where a table has its frequencies, and the depths or sample sizes that go with them.

# In a table of pools, these follow a pool's name too.
pool_headers <- list(first = c("ref", "rd", "count"), second = c("alt", "ad"))

#' The columns of a table with headers such as `north.freq` and `north.depth`, or `NULL`
#' @return A list with an integer vector for each measure, named by population.
#' @noRd
wide_measure_columns <- function(header, options) {
  known <- c(measure_headers, if (!is.null(options$pool_size)) pool_headers)
  if (length(header) > 4 * size_limit("populations")) {
    return(NULL)
  }
  words <- "(?:(?:ref|alt|sample|read)[._ ])?[a-z]+"
  patterns <- c(sprintf("^(.+?)[._ :-](%s)$", words), sprintf("^(%s)[._ :-](.+)$", words))
  for (side in 1:2) {
    part <- function(k) {
      sub(patterns[side], paste0("\\", k), header, ignore.case = TRUE, perl = TRUE)
    }
    population <- part(side)
    measure <- replace(
      rep(names(known), lengths(known))[match(fold_header(part(3L - side)), unlist(known))],
      population == header | population == "TOTAL",
      NA
    )
    columns <- split(stats::setNames(seq_along(header), population), measure)
    # One population's columns are known by sharing its name; `ref_x` and `alt_x` could be anything.
    is_alone <- side == 1L &&
      length(columns) > 1L &&
      length(unique(population[!is.na(measure)])) == 1L
    columns <- Filter(function(own) length(own) > 1L || is_alone, columns)
    reads <- intersect(c("first", "second", "depth"), names(columns))
    if ("frequency" %in% names(columns) || length(reads) > 1L) {
      return(columns)
    }
  }
}

#' Whether a table holds frequencies or reads, by its `header` or by the user's `options`
#' @noRd
holds_frequencies <- function(header, options) {
  !is.null(options$sample_size) ||
    !is.null(options$depth) ||
    !is.null(find_layout(header)) ||
    length(wide_measure_columns(header, options)) > 1L - !is.null(options$pool_size)
}

#' Whether a table with some `header` holds counts in long form
#'
#' Beside frequencies, a column headed `n` may count each allele or the whole sample.
#' @param table Its columns (see R/parse-columns.R), which are only looked at in that case.
#' @noRd
holds_long_counts <- function(header, table) {
  long <- find_long_columns(header)
  measures <- find_layout(header)$columns
  if (!isTRUE(measures["individuals"] == long["count"]) || !"frequency" %in% names(measures)) {
    return(!is.null(long))
  }
  counts <- table$numbers(long[["count"]])
  frequencies <- table$numbers(measures[["frequency"]])
  cell <- paste(table$text(long[["locus"]]), table$text(long[["population"]]))
  shares <- counts / stats::ave(counts, cell, FUN = sum)
  all(pmin(abs(shares - frequencies), abs(shares - frequencies / 100)) < 0.01, na.rm = TRUE)
}

#' The values of the string `measure` in column `k` of a `table` (see R/parse-columns.R), checked
#' @noRd
measure_values <- function(table, k, measure, options) {
  values <- measure_numbers(table, k, options)
  is_valid <- if (measure == "frequency") values >= 0 & values <= 1 else is_count(values)
  # Where 9 stands for no frequency, a sample may still have 9 individuals.
  is_size <- measure %in% c("depth", "genes", "individuals") & is_valid
  values[values %in% as_number(label_text(options$missing)) & !is_size] <- NA
  row <- which(!is_valid & !is.na(values))[1L]
  if (!is.na(row) && measure == "frequency") {
    cure <- "Give numbers from 0 to 1. If that stands for no data, name it in {.arg missing}."
    abort_cell(table, row, k, values[row], "a frequency", cure)
  } else if (!is.na(row)) {
    wanted <- if (measure %in% c("genes", "individuals")) "a sample size" else "a depth"
    abort_cell(table, row, k, values[row], wanted, "Give whole numbers that are not negative.")
  }
  values
}

#' The numbers in column `k` of a `table`, where the user may have words for no data
#' @noRd
measure_numbers <- function(table, k, options) {
  codes <- label_text(options$missing)
  if (!anyNA(as_number(codes))) {
    return(table$numbers(k))
  }
  text <- table$text(k)
  words <- unique(text)
  column_numbers(replace(words, words %in% codes, NA), match(text, words), ".", table, k)
}

#' The measures in a `table` with the `columns` that `wide_measure_columns()` found
#' @return A list: `values`, with a matrix for each measure that has a row a population and a column
#'   a locus; the `populations`; and the loci's `map`.
#' @noRd
wide_measures <- function(table, columns, options) {
  populations <- names(columns[[intersect(c("frequency", "first", "second"), names(columns))[1L]]])
  values <- Map(
    function(own, measure) {
      odd <- c(setdiff(populations, names(own)), names(own)[duplicated(names(own))])
      if (length(odd) > 0L) {
        problem <- "Population {name_some(odd[1L])} has no column of {measure}, or two."
        abort_input(table$input, NULL, problem, "Give each population the same columns, once.")
      }
      own <- unname(own[populations])
      do.call(rbind, lapply(own, measure_values, table = table, measure, options))
    },
    columns,
    names(columns)
  )
  others <- setdiff(seq_along(table$names), unlist(columns))
  list(values = values, populations = populations, map = row_loci(table, others))
}

#' The string `measure` in a `table` that holds nothing else but labels
#' @param rows A function of the table and its columns of labels and of values: what its rows are.
#' @return As `wide_measures()`, with those `rows`.
#' @noRd
plain_measures <- function(table, measure, rows, options) {
  all <- seq_along(table$names)
  labels <- if (is.null(options$label_columns)) {
    label_columns_of(table, measure, options)
  } else {
    all <= options$label_columns
  }
  if (all(labels)) {
    abort_input(table$input, NULL, "No column holds numbers.", "Check the table and its header.")
  }
  aside <- table$names[labels & table$names != "" & (all > 1L | !is.null(table$row_names))]
  aside <- aside[!fold_header(aside) %in% c(unlist(locus_headers), population_headers, "pool")]
  if (length(aside) > 0L) {
    inform("Set aside the columns that hold no {measure}: {name_some(aside)}.")
  }
  rows <- rows(table, all[labels], all[!labels])
  values <- do.call(cbind, lapply(all[!labels], measure_values, table = table, measure, options))
  across <- if (any(table$names != "")) label_text(table$names[!labels])
  found <- if (rows == "loci") {
    list(populations = across, map = row_loci(table, all[labels]))
  } else {
    list(populations = row_populations(table, all[labels]), map = list(names = across))
  }
  values <- stats::setNames(list(if (rows == "loci") t(values) else values), measure)
  c(found, list(values = values, rows = rows))
}

#' Whether each column of a `table` of some `measure` holds labels, by its header or by its text
#' @noRd
label_columns_of <- function(table, measure, options) {
  header <- fold_header(table$names)
  is_label <- header %in% c(unlist(locus_headers), population_headers, "pool", "sample", "maf")
  # N may head sample sizes, or a population in the north.
  sizes <- which(header %in% unlist(size_headers) & measure == "frequency")
  codes <- as_number(label_text(options$missing))
  holds_sizes <- function(k) any(setdiff(measure_numbers(table, k, options), c(codes, NA)) > 1)
  is_label[sizes] <- vapply(sizes, holds_sizes, NA)
  # Whatever comes first, and before the positions, is no population.
  is_label[1L] <- is_label[1L] || header[2L] %in% locus_headers$pos
  blank <- if (any(table$names != "")) which(table$names == "")
  is_label[blank] <- blank == 1L | vapply(blank, function(k) all(is.na(table$text(k))), NA)
  for (k in utils::head(seq_along(is_label), 10L)) {
    text <- sub(" ?%$", "", utils::head(table$text(k), 1000L))
    is_text <- !is_number_like(text) & !is_declared_missing(text, options)
    is_label[k] <- is_label[k] || mean(is_text) > 0.5
  }
  is_label
}

row_populations <- function(table, labels) {
  headed <- labels[find_column(table$names[labels], c(population_headers, "pool", "sample"))]
  if (!is.na(headed) || is.null(table$row_names) && length(labels) > 0L) {
    return(table$text(c(stats::na.omit(headed), labels)[1L]))
  }
  table$row_names
}

#' What each row of a `table` of frequencies is: `"loci"`, or `"samples"` for populations
#' @param labels,columns Integer: its columns of labels, and those of frequencies.
#' @noRd
frequency_rows <- function(table, labels, columns, options) {
  shape <- c(samples = length(table$lines), loci = length(columns))
  header <- fold_header(table$names[labels])
  given <- Filter(
    function(x) is.null(dim(x)) && length(x) > 1L,
    options[c("sample_size", "pool_size", "pop")]
  )
  keys <- unlist(lapply(unname(given), names))
  signs <- list(
    c(
      any(header %in% c(population_headers, "pool")),
      any(header %in% setdiff(unlist(locus_headers), sample_headers))
    ),
    c(count_matches(keys, row_populations(table, labels)), count_matches(keys, table$names)) > 0L,
    shape %in% lengths(given)
  )
  shown <- c(options$rows, names(shape)[Find(function(sign) sum(sign) == 1L, signs)])
  if (length(shown) > 0L) {
    return(shown[1L])
  }
  if (max(shape) < 2 * min(shape)) {
    problem <- "Its rows could be populations or loci."
    cure <- "Give {.code rows = \"samples\"} for populations, or {.code rows = \"loci\"}."
    abort_input(table$input, NULL, problem, cure)
  }
  rows <- names(which.min(shape))
  inform(
    "Took the {big_number(shape[[1L]])} rows as {if (rows == 'loci') 'loci' else 'populations'}. If
     they are not, give {.arg rows}."
  )
  rows
}

#' The columns (see R/parse-columns.R) of a file's `cells`, which hold frequencies or depths
#' @param most A number: the largest value that there can be.
#' @noRd
measure_file_columns <- function(cells, options, most = Inf) {
  first <- sub(" ?%$", "", cell_row(cells, 1L))
  last <- utils::tail(first[!is_declared_missing(first, options)], 2L)
  is_value <- is_number_like(last) &
    !(as_number(last) > most & !endsWith(cell_row(cells, 1L)[length(first)], "%")) %in% TRUE
  is_value <- is_value | grepl(reads_pattern, last)
  has_header <- cells$short_header || first[1L] == "" || !all(is_value)
  table <- file_columns(cells, c(options$header, has_header)[1L])
  replace(table, "names", list(without_column_numbers(table$names)))
}
