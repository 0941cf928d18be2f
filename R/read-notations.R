# How the cells of a table spell its genotypes.

# The ways in which one cell holds a genotype: the value of `notation` that selects each, what it
# is, and its notation (see R/parse-notation.R). A format may have `allowed` only some.
cell_notations <- function(options, allowed = NULL, from_zero = FALSE) {
  way <- function(name, what, notate, ...) {
    list(name = name, what = what, notate = function(words) notate(words, options, ...))
  }
  if (identical(options$type, "dominant")) {
    return(list(way(c(options$notation, "dosage")[1L], "bands", band_notation)))
  }
  is_haploid <- identical(options$ploidy, 1L)
  ways <- list(
    way("dosage", "copies of an allele", dosage_notation),
    way("separated", "alleles with a mark between them", separated_notation),
    way("letters", "a letter an allele", letter_notation),
    if (ploidy_of(options) == 2L) {
      way("letters", "IUPAC's letter for each genotype", iupac_notation)
    },
    if (is_haploid) way("alleles", "haploid alleles", allele_notation),
    if (identical(options$notation, "centred")) way("centred", "-1, 0 and 1", centred_notation)
  )
  packed <- lapply(if (!is_haploid) c(2L, 3L, 1L), function(digits) {
    what <- paste("alleles of", count_of(digits, "digit"), "written together")
    c(way("digits", what, digit_notation, digits), digits = digits)
  })
  if (from_zero && ploidy_of(options) == 2L) {
    packed <- list(way("digits", "alleles from 0, written together", zero_digit_notation))
  }
  ways <- Filter(length, c(ways, packed))
  ways <- Filter(function(way) is.null(allowed) || way$name %in% allowed, ways)
  asked <- Filter(function(way) identical(way$name, options$notation), ways)
  if (length(asked) > 0L) asked else ways
}

#' The one of the `cell_notations()` in which most of a `grid`'s cells are genotypes
#' @return That, with the `share` of the cells that it explains and the common `words`.
#' @noRd
best_notation <- function(grid, options, allowed = NULL) {
  times <- count_words(grid)
  common <- utils::head(order(-times), min(sum(times > 0), 2000L))
  words <- grid$words[common]
  # These fit every notation.
  is_blank <- is_missing_genotype(words, options) | as_number(words) %in% 0
  weights <- times[common] * !is_blank
  ways <- cell_notations(options, allowed, counts_from_zero(words, times[common], options))
  scores <- vapply(
    ways,
    function(way) {
      notation <- way$notate(words)
      # 1001 may be 10 and 01, or 001 twice: the right way of cutting it finds homozygotes.
      is_alike <- notation$alleles[1L, ] == notation$alleles[nrow(notation$alleles), ]
      sum(weights[notation$valid]) +
        if (is.null(way$digits)) {
          0.5
        } else {
          sum(weights[notation$valid & is_alike]) / (2 * sum(weights) + 1)
        }
    },
    0
  )
  c(
    ways[[which.max(scores)]],
    list(share = floor(max(scores)) / max(1, sum(weights)), words = words)
  )
}

#' Whether `words` that occur so many `times` are 00, 01 and 11, in which 0 is an allele
#'
#' Elsewhere 0 is a missing gene, and the heterozygotes are 12. R may have dropped the first 0.
#' @noRd
counts_from_zero <- function(words, times, options) {
  values <- replace(as_number(words), is_declared_missing(words, options), NA)
  seen <- function(...) sum(times[values %in% c(...)])
  is_padded <- any(c("00", "01") %in% words)
  seen(11) > (if (is_padded) 0 else 0.01 * seen(0, 1)) &&
    min(seen(1, 10), seen(11)) > seen(2, 12, 21) &&
    seen(0, 1, 10, 11) > 4 * seen(2:8, 12:99)
}

