# Which columns of a map hold the samples and the populations.

#' The populations in a data frame `table`
#' @param columns A list: the user's `pop_column` and `sample_column`, or `NULL`s.
#' @return A list: `pop`, a vector that is named by sample if the table has their names; the
#'   samples' `names` that it fits best; its own `labels` for samples that have none; and whether it
#'   `is_table` rather than one list.
#' @noRd
map_from_table <- function(table, samples, columns, input) {
  if (length(table) == 0L || !all(vapply(table, is.atomic, NA))) {
    abort_argument(table, "pop", "a data frame of samples and populations")
  }
  if (nrow(table) == 0L) {
    abort_input(input, NULL, "It has no rows.", "Give a row for each sample.")
  }
  column <- given_column(columns$pop_column, names(table), "pop_column")
  if (is.null(column)) {
    column <- stats::na.omit(find_column(names(table), synonyms("population")))
  }
  given <- given_column(columns$sample_column, names(table), "sample_column")
  key <- sample_key(table, samples, column, given)
  if (length(column) == 0L && !is.null(key$values) && key$found == 0L) {
    # No column would do, and the names are the thing to show.
    column <- 1L
  }
  if (length(column) == 0L) {
    rows <- if (key$found > 0L) key$rows else seq_len(nrow(table))
    column <- choose_population_column(
      table[rows, , drop = FALSE],
      key$columns,
      isTRUE(attr(table, "may_split_names")),
      input
    )
  }
  pop <- if (length(column) == 1L) table[[column]] else join_columns(table[column], " ")
  list(
    pop = stats::setNames(pop, key$values),
    names = key$names,
    labels = if (is.null(key$names)) map_labels(table, column, given),
    is_table = length(table) > 1L
  )
}

#' What a map `table` calls its rows, or `NULL`
#' @inheritParams sample_key
#' @noRd
map_labels <- function(table, taken, given) {
  if (!is.null(given)) {
    return(join_columns(table[given], "_"))
  }
  columns <- Filter(length, lapply(as.list(table)[-taken], distinct_names))
  # Row numbers and measurements differ from row to row too.
  is_text <- vapply(columns, function(x) !all(is_number_like(x)), NA)
  is_headed <- is_headed_as(names(columns), "individual") & !vapply(columns, are_numbers, NA)
  row_names <- if (has_row_names(table)) list(rownames(table))
  c(columns[is_headed & is_text], row_names, columns[is_headed], columns[is_text], list(NULL))[[1L]]
}

join_columns <- function(table, sep) {
  text <- lapply(unname(table), function(column) {
    replace(label_text(column), is.na(label_text(column)), "")
  })
  label_text(do.call(paste, c(text, sep = sep)))
}

#' The columns of a map that name the samples
#'
#' PLINK names a sample by its family and its own ID together, so two columns may do that.
#' @param taken,given Integer: the populations' columns, and the samples' if the user gave them.
#' @return The best of the keys that `new_key()` makes.
#' @noRd
sample_key <- function(table, samples, taken, given) {
  spellings <- sample_spellings(samples)
  free <- setdiff(seq_along(table), taken)
  choices <- if (is.null(given)) {
    c(
      as.list(free),
      if (has_row_names(table)) 0L,
      if (all(1:2 %in% free) && length(table) > 2L) list(1:2)
    )
  } else {
    list(given)
  }
  if (length(spellings) * length(choices) == 0L || length(table) + has_row_names(table) < 2L) {
    return(list(found = 0L, names = samples$names))
  }
  keys <- unlist(lapply(spellings, function(names) lapply(choices, new_key, table, names)), FALSE)
  trait <- function(name) vapply(keys, function(key) as.double(key[[name]]), 0)
  found <- trait("found")
  # Row numbers match any samples that are numbered, so they yield to real names.
  by_name <- max(0, found[trait("is_unique") & !trait("is_running")])
  found[trait("is_running") & !trait("is_headed") & found <= 2 * by_name] <- 0
  keys[[which.max(found + trait("is_headed") / 2 + trait("is_unique") / 4)]]
}

#' @param columns Integer: columns of the map `table`, or 0 for its row names.
#' @param names Character: the samples' names.
#' @return A list of those, the columns' `values`, how many samples were `found`, in which `rows`,
#'   and what else speaks for or against these columns.
#' @noRd
new_key <- function(columns, table, names) {
  values <- if (identical(columns, 0L)) rownames(table) else join_columns(table[columns], "_")
  rows <- unique(stats::na.omit(match_names(names, values, loosely = TRUE)))
  list(
    columns = columns,
    values = values,
    names = names,
    rows = rows,
    found = length(rows),
    is_headed = any(fold_header(names(table)[columns]) %in% sample_headers),
    is_unique = !anyDuplicated(values),
    is_running = identical(unique(diff(as_number(values[-1L]))), 1)
  )
}

