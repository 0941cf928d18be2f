# Which column of a data frame names its populations.

#' Split the data frame `x` into a list of `columns` and the names of its `populations` (or `NULL`)
#' @param markers The markers that it describes, or `NULL` if they are not at hand.
#' @noRd
split_env_labels <- function(x, arg, markers) {
  columns <- as.list(x)
  labels <- lapply(columns, possible_labels)
  label <- if (!is.null(markers)) matching_column(x, labels, markers, arg) else NA
  if (is.na(label) && !is.null(markers)) {
    label <- likeliest_column(x, labels, markers)
  }
  if (is.na(label)) {
    label <- headed_column(x, labels)
  }
  if (is.na(label) && !has_row_names(x)) {
    label <- unheaded_column(columns, labels, markers)
  }
  if (label %in% c(NA, 0L)) {
    populations <- if (has_row_names(x)) rownames(x) else row_number_names(x, markers, arg)
    return(list(columns = columns, populations = populations))
  }
  if (
    !fold_header(names(x)[label]) %in%
      c(population_headers, if (is_individuals(markers)) sample_headers)
  ) {
    inform("Took the populations of {.arg {arg}} from its column {name_some(names(x)[label])}.")
  }
  # Individuals' sites are no variable, even if they are numbered.
  sites <- if (is_individuals(markers)) {
    find_column(names(x), synonyms("population"))
  }
  list(columns = columns[-c(label, stats::na.omit(sites))], populations = labels[[label]])
}

#' A `column` as names, or `NULL` if it holds measurements
#' @noRd
possible_labels <- function(column) {
  column <- raw_values(column)
  if (is.atomic(column) && is.null(dim(column)) && !is.logical(column)) name_text(column)
}

#' The column of `x` that names the `markers`' populations: 0 for its row names, or `NA`
#' @param labels A list with each column's `possible_labels()`.
#' @noRd
matching_column <- function(x, labels, markers, arg) {
  labels <- c(list(if (has_row_names(x)) rownames(x)), labels)
  rows <- lapply(labels, function(label) match_names(markers$populations, label, loosely = TRUE))
  fits <- !vapply(rows, anyNA, NA)
  headed <- find_column(names(x), population_headers)
  if (isTRUE(fits[headed + 1L])) {
    return(headed)
  }
  # Numbers may match by chance, so they yield to text, and the only variable stays a variable.
  is_number <- c(FALSE, vapply(x, is.numeric, NA, USE.NAMES = FALSE))
  if (any(fits & !is_number) || sum(is_number) == 1L) {
    fits <- fits & !is_number
  }
  if (length(unique(rows[fits])) > 1L) {
    abort_env(c(
      "{.arg {arg}} holds the populations' names twice, in different orders:
       {name_some(c('row names', names(x))[fits])}.",
      i = "Call the column that names them {.val population}."
    ))
  }
  which(fits)[1L] - 1L
}

#' The column of `x` that is meant to name the `markers`' samples, though it lacks some or has
#' only their sites or the starts of their names: 0 for its row names, or `NA`
#' @noRd
likeliest_column <- function(x, labels, markers) {
  is_text <- !vapply(x, is.numeric, NA, USE.NAMES = FALSE)
  labels <- c(list(if (has_row_names(x)) rownames(x)), replace(labels, !is_text, list(NULL)))
  best <- function(count, least) {
    found <- vapply(labels, function(label) if (is.null(label)) 0L else count(label), 0L)
    if (any(found > least)) unname(which.max(found)) - 1L
  }
  named <- function(label) count_matches(markers$populations, label)
  started <- function(label) sum(!is.na(unique(match_prefixes(markers$prefixes, label))))
  half <- length(markers$populations) / 2
  if (!is_individuals(markers)) {
    by_name <- if (markers$named_populations) best(named, half)
    return(c(by_name, if (!is.null(markers[["prefixes"]])) best(started, half), NA)[1L])
  }
  by_name <- if (markers$named_populations) best(named, 0L)
  if (!is.null(by_name)) {
    return(by_name)
  }
  headed <- find_column(names(x), sample_headers)
  # A table with a row a site may call those samples too.
  if (nrow(x) >= length(markers$populations)) {
    return(headed)
  }
  sites <- unique(individual_sites(markers))
  c(best(function(label) count_matches(sites, label), 0L), NA)[1L]
}

#' The column of `x` whose header says that it names the populations, or `NA`
#' @noRd
headed_column <- function(x, labels) {
  column <- find_column(names(x), population_headers)
  if (is.na(column) || is.null(labels[[column]])) {
    return(NA)
  }
  header <- fold_header(names(x)[column])
  # Groups of populations, which repeat, are a variable; so is any other column beside row names.
  is_variable <- header %in% synonyms("group") && anyDuplicated(labels[[column]]) > 0L
  if (header == "population" || !is_variable && !has_row_names(x)) column else NA
}

#' The first of the `columns` of text that looks like names, or `NA`
#' @noRd
unheaded_column <- function(columns, labels, markers) {
  looks_like_names <- function(column, label) {
    if (is.null(label) || is.numeric(column) || anyNA(label)) {
      return(FALSE)
    }
    if (!is.null(markers) && markers$named_populations) {
      return(count_matches(markers$populations, label) >= length(markers$populations) / 2)
    }
    !anyDuplicated(label) && mean(is_number_like(label)) < 0.5
  }
  which(unlist(Map(looks_like_names, columns, labels), use.names = FALSE) %in% TRUE)[1L]
}

#' The row numbers of `x` as names, if they can be nothing else; otherwise `NULL`
#'
#' Reordering a data frame leaves it with row numbers, which are not names.
#' @noRd
row_number_names <- function(x, markers, arg) {
  numbers <- rownames(x)
  populations <- markers$populations
  if (!setequal(numbers, populations) || identical(numbers, populations)) {
    return(NULL)
  }
  cure <- "To match by name, put the names in a column called {.val population}."
  if (are_numbers(numbers) || !markers$named_populations) {
    inform(c("The row numbers of {.arg {arg}} are not names, and were ignored.", i = cure))
    return(NULL)
  }
  warn(
    c("Took the row numbers of {.arg {arg}} as names, since they are the populations'.", i = cure),
    "bayescenv_warning_env"
  )
  numbers
}

abort_env <- function(message, env = parent.frame()) {
  abort(message, "bayescenv_error_env", env)
}
