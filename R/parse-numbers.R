#' Numbers from text with decimal points or commas, and perhaps thousands marks
#'
#' @param text Character.
#' @param decimal `"."`, `","`, or `NULL` to tell from the values.
#' @param sep A string or `NULL`: the separator of the file that held them.
#' @param fail A function of a value's index, the end of a sentence about it, and a cure.
#' @noRd
parse_numbers <- function(text, decimal, sep, fail) {
  text <- gsub("(?<=[0-9])[\\h'](?=[0-9]{3}(?![0-9]))", "", sub("^\u2212", "-", text), perl = TRUE)
  if (is.null(decimal)) {
    decimal <- guess_decimal(text, sep, fail)
  }
  thousands <- setdiff(c(".", ","), decimal)
  grouped <- is_grouped(text, thousands)
  text[grouped] <- gsub(thousands, "", text[grouped], fixed = TRUE)
  values <- as_number(if (decimal == ",") chartr(",.", ".,", text) else text)
  stray <- which(!is.finite(values) & !is_missing_word(text))[1L]
  if (!is.na(stray)) {
    fail(
      stray,
      "among numbers.",
      if (is_number_like(text[stray])) {
        "Use one decimal mark throughout."
      } else {
        "Correct that cell, or leave it empty if the value is not known."
      }
    )
  }
  values
}

#' Whether `text` could be a number with the string `mark` between its thousands
#' @noRd
is_grouped <- function(text, mark) {
  other <- setdiff(c(".", ","), mark)
  grepl(sprintf("^[-+]?[1-9][0-9]{0,2}([%s][0-9]{3})+([%s][0-9]*)?$", mark, other), text)
}

has_mark <- function(text, mark) {
  grepl(mark, text, fixed = TRUE) & is_number_like(text)
}

#' The decimal mark that some of `text` can only have, or `NULL`
#' @noRd
certain_decimal <- function(text) {
  certain <- function(mark) sum(has_mark(text, mark) & !is_grouped(text, mark))
  if (certain(",") + certain(".") > 0L) {
    if (certain(",") > certain(".")) "," else "."
  }
}

guess_decimal <- function(text, sep, fail) {
  if (!is.null(certain_decimal(text))) {
    return(certain_decimal(text))
  }
  # Semicolons come from countries where a point marks thousands.
  doubtful <- which(has_mark(text, ",") | has_mark(text, ".") & identical(sep, ";"))[1L]
  if (!is.na(doubtful)) {
    fail(
      doubtful,
      "whose mark may be for decimals or for thousands.",
      "Give {.code decimal = \",\"} or {.code decimal = \".\"}."
    )
  }
  "."
}

#' Whether text is a number in any country's spelling
#' @noRd
is_number_like <- function(text) {
  grepl(
    "^[-+\u2212]?([0-9]{1,3}([\\h'.,][0-9]{3})+|[0-9]*)[.,]?[0-9]*([eE][-+]?[0-9]+)?$",
    text,
    perl = TRUE
  ) &
    grepl("^[^eE]*[0-9]", text)
}

#' Text as numbers, with `NA` for what is not one
#' @noRd
as_number <- function(text) {
  # as.numeric() alone would also take "0x1A", "1d2" and "Inf".
  plain <- grepl("^[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]+)?$", text, perl = TRUE)
  replace(rep(NA_real_, length(text)), plain, as.numeric(text[plain]))
}

is_missing_word <- function(text) {
  is.na(text) | toupper(text) %in% c("", "NA", "N/A", "#N/A", "NAN", "NULL", "-", ".", "?")
}

#' Whether all of the numbers `x` are whole, and at least 1
#' @noRd
are_sizes <- function(x) {
  isTRUE(all(x >= 1 & x == round(x) & x <= .Machine$integer.max))
}

#' Text with whole numbers such as `1.0`, `1,0` and `1E+00` spelled plainly
#'
#' pandas and spreadsheets write them so once a column has a gap.
#' @noRd
plain_numbers <- function(text) {
  odd <- which(grepl(
    "^[-\u2212]?[0-9]+([.,]0+$|[.0-9]*[eE][+][0-9]+$)|^\u2212[0-9]+$",
    text,
    perl = TRUE
  ))
  values <- as_number(chartr(",\u2212", ".-", text[odd]))
  is_whole <- values == round(values) & abs(values) < 1e9
  replace(text, odd[is_whole], sprintf("%.0f", values[is_whole]))
}