#' The column or columns of a map `table` that hold the populations, where no header says so
#' @param samples Integer or `NULL`: the samples' columns.
#' @param may_split Logical: may the last columns be the words of one name?
#' @noRd
choose_population_column <- function(table, samples, may_split, input) {
  # Of two columns, one that names each row apart holds samples, even if theirs have no names.
  is_keyed <- identical(unname(lapply(table, anyDuplicated) > 0L), c(FALSE, TRUE))
  others <- setdiff(seq_along(table), if (is.null(samples)) which(is_keyed) else samples)
  if (length(others) <= 1L && !any(fold_header(names(table)[others]) %in% sex_headers)) {
    return(c(others, 1L)[1L])
  }
  labels <- lapply(table, name_text)
  doubts <- population_doubts(labels, others, samples, may_split)
  likely <- others[is.na(doubts)]
  may_split <- may_split && all(diff(others) == 1L)
  # Names of one word and of two leave gaps in the last column.
  if (may_split && identical(likely, others[1L]) && anyNA(labels[[max(others)]])) {
    return(others)
  }
  is_split <- may_split && length(likely) > 1L
  readings <- Map(
    column_reading,
    c(as.list(others), list(others)[is_split]),
    c(doubts, NA[is_split]),
    list(table)
  )
  chosen <- choose_reading(readings, list(), input)
  inform("Took the populations from column {chosen$columns} of {.arg pop}: {chosen$what}.")
  chosen$columns
}

#' The reading in which the `columns` of a map `table` hold the populations
#' @param doubt A string or `NA`.
#' @noRd
column_reading <- function(columns, doubt, table) {
  values <- unique(join_columns(table[columns], " "))
  header <- names(table)[columns]
  new_reading(
    list(pop_column = if (identical(nzchar(header), TRUE)) header else columns),
    paste0(count_of(length(values), "population"), " (", name_some(values, 3L), ")"),
    doubts = c(pop_column = doubt[!is.na(doubt)]),
    columns = columns
  )
}

#' For each of the `others` among the columns `labels` (a named list), why it is unlikely to hold
#' the populations, or `NA`
#' @noRd
population_doubts <- function(labels, others, samples, may_split) {
  header <- fold_header(names(labels))[others]
  levels <- lapply(labels[others], function(label) match(label, label))
  count <- vapply(levels, function(level) length(unique(level)), 0L)
  doubts <- rep(NA_character_, length(others))
  # Each sign counts only while some column is free of it.
  doubt <- function(applies, text, always = FALSE) {
    if (always || any(is.na(doubts) & !applies)) doubts[is.na(doubts) & applies] <<- text
  }
  doubt(header %in% sex_headers | vapply(labels[others], is_sex, NA), "it holds sexes", TRUE)
  doubt(
    header %in% setdiff(synonyms("sex", "description"), "region"),
    "its header says otherwise",
    TRUE
  )
  doubt(!suggests_population(names(labels)[others]), "another header suggests populations")
  doubt(
    !may_split & vapply(labels[others], function(x) mean(is.na(x)) >= 0.25, NA),
    "it has many gaps"
  )
  doubt(count == 1L, "it has one value")
  doubt(count == length(levels[[1L]]), "it names each row apart")
  doubt(
    vapply(labels[others], function(x) any(grepl("^-?[0-9]*[.][0-9]+$", x)), NA),
    "it holds measurements"
  )
  doubt(
    !header %in% synonyms("group") & any(header %in% synonyms("group")),
    "another header suggests populations"
  )
  if (all(header == "") && 2L %in% samples && length(labels) %in% c(3L, 6L)) {
    doubt(
      others != if (length(labels) == 3L) 3L else 1L,
      "PLINK's files have them in another column"
    )
  }
  # Stacks and others put a population first, and then the groups that it belongs to.
  first <- levels[[c(which(is.na(doubts)), 1L)[1L]]]
  is_coarser <- vapply(levels, function(level) all(level == level[first]), NA)
  doubt(
    is_coarser & seq_along(others) > c(which(is.na(doubts)), 1L)[1L],
    "it only groups an earlier column"
  )
  doubts
}

is_sex <- function(labels) {
  values <- unique(tolower(labels[!is.na(labels)]))
  sexes <- c("f", "m", "female", "male")
  unknown <- c("u", "unknown", "unk", "?", "na", "n/a", "j", "juv", "juvenile", "i", "h")
  sum(values %in% sexes) >= 2L && all(values %in% c(sexes, unknown))
}
