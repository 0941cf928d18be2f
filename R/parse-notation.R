# A `notation` says what each word means: `alleles` (a matrix with a column a word, of indices of
# `names`, 0 for a missing gene and -1 for none), whether each word is `valid`, how many alleles are
# `fixed` at every locus, what was `expected` in words, the markers' `type`, and a `note` on what
# was assumed. Each function here makes one from `words` (character) and the reader's `options`.

#' A notation from a list with the names of each word's `genes`: `NA` if missing, `NULL` if invalid
#' @param names Character: the alleles in order. `NULL` sorts those that occur.
#' @noRd
new_notation <- function(genes, expected, names = NULL, type = "codominant", note = NULL) {
  valid <- lengths(genes) > 0L & lengths(genes) <= size_limit("ploidy")
  sizes <- lengths(genes)[valid]
  all <- as.character(unlist(genes[valid]))
  fixed <- length(names)
  if (is.null(names)) {
    if (has_bases_in_both_cases(all, rep(seq_along(sizes), sizes))) {
      all <- toupper(all)
      note <- c(note, "Took bases in upper and lower case, such as A and a, as the same.")
    }
    names <- unique(all[!is.na(all)])
    names <- names[order(as_number(names), names, method = "radix")]
  }
  alleles <- matrix(-1L, max(1L, sizes), length(genes))
  alleles[cbind(sequence(sizes), rep(which(valid), sizes))] <- match(all, names, 0L)
  list(
    alleles = alleles,
    names = names,
    valid = valid,
    fixed = fixed,
    expected = expected,
    type = type,
    note = note
  )
}

#' Whether the `genes` (character) of some `words` (integer) are bases, typed in both cases
#' @noRd
has_bases_in_both_cases <- function(genes, words) {
  names <- unique(genes[!is.na(genes)])
  bases <- toupper(names)
  # In a word such as A/a, the cases are Mendel's two alleles.
  all(bases %in% c("A", "C", "G", "T")) &&
    anyDuplicated(bases) > 0L &&
    length(unique(bases)) > 1L &&
    identical(duplicated(paste(words, genes)), duplicated(paste(words, toupper(genes))))
}

ploidy_of <- function(options) {
  c(options$ploidy, 2L)[1L]
}

check_missing_codes <- function(missing) {
  if (!is.null(missing) && !is.numeric(missing) && !is.character(missing)) {
    abort_argument(missing, "missing", "numbers or strings")
  }
  missing
}

#' Whether each of the `words` is blank, or one of the user's codes for a missing value
#' @noRd
is_declared_missing <- function(words, options) {
  codes <- options$missing
  is_missing_word(words) |
    words %in% label_text(codes) |
    as_number(words) %in% stats::na.omit(as_number(label_text(codes)))
}

#' Whether each of the `words` is a usual code for a whole genotype that is missing
#' @noRd
is_missing_genotype <- function(words, options) {
  is_declared_missing(words, options) |
    as_number(words) %in% c(-1, -9, -99, -999, -9999, if (ploidy_of(options) < 9L) 9) |
    grepl("^(N{2,}|-{2,}|[?]{2,})$", words)
}

#' Copies of the second allele
#' @param codes The values that stand for no copy, one copy and so on.
#' @noRd
dosage_notation <- function(words, options, codes = 0:ploidy_of(options)) {
  ploidy <- length(codes) - 1L
  values <- as_number(words)
  choices <- lapply(0:ploidy, function(copies) rep(c("0", "1"), c(ploidy - copies, copies)))
  genes <- choices[match(values, codes)]
  missing <- is_declared_missing(words, options) |
    is_missing_genotype(words, options) & !values %in% codes
  genes[missing] <- list(rep(NA, ploidy))
  new_notation(
    genes,
    paste("a genotype from", min(codes), "to", max(codes)),
    c("0", "1"),
    note = if (any(missing & values %in% 9 & !is_declared_missing(words, options))) {
      "Took 9 as a missing genotype, as LEA does."
    }
  )
}

#' -1, 0 and 1, as rrBLUP and other programs for breeding write them
#' @noRd
centred_notation <- function(words, options) {
  dosage_notation(words, options, -1:1)
}

band_notation <- function(words, options = list()) {
  values <- ifelse(words %in% c("TRUE", "FALSE"), words == "TRUE", as_number(words))
  genes <- list("band", "none")[match(values, 1:0)]
  genes[is_missing_genotype(words, options)] <- list(NA)
  new_notation(genes, "1 for a band or 0 for none", c("band", "none"), "dominant")
}

#' One gene a cell
#' @param missing,valid Logical, one a word.
#' @noRd
gene_notation <- function(words, missing, valid = TRUE) {
  genes <- as.list(replace(words, missing, NA))
  genes[!valid & !missing] <- list(NULL)
  new_notation(genes, "an allele")
}

