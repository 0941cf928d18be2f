# Tables of individuals by loci, from files and from R, with genotypes in any common notation.

# Columns with these headers describe the individuals, even if their values look like genotypes.
metadata_headers <- c(
  "family",
  "fid",
  "pat",
  "mat",
  "sex",
  "gender",
  "phenotype",
  "age",
  "year",
  "date",
  "region",
  "species",
  "x",
  "y",
  "lat",
  "lon",
  "long",
  "latitude",
  "longitude",
  "elevation",
  "altitude"
)

#' Markers from a table of genotypes
#'
#' @param grid A grid (see R/genotypes.R) over all the table's columns, named by its header.
#' @param row_names Character or `NULL`.
#' @param labelled Logical: may some columns hold something other than genotypes?
#' @param pop,type,ploidy As in `as_markers()`.
#' @noRd
table_markers <- function(grid, row_names, labelled, pop, type, ploidy) {
  column <- function(k) grid$words[grid$codes[grid$starts + (k - 1) * grid$stride]]
  labels <- if (labelled) label_columns(grid$names, pop) else list(population = NA, sample = NA)
  if (isTRUE(labels$from_pop)) {
    pop <- NULL
  }
  notation <- choose_notation(grid, type, ploidy)
  others <- if (labelled) other_columns(grid, notation, labels) else integer()
  labelling <- c(labels$population, labels$sample)
  if (is.na(labels$sample) && is.null(row_names)) {
    unnamed <- setdiff(others, labels$population)
    labels$sample <- unnamed[!vapply(unnamed, function(k) anyDuplicated(column(k)) > 0L, NA)][1L]
  }
  aside <- grid$names[setdiff(others, labelling)]
  aside <- aside[aside != ""]
  if (length(aside) > 0L) {
    inform("Set aside the columns that are not genotypes: {name_some(aside)}.")
  }
  samples <- list(
    count = length(grid$starts),
    names = if (is.na(labels$sample)) row_names else column(labels$sample),
    populations = if (!is.na(labels$population)) {
      replace(column(labels$population), column(labels$population) %in% "NA", NA)
    }
  )
  grid <- without_columns(grid, others)
  groups <- assign_populations(pop, samples, grid$input)
  report_notation(notation, grid$words, count_words(grid) > 0)
  count_genotypes(
    grid,
    notation,
    groups,
    cure = paste(
      "Correct that value. Each locus takes one column; for polyploids give {.arg ploidy}, and for",
      "bands {.code type = \"dominant\"}."
    )
  )
}

#' The indices, or `NA`s, of the `population` and `sample` columns in the character vector `header`
#' @noRd
label_columns <- function(header, pop) {
  given <- if (rlang::is_string(pop) && !file.exists(pop)) match_names(pop, header) else NA
  list(
    population = if (is.na(given)) find_column(header, population_headers) else given,
    sample = find_column(header, sample_headers),
    from_pop = !is.na(given)
  )
}

#' The columns that are not loci: known headers, and those at either end with few genotypes
#' @noRd
other_columns <- function(grid, notation, labels) {
  known <- c(population_headers, sample_headers, metadata_headers)
  is_other <- fold_header(grid$names) %in% known | seq_len(grid$loci) %in% labels$population
  is_other[1L] <- is_other[1L] || grid$names[1L] == ""
  is_text <- function(k) {
    codes <- grid$codes[grid$starts + (k - 1) * grid$stride]
    sum(!notation$valid[codes]) > sum(!is_missing_word(grid$words[codes])) / 2
  }
  for (from_end in list(seq_len(grid$loci), rev(seq_len(grid$loci)))) {
    for (k in from_end) {
      if (!is_other[k] && !is_text(k)) {
        break
      }
      is_other[k] <- TRUE
    }
  }
  which(is_other)
}

without_columns <- function(grid, columns) {
  if (length(columns) == 0L) {
    return(grid)
  }
  kept <- seq_len(grid$loci)[-columns]
  if (length(kept) == 0L) {
    abort_input(
      grid$input,
      NULL,
      "No column holds genotypes.",
      paste(
        "Write them as 0, 1 and 2, or like AC, A/C or 120/124, a column a locus. Counts need the",
        "columns locus, population, allele and count."
      )
    )
  }
  if (all(diff(kept) == 1L)) {
    grid$starts <- grid$starts + (kept[1L] - 1) * grid$stride
  } else {
    grid$codes <- grid$codes[outer(as.vector(grid$starts), (kept - 1) * grid$stride, `+`)]
    grid$starts[] <- as.double(seq_along(grid$starts))
    grid$stride <- as.double(length(grid$starts))
  }
  grid$loci <- as.double(length(kept))
  grid$names <- grid$names[kept]
  grid
}