#' The reading of a `grid` in the notation `way` (see `best_notation()`), and its near rivals
#' @noRd
cell_readings <- function(grid, way, options) {
  text <- sample_genotypes(grid)
  reading <- function(arguments, what, doubts = NULL, notate = way$notate) {
    count <- function(groups) count_genotypes(grid, notate, groups, cure = table_cure)
    new_reading(arguments, what, doubts = doubts, count = count, grid = grid)
  }
  if (way$name == "dosage" && way$what != "bands") {
    return(dosage_readings(grid, way$words, text, options, reading))
  }
  doubt <- if (!is.null(way$digits)) {
    digits_doubt(text, way, options)
  } else if (
    startsWith(way$what, "IUPAC") && !any(toupper(way$words) %in% names(ambiguity_codes))
  ) {
    "none is a heterozygote"
  }
  list(reading(list(notation = way$name), way$what, c(notation = doubt)))
}

table_cure <- paste(
  "Correct that value, or name it in {.arg missing}. For polyploids give {.arg ploidy}, for bands",
  "{.code type = \"dominant\"}, and for a column an allele {.arg notation}."
)

#' Numbers from 0 to 2 may be diploids' copies of an allele; without a 0 or a 2 they may be others
#' @param words,text Character: the distinct words of the `grid`, and a sample of its cells.
#' @param reading The function that makes a reading in `cell_readings()`.
#' @noRd
dosage_readings <- function(grid, words, text, options, reading) {
  has <- stats::setNames(-1:2 %in% as_number(words), c("minus", "none", "one", "two"))
  dosages <- function(doubt = NULL, what = "copies of an allele") {
    reading(list(notation = "dosage"), what, c(notation = doubt))
  }
  if (ploidy_of(options) != 2L || !has[["one"]]) {
    return(list(dosages()))
  }
  # Of diploids with this share of heterozygotes, ten or more would be the rarer homozygote.
  expects_both <- prod(grid_size(grid)) * (mean(as_number(text) %in% 1) / 2)^2 >= 10
  if (has[["two"]]) {
    list(dosages(if (expects_both && !has[["none"]]) "no genotype is 0"))
  } else if (has[["minus"]] && !is_declared_missing("-1", options)) {
    doubt <- "no genotype is 2, and -1 could be a genotype or missing"
    centred <- function(words) centred_notation(words, options)
    list(
      dosages(doubt, "copies of an allele, with -1 for missing"),
      reading(list(notation = "centred"), "diploids as -1, 0 and 1", c(notation = doubt), centred)
    )
  } else if (expects_both && is.null(c(options$ploidy, options$type))) {
    list(
      reading(list(ploidy = 1L), "haploids", c(ploidy = "bands look the same")),
      reading(list(type = "dominant"), "bands", c(type = "haploids look the same")),
      reading(list(ploidy = 2L), "diploids", c(ploidy = "no genotype is 2"))
    )
  } else {
    list(dosages())
  }
}

#' Why the `text` (a sample of cells) is unlikely to be alleles written together, or `NULL`
#'
#' Short numbers, such as 12 and 124, may be single alleles. Cut in two, those do not make
#' homozygotes as often as genotypes do.
#' @noRd
digits_doubt <- function(text, way, options) {
  text <- text[!is_missing_genotype(text, options) & !as_number(text) %in% 0]
  if (
    length(text) == 0L || way$digits > 1L && all(nchar(text) == way$digits * ploidy_of(options))
  ) {
    return(NULL)
  }
  words <- unique(text)
  notation <- way$notate(words)
  genes <- notation$alleles[, match(text, words)[notation$valid[match(text, words)]], drop = FALSE]
  expected <- sum((tabulate(genes) / max(1L, length(genes)))^2)
  if (!isTRUE(mean(genes[1L, ] == genes[2L, ]) >= 0.6 * expected && mean(genes == 0L) <= 0.01)) {
    "too few would be homozygotes"
  }
}

#' Markers from a `grid` that holds only genotypes, a cell each
#' @noRd
count_cells <- function(grid, groups, options, allowed) {
  readings <- cell_readings(grid, best_notation(grid, options, allowed), options)
  choose_reading(readings, options[c("notation", "ploidy", "type")], grid$input)$count(groups)
}
