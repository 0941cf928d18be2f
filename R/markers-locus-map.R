#' The names and positions among the named list of columns `table`
#' @return A list of `names`, `chrom` and `pos`, each `NULL` if absent.
#' @noRd
locus_map <- function(table) {
  map <- lapply(locus_headers, function(known) {
    found <- find_column(names(table), known)
    if (!is.na(found)) label_text(table[[found]])
  })
  replace(map, "pos", list(if (!is.null(map$pos)) as_number(map$pos)))
}

#' The names in a locus `map` or, where it has none, its positions as `chrom:pos`
#' @noRd
name_loci <- function(map) {
  if (is.null(map$names) && !is.null(map$chrom) && !is.null(map$pos)) {
    return(sprintf("%s:%.0f", map$chrom, map$pos))
  }
  map$names
}

distinct_locus_names <- function(loci) {
  if (is.null(loci)) {
    return(NULL)
  }
  if (anyNA(loci) || !all(nzchar(loci))) {
    blank <- which(is.na(loci) | loci == "")
    loci[blank] <- as.character(blank)
  }
  if (!anyDuplicated(loci)) {
    return(loci)
  }
  inform(
    "Several loci are called {name_some(unique(loci[duplicated(loci)]), 3L)}; the later ones
     got a suffix such as {.val _1}."
  )
  make.unique(loci, "_")
}

#' Settle the names and places of `markers` that were just read, given `read_markers()`'s `loci`
#' @noRd
apply_locus_map <- function(markers, loci, encoding = NULL) {
  if (identical(loci, "from_names")) {
    markers[c("chrom", "pos")] <- places_in_names(markers$loci)
  } else if (!is.null(loci)) {
    markers <- describe_loci(markers, loci, encoding)
  }
  without_false_places(markers)
}

#' Give `markers` the names and positions in `loci`: a vector, a data frame or a path
#' @noRd
describe_loci <- function(markers, loci, encoding) {
  count <- length(markers$loci)
  if (is_path(loci, count)) {
    loci <- read_locus_file(new_input(loci, encoding), count)
  }
  map <- if (is.data.frame(loci)) {
    locus_map(loci)
  } else if (is.atomic(loci)) {
    list(names = label_text(loci))
  }
  rows <- locus_rows(markers$loci, if (is.atomic(loci)) names(loci), map$names)
  if (!is.null(rows)) {
    map <- lapply(map, `[`, rows)
  }
  if (max(0L, lengths(map)) != count) {
    abort(
      c(
        "{.arg loci} describes {big_number(max(0L, lengths(map)))} loci, but the file has
       {big_number(count)}.",
        i = "Give a name for each, or a table with the columns locus, chrom and pos."
      ),
      "bayescenv_error_argument"
    )
  }
  if (!is.null(map$pos) && all(is.na(map$pos))) {
    abort(
      c("No position in {.arg loci} is a number.", i = "Head its columns locus, chrom and pos."),
      "bayescenv_error_argument"
    )
  }
  if (!is.null(name_loci(map))) {
    markers$loci <- distinct_locus_names(name_loci(map))
  }
  given <- Filter(length, map[c("chrom", "pos")])
  # A list that poolfstat wrote without a map numbers the loci along a chromosome called chr.
  if (identical(unique(map$chrom), "chr") && isTRUE(most_common(diff(map$pos)) == 1)) {
    inform("The positions in {.arg loci} only number the loci, and were not taken as places.")
    given <- list()
  }
  markers[names(given)] <- given
  markers
}

#' The row of a description that belongs to each of the `own` loci, or `NULL` if they are in order
#' @param keys Character or `NULL`: the names of a vector of new names.
#' @param names Character or `NULL`: the names that the description gives.
#' @noRd
locus_rows <- function(own, keys, names) {
  named <- !are_numbers(own)
  # A table that lists the file's own names describes those loci, and does not rename them.
  if (is.null(keys) && named && !anyDuplicated(names) && mean(own %in% names) > 0.5) {
    in_place <- length(names) == length(own) && all(own == names | !own %in% names, na.rm = TRUE)
    keys <- if (!in_place) names
  }
  cure <- "Correct the names, or give new ones alone, in the file's order."
  match_all_names(own, keys, named, "loci", "file", cure, "bayescenv_error_argument")
}

#' A file that describes `count` loci, as a data frame with the headers that `locus_map()` knows
#' @noRd
read_locus_file <- function(input, count) {
  text <- table_text(read_table(input, locus_separator(input)))
  if (
    nrow(text) == count + 1L && any(lengths(locus_map(stats::setNames(text[1L, ], text[1L, ]))))
  ) {
    return(stats::setNames(as.data.frame(text[-1L, , drop = FALSE]), text[1L, ]))
  }
  header <- usual_locus_header(text)
  if (is.null(header)) {
    abort_input(input, NULL, "Its columns have no names.", "Add the header locus, chrom, pos.")
  }
  stats::setNames(as.data.frame(text[, seq_along(header), drop = FALSE]), header)
}

#' The first columns' names in a matrix `text` of loci that a known program wrote, or `NULL`
#' @noRd
usual_locus_header <- function(text) {
  holds_numbers <- function(k) k <= ncol(text) && all(is_number_like(text[, k]))
  if (ncol(text) == 1L) {
    "locus"
  } else if (all(ncol(text) %in% c(4L, 6L), holds_numbers(3L), holds_numbers(4L))) {
    # PLINK's .map and .bim.
    c("chrom", "locus", "", "pos")
  } else if (all(ncol(text) == 5L, holds_numbers(3L), !holds_numbers(2L))) {
    # A .bim without centimorgans.
    c("chrom", "locus", "pos")
  } else if (holds_numbers(2L) && (!holds_numbers(3L) || ncol(text) >= 8L)) {
    # BayPass's habit, poolfstat's table with its two alleles, and the start of a VCF record.
    c("chrom", "pos")
  }
}

#' A space if only spaces set off the numbers in a list of loci, or else `NULL` to work it out
#'
#' Scaffolds may have semicolons or commas in their names.
#' @noRd
locus_separator <- function(input) {
  if (is_excel(input)) {
    return(NULL)
  }
  lines <- read_head(input)
  is_spaced <- mean(grepl(" [0-9]+( |$)", lines)) >= 0.5
  if (is_spaced && !any(grepl("\t|[;,] *[0-9]+ *([;,]|$)|^[0-9]+[;,]", lines))) " "
}