#' The notation in which most of a `grid`'s words are genotypes
#' @noRd
choose_notation <- function(grid, type, ploidy) {
  words <- grid$words
  # A German spreadsheet writes a dosage as "1,0".
  values <- as_number(sub(",(0+)$", ".\\1", words))
  copies <- if (is.null(ploidy)) 2L else ploidy
  missing <- is_missing_word(words) |
    values %in% c(-1, -9, -99, -999, if (copies < 9L) 9) |
    grepl("^(N{2,}|-{2,}|[?]{2,})$", words)
  if (identical(type, "dominant")) {
    return(band_notation(ifelse(words %in% c("TRUE", "FALSE"), words == "TRUE", values), missing))
  }
  notations <- list(
    dosage_notation(values, missing, copies),
    split_notation(words, missing, copies),
    letter_notation(words, missing, ploidy)
  )
  if (identical(ploidy, 1L)) {
    # The names of haploid alleles are any words, so 9 is one.
    missing <- missing & !values %in% 9 | words %in% c("0", "N")
    notations <- c(
      notations,
      list(allele_notation(words, missing, grepl("^([0-9]+|[A-Z])$", words)))
    )
  } else {
    notations <- c(
      notations,
      lapply(2:3, function(digits) {
        fits <- nchar(words) == digits * copies
        padded <- replace(
          ifelse(fits, words, ""),
          missing | values %in% 0,
          strrep("0", digits * copies)
        )
        new_notation(
          unpack_digits(padded, digits),
          paste("a genotype of", digits, "digits an allele")
        )
      })
    )
  }
  times <- count_words(grid)
  informative <- !missing & !values %in% 0
  scores <- vapply(notations, function(notation) sum(times[notation$valid & informative]), 0)
  notations[[which.max(scores)]]
}

#' Alleles with a slash, bar or colon between them
#' @noRd
split_notation <- function(words, missing, ploidy) {
  genes <- vector("list", length(words))
  valid <- grepl("^[^/|: ]+( ?[/|:] ?[^/|: ]+)+$", words) & !missing
  parts <- strsplit(words[valid], " ?[/|:] ?")
  # In 0/1 a zero is an allele, as in VCF. Beside 120 or A it is missing.
  zero_is_allele <- all(grepl(
    "^[0-9.]$",
    unlist(parts[!grepl("^[0-9]{4}|[0-9]{4}$", words[valid])])
  ))
  absent <- c("N", "-9", "-1", if (!zero_is_allele) c("0", "00", "000"))
  genes[valid] <- lapply(parts, function(part) {
    replace(part, is_missing_word(part) | part %in% absent, NA)
  })
  genes[missing | words == "0" & !zero_is_allele] <- list(rep(NA, ploidy))
  new_notation(genes, "a genotype like A/C or 120/124")
}

#' A letter an allele: bases, the A and B of genotyping arrays, or insertions and deletions
#' @noRd
letter_notation <- function(words, missing, ploidy) {
  genes <- vector("list", length(words))
  size <- if (is.null(ploidy)) "{2,}" else sprintf("{%d}", ploidy)
  valid <- grepl(sprintf("^[ACGTBDIN0-]%s$", size), toupper(words)) & !missing
  genes[valid] <- lapply(strsplit(toupper(words[valid]), ""), function(letters) {
    replace(letters, letters %in% c("N", "0", "-"), NA)
  })
  genes[missing | words == "0"] <- list(rep(NA, if (is.null(ploidy)) 2L else ploidy))
  new_notation(genes, "a genotype like AC")
}

#' Say what was assumed of the `words` that are `used`
#' @noRd
report_notation <- function(notation, words, used) {
  values <- as_number(words[used])
  if (notation$fixed > 0L && any(values %in% 9) && nrow(notation$alleles) < 9L) {
    inform("Took 9 as a missing genotype, as LEA does.")
  }
  is_diploid_dosage <- notation$fixed > 0L && nrow(notation$alleles) == 2L
  if (is_diploid_dosage && !any(values %in% 2)) {
    inform(
      "No genotype is 2. If these are bands, give {.code type = \"dominant\"}; if haploids,
            {.code ploidy = 1}."
    )
  }
}
