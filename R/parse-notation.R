# A `notation` says what each word means: `alleles` (a matrix with a column a word, of indices of
# `names`, 0 for a missing gene and -1 for none), whether each word is `valid`, how many alleles are
# `fixed` at every locus, what was `expected` in words, and the markers' `type`.

#' A notation from a list with the names of each word's `genes`: `NA` if missing, `NULL` if invalid
#' @param names Character: the alleles in order. `NULL` sorts those that occur.
#' @noRd
new_notation <- function(genes, expected, names = NULL, type = "codominant") {
  all <- unlist(genes)
  fixed <- length(names)
  if (is.null(names)) {
    names <- unique(as.character(all[!is.na(all)]))
    names <- names[order(as_number(names), names, method = "radix")]
  }
  valid <- lengths(genes) > 0L & lengths(genes) <= most_ploidy
  alleles <- matrix(-1L, max(1L, lengths(genes)[valid]), length(genes))
  places <- cbind(sequence(lengths(genes)[valid]), rep(which(valid), lengths(genes)[valid]))
  alleles[places] <- match(unlist(genes[valid]), names, 0L)
  list(
    alleles = alleles,
    names = names,
    valid = valid,
    fixed = fixed,
    expected = expected,
    type = type
  )
}

#' Copies of the second allele
#' @param values Numeric, one a word, with `NA` for what is no number.
#' @param missing Logical, one a word.
#' @noRd
dosage_notation <- function(values, missing, ploidy) {
  choices <- lapply(0:ploidy, function(copies) rep(c("0", "1"), c(ploidy - copies, copies)))
  genes <- choices[match(values, 0:ploidy)]
  genes[missing] <- list(rep(NA, ploidy))
  new_notation(genes, paste("a genotype from 0 to", ploidy), c("0", "1"))
}

band_notation <- function(values, missing) {
  genes <- list("band", "none")[match(values, 1:0)]
  genes[missing] <- list(NA)
  new_notation(genes, "1 for a band or 0 for none", c("band", "none"), "dominant")
}

#' One gene a cell
#' @param words Character.
#' @noRd
allele_notation <- function(words, missing, valid = TRUE) {
  genes <- as.list(replace(words, missing, NA))
  genes[!valid & !missing] <- list(NULL)
  new_notation(genes, "an allele")
}

#' The genes of `words` whose alleles have `digits` digits and are written together; 0 is missing
#' @noRd
unpack_digits <- function(words, digits) {
  genes <- vector("list", length(words))
  valid <- grepl("^[0-9]+$", words) & nchar(words) %% digits == 0L
  genes[valid] <- lapply(words[valid], function(word) {
    ends <- seq(digits, nchar(word), digits)
    alleles <- substring(word, ends - digits + 1L, ends)
    replace(alleles, as.integer(alleles) == 0L, NA)
  })
  genes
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
