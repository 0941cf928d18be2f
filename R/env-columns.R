# The variables in a site table's text. A column that is never used may hold anything, so a fault in
# one is a warning here, and an error once the column is scanned.

#' The variables among the `chosen` columns of `table` (see `orient_env()`), as a named list
#' @param populations Character or `NULL`: each row's population.
#' @param options A list of `decimal`, `categorical` and `missing`, as in `read_env()`.
#' @noRd
env_columns <- function(table, chosen, populations, cells, options) {
  text <- table$text[, chosen, drop = FALSE]
  text[is_declared_missing(text, options)] <- ""
  names <- column_names(table$header[chosen])
  like_numbers <- colSums(array(is_number_like(text), dim(text)))
  numeric <- like_numbers > 0L & like_numbers >= colSums(text != "") / 2
  kept <- numeric | options$categorical & colSums(text != "") > 0L
  if (!any(kept)) {
    abort_input(
      cells$input,
      NULL,
      "No column holds numbers.",
      "Check the separator, or give it as {.arg sep}; keep units in the header."
    )
  }
  if (!all(kept)) {
    inform(
      "Set aside the columns that are not numbers: {name_some(names[!kept])}.
       {.code categorical = TRUE} keeps them."
    )
  }
  columns <- lapply(seq_along(names), function(k) replace(text[, k], text[, k] == "", NA))
  columns[!numeric] <- lapply(columns[!numeric], as_variable)
  lines <- table$lines[, chosen[numeric], drop = FALSE]
  columns[numeric] <- number_columns(
    text[, numeric, drop = FALSE],
    names[numeric],
    lines,
    cells,
    options$decimal
  )
  columns <- stats::setNames(columns, names)[kept]
  if (is.null(options$missing)) blank_no_data(columns, populations) else columns
}

#' A name of its own for each column in the character vector `header`
#' @noRd
column_names <- function(header) {
  unnamed <- header == ""
  header[unnamed] <- if (sum(unnamed) == 1L) "env" else paste0("env", seq_len(sum(unnamed)))
  if (anyDuplicated(header)) {
    warn(
      "Several columns are called {name_some(unique(header[duplicated(header)]))}; the later ones
       got a suffix such as {.val _1}.",
      "bayescenv_warning_env"
    )
  }
  make.unique(header, "_")
}

#' The columns of the matrix `text` as numbers; one with a fault stays text, unless all have one
#' @param lines A matrix: each cell's line in the file.
#' @noRd
number_columns <- function(text, names, lines, cells, decimal) {
  # The whole table shows the decimal mark, if any of it does.
  decimal <- c(decimal, certain_decimal(text))[1L]
  parse <- function(k) {
    parse_numbers(text[, k], decimal, cells$sep, function(row, problem, cure) {
      problem <- paste("Variable {name_some(names[k])} holds {name_some(text[row, k])},", problem)
      abort_input(cells$input, lines[row, k], problem, cure)
    })
  }
  columns <- lapply(seq_along(names), function(k) tryCatch(parse(k), bayescenv_error = identity))
  faulty <- which(!vapply(columns, is.numeric, NA))
  if (length(faulty) > 0L && length(faulty) == length(columns)) {
    rlang::cnd_signal(columns[[1L]])
  }
  for (k in faulty) {
    warn_of_fault(names[k], gsub("\\s+", " ", c(columns[[k]]$message, columns[[k]]$body)))
    columns[[k]] <- replace(text[, k], text[, k] == "", NA)
  }
  columns
}

#' @param fault Character: the place, the problem and the cure, from the error that it would be.
#' @noRd
warn_of_fault <- function(variable, fault) {
  heading <- "Kept {name_some(variable)} as text, which no scan will take."
  warn(c(heading, x = "{fault[1L]} {fault[2L]}", i = "{fault[3L]}"), "bayescenv_warning_env")
}