#' One gene a cell, whose allele is a whole number or a letter
#' @param zero_is_missing Logical.
#' @noRd
allele_notation <- function(words, options, zero_is_missing = TRUE) {
  values <- as_number(words)
  missing <- is_declared_missing(words, options) |
    toupper(words) == "N" |
    !is.na(values) & (values < 0 | values == 0 & zero_is_missing)
  gene_notation(words, missing, grepl("^([0-9]+|[A-Za-z])$", words))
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

#' Alleles of so many `digits`, written together. Spreadsheets drop the first one's leading zeros.
#' @noRd
digit_notation <- function(words, options, digits) {
  size <- digits * ploidy_of(options)
  lost <- size - nchar(words)
  fits <- lost == 0L | lost > 0L & lost < digits & !startsWith(words, "0")
  padded <- ifelse(fits, paste0(strrep("0", pmax(lost, 0L)), words), "")
  padded[is_missing_genotype(words, options) | as_number(words) %in% 0] <- strrep("0", size)
  expected <- paste("a genotype of", count_of(digits, "digit"), "an allele")
  new_notation(unpack_digits(padded, digits), expected)
}

#' Two alleles of one digit, numbered from 0 as in a VCF
#' @noRd
zero_digit_notation <- function(words, options) {
  missing <- is_missing_genotype(words, options)
  valid <- grepl("^[0-9]{1,2}$", words) & !missing
  genes <- vector("list", length(words))
  genes[valid] <- strsplit(sprintf("%02d", as.integer(words[valid])), "")
  genes[missing] <- list(c(NA, NA))
  new_notation(genes, "a genotype like 00, 01 or 11")
}

#' Alleles with a slash, bar or colon between them
#' @noRd
separated_notation <- function(words, options) {
  missing <- is_missing_genotype(words, options)
  genes <- vector("list", length(words))
  valid <- grepl("^[^/|: ]+( ?[/|:] ?[^/|: ]+)+$", words) & !missing
  parts <- strsplit(words[valid], " ?[/|:] ?")
  all <- as.character(unlist(parts))
  # In 0/1 a zero is an allele, as in VCF. Beside 120 or A it is missing.
  zero_is_allele <- all(grepl("^[0-9.]$", all[!is_declared_missing(all, options)]))
  absent <- c("N", "n", "-9", "-1", if (!zero_is_allele) c("0", "00", "000"))
  all[is_declared_missing(all, options) | all %in% absent] <- NA
  genes[valid] <- split(all, rep(seq_along(parts), lengths(parts)))
  genes[missing | words == "0" & !zero_is_allele] <- list(rep(NA, ploidy_of(options)))
  new_notation(genes, "a genotype like A/C or 120/124")
}

#' A letter an allele: bases, the A and B of genotyping arrays, or insertions and deletions
#' @noRd
letter_notation <- function(words, options) {
  # HapMap's + and - are an insertion and a deletion. Elsewhere a dash is missing.
  is_gap <- isTRUE(options$gaps) & grepl("^-+$", words)
  missing <- is_missing_genotype(words, options) & !is_gap | words == "0"
  size <- if (is.null(options$ploidy)) "{2,}" else sprintf("{%d}", options$ploidy)
  valid <- grepl(sprintf("^[ACGTBDIN0+-]%s$", size), toupper(words)) & !missing
  is_mendelian <- any(grepl("^(Aa|aA|Bb|bB|Cc|cC|Dd|dD)$", words))
  absent <- c("N", "n", "0", if (!isTRUE(options$gaps)) "-")
  genes <- vector("list", length(words))
  genes[valid] <- lapply(
    strsplit(if (is_mendelian) words[valid] else toupper(words[valid]), ""),
    function(letters) replace(letters, letters %in% absent, NA)
  )
  genes[missing] <- list(rep(NA, ploidy_of(options)))
  new_notation(genes, "a genotype like AC")
}

ambiguity_codes <- c(R = "AG", Y = "CT", S = "CG", W = "AT", K = "GT", M = "AC")

#' A letter a diploid genotype, in IUPAC's code
#' @noRd
iupac_notation <- function(words, options) {
  codes <- c(A = "AA", C = "CC", G = "GG", T = "TT", N = "NN", ambiguity_codes)
  if (isTRUE(options$gaps)) {
    codes <- c(codes, "+" = "++", "-" = "--", "0" = "+-")
  }
  spelled <- unname(codes[toupper(words)])
  spelled[is.na(spelled)] <- ifelse(is_missing_genotype(words, options), "NN", "x")[is.na(spelled)]
  replace(letter_notation(spelled, options), "expected", "a genotype like A, or R for A/G")
}
