# What every source of genes goes through: the checks of their places, and their naming.

# Past this, positions on many chromosomes could not be told apart as doubles.
largest_position <- 1e11

#' A data frame of `chrom`, `start` and `end` from the list `text` of those columns, counted from 1
#' @param lines Numeric: each row's line in the `input`.
#' @param is_bed Logical: do the starts count from 0?
#' @noRd
gene_places <- function(text, input, lines, is_bed = FALSE) {
  refuse <- function(faulty, problem, cure) {
    row <- which(faulty)[1L]
    if (!is.na(row)) {
      abort_input(input, lines[row], problem, cure, rlang::env(parent.frame(), row = row))
    }
  }
  refuse(text$chrom %in% c("", NA), "It names no chromosome.", "Name it, or delete the row.")
  positions <- function(what) {
    values <- whole_positions(text[[what]])
    refuse(
      is.na(values),
      "Its {what} is {name_some(text[[what]][row])}, which is not a position.",
      "Write positions as plain whole numbers. If this is the last row, the file may be cut short."
    )
    values
  }
  start <- positions("start")
  end <- positions("end")
  refuse(
    end < start,
    "It ends at {big_number(end[row])}, before its start at {big_number(start[row])}.",
    "Give the lower position first, whatever the strand."
  )
  refuse(
    start < 1 & !is_bed,
    "It starts at 0, though positions count from 1.",
    "If they are BED's, add 1 to every start, or give a file whose name ends in {.file .bed}."
  )
  data.frame(chrom = text$chrom, start = start + is_bed, end = pmax(end, start + is_bed))
}

#' The character vector `text` as positions, with `NA` for what is not one
#' @noRd
whole_positions <- function(text) {
  odd <- which(!grepl("^[0-9]+$", text, perl = TRUE))
  # No position has a fraction, so a mark before three digits is for thousands.
  grouped <- odd[grepl("^[1-9][0-9]{0,2}([\\h.,'][0-9]{3})+$", text[odd], perl = TRUE)]
  if (!all(grepl("^[0-9]+[.,]000$", text))) {
    text[grouped] <- gsub("[^0-9]", "", text[grouped])
  }
  values <- as_number(replace(text, odd, chartr(",", ".", text[odd])))
  replace(values, which(values < 0 | values != round(values) | values > largest_position), NA)
}

#' Regions called by their `chrom`, `start` and `end`
#' @noRd
place_names <- function(chrom, start, end) {
  paste0(ifelse(chrom == "", "", paste0(chrom, ":")), sprintf("%.0f-%.0f", start, end))
}

#' The data frame `places`, with a `name` of its own for each row
#' @param names,ids Character, or `NULL`. Blanks are allowed.
#' @noRd
named_genes <- function(places, names, ids = NULL) {
  fill <- function(names, others) {
    if (is.null(names)) others else ifelse(names %in% c("", ".", NA), others, names)
  }
  names <- fill(fill(names, fill(ids, NA)), place_names(places$chrom, places$start, places$end))
  if (anyDuplicated(names)) {
    inform(
      "Several genes are called {name_some(unique(names[duplicated(names)]), 3L)}; the later ones
       got a suffix such as {.val _1}."
    )
  }
  places$name <- make.unique(names, "_")
  places$id <- ids
  rownames(places) <- NULL
  places
}
