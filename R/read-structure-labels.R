# Which of the first columns of a STRUCTURE file are labels, and which are loci.

most_label_columns <- 10L

label_headers <- function() {
  c(sample_headers, population_headers, sex_headers, "popflag", "locdata", "phenotype", "label")
}

#' Why the loci are unlikely to start after so many `labels`, given the columns' `kinds`, or `NULL`
#' @noRd
labels_doubt <- function(kinds, labels, is_exact, shape) {
  taken <- which(kinds[seq_len(labels)] == "locus")[1L]
  plain <- which(seq_along(kinds) > labels & kinds != "unclear")[1L]
  # A header of the right length outweighs a flag or a phenotype that looks like a locus.
  if (is_exact && labels <= if (max(shape) == 1L) 2L else 5L) {
    NULL
  } else if (!is.na(taken)) {
    paste("column", taken, "looks like a locus")
  } else if (kinds[plain] %in% c("label", "text")) {
    paste("column", plain, "looks like a label")
  }
}

#' What each of the first columns of the `body` looks like: `"text"`, `"label"`, `"unclear"`,
#' `"locus"`, or a locus that `"varies"` between an individual's rows
#' @noRd
column_kinds <- function(body, shape, names) {
  width <- length(body$steps)
  first <- seq_len(min(width, most_label_columns + 1L))
  text <- grid_text(body, columns = seq_len(min(width, max(first) + 1L)))
  last <- utils::tail(seq_len(width), min(width %/% 2L, 100L))
  rest <- as_number(body$words)[grid_codes(
    body,
    utils::head(seq_along(body$starts), 200L * shape[1L]),
    last
  )]
  dim(rest) <- c(length(rest) / max(1L, length(last)), length(last))
  is_headed <- length(names) == width &
    first %in% which(fold_header(names[first]) %in% label_headers())
  kind <- function(k) {
    values <- as_number(text[, k])
    is_copy <- k > 1L &&
      identical(text[, k], text[, 1L]) &&
      !anyDuplicated(every(text[, k], shape[1L]))
    if (mean(is.na(values) & text[, k] != "NA") > 0.5) {
      "text"
    } else if (is_copy || is_headed[k] || k == 1L && !anyDuplicated(values)) {
      "label"
    } else if (!identical(values, rep(every(values, shape[1L]), each = shape[1L]))) {
      "varies"
    } else {
      number_kind(
        text[every(seq_along(values), shape[1L]), , drop = FALSE],
        k,
        rest[, last != k, drop = FALSE],
        shape
      )
    }
  }
  vapply(first, kind, "")
}

#' What column `k` of the `text` (a matrix with a row an individual) looks like
#' @param rest A matrix of the values of the last columns, which are surely loci.
#' @noRd
number_kind <- function(text, k, rest, shape) {
  x <- as_number(text[, k])
  is_missing <- is.na(x) | x < 0
  if (any(x != round(x), k == 1L & !anyDuplicated(x), k == 2L & all(is_missing), na.rm = TRUE)) {
    return("label")
  }
  if (any(is_missing)) {
    return("locus")
  }
  # The two columns of a locus are the same where it has no heterozygotes.
  neighbours <- intersect(k + c(-1L, 1L), seq_len(ncol(text))[-1L])
  has_twin <- shape[2L] > 1L && any(colSums(text[, neighbours, drop = FALSE] != text[, k]) == 0L)
  signs <- label_signs(x, k, text[, min(2L, ncol(text))]) & !has_twin
  diversity <- 1 - sum((table(x) / length(x))^2)
  lacks_heterozygotes <- shape[1L] > 1L &&
    length(x) * diversity * heterozygosity_ratio(rest, shape[1L]) >= 7
  # With one row an individual, a SNP among fragments is foreign too.
  is_plain <- any(shape[1L] > 1L, k <= 2L, signs, diversity == 0)
  if (signs[["numbering"]] || is_foreign(x, rest) && is_plain) {
    "label"
  } else if (
    any(k == 1L, k == 2L & max(shape) > 1L, signs, lacks_heterozygotes, is_foreign(x, rest))
  ) {
    "unclear"
  } else {
    "locus"
  }
}

#' The ways in which the numbers `x` in column `k` are laid out as labels are
#' @param second Character: the second column, which may hold the populations.
#' @noRd
label_signs <- function(x, k, second) {
  runs <- rle(x)$values
  chance <- stats::pbinom(length(runs) - 1L, length(x) - 1L, 1 - sum((table(x) / length(x))^2))
  c(
    numbering = k == 2L && length(runs) > 1L && all(runs == seq_along(runs)),
    # A locus makes blocks only where populations are fixed for different alleles.
    blocks = chance < 1e-3 && length(runs) <= 2L * length(unique(x)),
    follows = k > 2L &&
      length(runs) > 1L &&
      anyDuplicated(second) > 0L &&
      identical(match(x, x), match(second, second)),
    flag = k > 2L && all(x %in% 0:1) && length(runs) <= 2L
  )
}

#' Whether the numbers `x` cannot be alleles like those in the matrix `rest`
#' @noRd
is_foreign <- function(x, rest) {
  if (all(x == 0)) {
    return(ncol(rest) >= 5L && !0 %in% rest)
  }
  alleles <- unique(rest[!is.na(rest) & rest > 0])
  if (length(alleles) == 0L) {
    return(FALSE)
  }
  # Bases are numbered up to 4, and the lengths of fragments are far from 1.
  most <- if (ncol(rest) >= 8L) max(alleles) else 4
  ncol(rest) >= 5L &&
    max(alleles) <= 4 &&
    max(x) > most ||
    min(alleles) > 50 && max(x) < min(alleles) / 2
}

#' The heterozygotes in a matrix of `genes` with so many `rows` an individual, over those that genes
#' of different individuals would make
#' @noRd
heterozygosity_ratio <- function(genes, rows) {
  firsts <- every(seq_len(nrow(genes)), rows)
  differ <- function(others) {
    sum(
      genes[firsts, ] != genes[others, ] & genes[firsts, ] >= 0 & genes[others, ] >= 0,
      na.rm = TRUE
    )
  }
  min(1, differ(firsts + 1L) / max(1, differ(rev(firsts))))
}
