# A number for each population, such as the size of its pool.

# Headers of sizes, by what they count.
size_headers <- list(
  genes = synonyms("pool_size", "genes"),
  individuals = synonyms("individuals"),
  either = synonyms("size")
)

#' The sizes that the user gave, as numbers that are named if they had names
#'
#' @param x Numbers, a data frame, or the path of a file.
#' @param names Character: the names that a table's rows may go by.
#' @param unit String: what the sizes count, `"genes"` or `"individuals"`.
#' @param arg String: the argument that gave `x`.
#' @noRd
given_sizes <- function(x, names, unit, arg) {
  if (rlang::is_string(x)) {
    input <- new_input(x, arg = arg)
    x <- sizes_from_table(read_size_table(input), names, unit, input)
  } else if (is.data.frame(x)) {
    x <- sizes_from_table(x, names, unit, list(arg = arg))
  }
  if (!is.numeric(x) && !all(is.na(x)) || length(x) == 0L || length(dim(x)) > 1L) {
    abort_argument(x, arg, "a number, a vector of numbers, a data frame or the path of a file")
  }
  stats::setNames(as.double(x), names(x))
}

#' A file of sizes as a data frame of text with a row a population, and blank names if it has none
#' @noRd
read_size_table <- function(input) {
  lines <- trimws(read_head(input, 2L))
  text <- if (length(lines) == 1L && !is_excel(input)) {
    rbind(strsplit(lines, "[\t ,;]+")[[1L]])
  } else {
    table_text(read_table(input, ragged = TRUE))
  }
  is_number <- array(is_number_like(text), dim(text))
  # The sizes may lie in one row, as BayPass has them, perhaps under their names.
  if (nrow(text) == 1L || nrow(text) == 2L && all(is_number[2L, ]) && !any(is_number[1L, ])) {
    return(stats::setNames(as.data.frame(t(text)), character(nrow(text))))
  }
  has_header <- !any(is_number[1L, ]) && !all(is_missing_word(text[1L, ncol(text)]))
  stats::setNames(
    as.data.frame(text[seq_len(nrow(text)) > has_header, , drop = FALSE]),
    if (has_header) text[1L, ] else character(ncol(text))
  )
}

sizes_from_table <- function(table, names, unit, input) {
  text <- lapply(unname(table), label_text)
  is_numeric <- vapply(text, function(x) mean(is_number_like(x)) >= 0.5, NA) %in% TRUE
  size <- size_column(names(table), is_numeric, unit, input)
  labels <- c(text[-size], if (has_row_names(table)) list(rownames(table)))
  found <- vapply(labels, function(label) count_matches(names, label), 0L)
  is_text <- !c(is_numeric[-size], FALSE)[seq_along(labels)]
  key <- c(which.max(found)[any(found > 0L)], which(is_text), NA)[1L]
  sizes <- as_number(plain_numbers(text[[size]]))
  # 2.000 is two in one country, and two thousand in another.
  sizes[is_grouped(text[[size]], ".") | is_grouped(text[[size]], ",")] <- NA
  stray <- which(is.na(sizes) & !is_missing_word(text[[size]]))[1L]
  if (!is.na(stray)) {
    problem <- "{name_some(text[[size]][stray])} is not a plain number."
    abort_input(input, NULL, problem, "Give each population's {unit} in digits alone.")
  }
  stats::setNames(sizes, if (!is.na(key)) labels[[key]])
}

#' Which column of a table with some `header` holds sizes that count the string `unit`
#' @noRd
size_column <- function(header, is_numeric, unit, input) {
  headed <- find_column(header, c(size_headers[[unit]], size_headers$either))
  other <- find_column(header, size_headers[[setdiff(c("genes", "individuals"), unit)]])
  if (is.na(headed) && !is.na(other)) {
    abort_input(
      input,
      NULL,
      "Its column {name_some(header[other])} does not count {unit}, by its header.",
      "A diploid has two genes. Give the {unit} in a column headed {.val {unit}}."
    )
  }
  # Of two columns of numbers, the first names the populations.
  open <- if (identical(is_numeric, c(TRUE, TRUE))) 2L else which(is_numeric)
  if (is.na(headed) && length(open) != 1L) {
    abort_input(
      input,
      NULL,
      "It has {if (length(open) == 0L) 'no column' else 'several columns'} of numbers.",
      "Give the sizes alone, or in a column headed {.val {unit}}."
    )
  }
  if (is.na(headed)) open else headed
}

#' One of the `sizes` (see `given_sizes()`) for each of the character vector `populations`
#' @param named Logical: are those real names, and not only numbers?
#' @noRd
match_sizes <- function(sizes, populations, named, arg) {
  keys <- names(sizes)
  class <- "bayescenv_error_argument"
  clashes <- keys[which(sizes != sizes[match(keys, keys, incomparables = NA)])]
  if (length(clashes) > 0L) {
    problem <- "{.arg {arg}} gives {name_some(unique(clashes))} two values."
    abort(c(problem, i = "List each population once."), class)
  }
  cure <- "Give a value for each population, under its name."
  rows <- match_all_names(populations, keys, named, arg, "markers", cure, class)
  if (!is.null(rows)) {
    return(unname(sizes[rows]))
  }
  if (!length(sizes) %in% c(1L, length(populations))) {
    abort(
      c(
        "{.arg {arg}} has {length(sizes)} values, but there are {length(populations)} populations.",
        i = "Give one number for all, or one for each: in their order, or under their names."
      ),
      class
    )
  }
  if (!is.null(keys) && length(sizes) > 1L) {
    inform("Matched {.arg {arg}} to the populations by position, since they have no names.")
  }
  rep_len(unname(sizes), length(populations))
}

#' The `sizes` of the `populations` as integers, if they are whole numbers within the two `bounds`
#' @param cure String: what the sizes count.
#' @noRd
check_sizes <- function(sizes, populations, bounds, arg, cure) {
  is_valid <- !is.na(sizes) & sizes >= bounds[1L] & sizes <= bounds[2L] & sizes == round(sizes)
  faulty <- which(!is_valid)[1L]
  if (!is.na(faulty)) {
    abort(
      c(
        "{.arg {arg}} is {if (is.na(sizes[faulty])) 'missing' else format(sizes[faulty])} for
         population {name_some(populations[faulty])}.",
        i = "Give a whole number from {bounds[1L]} to {big_number(bounds[2L])}: {cure}."
      ),
      "bayescenv_error_argument"
    )
  }
  as.integer(sizes)
}
