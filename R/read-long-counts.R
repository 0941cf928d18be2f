long_columns <- c("locus", "population", "allele", "count")

#' The indices of the long form's four columns in the character vector `header`, or `NULL`
#' @noRd
find_long_columns <- function(header) {
  header <- utils::head(header, 100L)
  found <- c(
    find_column(header, c("locus", "marker", "snp")),
    find_column(header, population_headers),
    find_column(header, "allele"),
    find_column(header, synonyms("count"))
  )
  if (!anyNA(found)) stats::setNames(found, long_columns)
}

#' Markers from counts in long form. Combinations without a row count as 0.
#'
#' @param table A data frame, or a named list of columns.
#' @param lines Numeric: each row's place in `input`.
#' @param type `"codominant"`, `"dominant"`, or `NULL` to tell from the alleles' names.
#' @noRd
long_markers <- function(table, input, lines, type) {
  columns <- stats::setNames(table[find_long_columns(names(table))], long_columns)
  fail <- function(rows, problem, cure) {
    row <- which(rows)[1L]
    if (!is.na(row)) {
      abort_input(input, lines[row], problem, cure, rlang::env(parent.frame(), row = row))
    }
  }
  if (length(columns$count) == 0L) {
    abort_input(input, NULL, "It has no rows.", "Give some counts.")
  }
  labels <- lapply(columns[1:3], label_text)
  count <- if (is.numeric(columns$count)) columns$count else as_number(label_text(columns$count))
  fail(
    is.na(count) | count < 0 | count != round(count) | count > size_limit("genes"),
    "{name_some(columns$count[row])} is not a count.",
    "Counts are whole numbers from 0 to {big_number(size_limit('genes'))}; write 0 where there
     are no data."
  )
  fail(
    is.na(labels$locus) | is.na(labels$population) | is.na(labels$allele) & count > 0,
    "The row lacks its locus, population or allele.",
    "Fill it in, or delete the row."
  )
  loci <- unique(labels$locus)
  spellings <- unique(labels$population)
  labels$population <- name_text(spellings)[match(labels$population, spellings)]
  populations <- unique(labels$population)
  warn_if_alike(populations)
  locus <- match(labels$locus, loci)
  if (is.null(type)) {
    type <- if (all(labels$allele %in% band_names)) "dominant" else "codominant"
  }
  places <- if (type == "dominant") {
    band_columns(locus, labels$allele, fail)
  } else {
    allele_columns(locus, labels$allele)
  }
  check_size(places$n_alleles, length(populations), input)
  cell <- match(labels$population, populations) + (places$column - 1) * length(populations)
  fail(
    duplicated(cell),
    "Allele {name_some(labels$allele[row])} of locus {name_some(labels$locus[row])} is counted twice
     in {name_some(labels$population[row])}.",
    "Keep one row for each, or add them up."
  )
  counts <- matrix(0L, length(populations), sum(places$n_alleles))
  counts[cell] <- as.integer(count)
  map <- locus_map(lapply(table, `[`, match(seq_along(loci), locus)))
  new_markers(counts, places$n_alleles, loci, populations, places$alleles, map$chrom, map$pos, type)
}

#' Each row's `column` in the counts, with the `n_alleles` and `alleles` that markers need
#' @param locus Integer.
#' @param allele Character.
#' @noRd
allele_columns <- function(locus, allele) {
  key <- locus + as.double(max(locus)) * match(allele, unique(allele))
  firsts <- which(!duplicated(key))
  firsts <- firsts[order(locus[firsts])]
  list(
    column = match(key, key[firsts]),
    n_alleles = tabulate(locus[firsts]),
    alleles = allele[firsts]
  )
}

band_columns <- function(locus, allele, fail) {
  side <- (match(tolower(allele), c(band_names, "1", "0", "present", "absent")) - 1L) %% 2L
  fail(
    is.na(side),
    "{name_some(allele[row])} is not an allele of a dominant marker.",
    "Count the individuals with the band as {.val band}, and the others as {.val none}."
  )
  list(column = 2 * locus - 1 + side, n_alleles = rep(2L, max(locus)))
}
