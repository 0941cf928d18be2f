#' Bring an environment into one shape
#'
#' @param x A numeric vector, matrix or data frame.
#' @param arg String: the argument's name, for messages.
#' @param variable String: the name to give a lone vector.
#' @return A data frame of numeric columns with a row a population. It has automatic row names if
#'   `x` named no populations.
#' @noRd
env_table <- function(x, arg = "env", variable = "env") {
  parts <- env_parts(x, arg, variable)
  columns <- numeric_columns(parts$columns, arg)
  populations <- parts$populations
  if (!is.null(populations)) {
    blank <- which(is.na(populations) | !nzchar(trimws(populations)))
    if (length(blank) > 0L) {
      abort_env(c(
        "{.arg {arg}} has no population name in row {name_some(blank)}.",
        i = "Name every row, or none."
      ))
    }
    if (anyDuplicated(populations)) {
      group <- factor(populations, unique(populations))
      inform("Averaged the {length(group)} rows of {.arg {arg}} over {nlevels(group)} populations.")
      columns <- lapply(columns, average_by, group)
      populations <- levels(group)
    }
  }
  table <- list2DF(columns)
  if (!is.null(populations)) {
    rownames(table) <- populations
  }
  table
}

abort_env <- function(message, env = parent.frame()) {
  abort(message, "bayescenv_error_env", env)
}

#' Whether the rows of a data frame `table` have names of their own
#' @noRd
has_row_names <- function(table) {
  .row_names_info(table) > 0L
}

#' Split `x` into a list of `columns` and the names of its `populations` (or `NULL`)
#' @noRd
env_parts <- function(x, arg, variable) {
  if (is.data.frame(x)) {
    columns <- as.list(x)
    label <- match("population", tolower(trimws(names(columns))))
    if (!is.na(label)) {
      return(list(columns = columns[-label], populations = as.character(columns[[label]])))
    }
    list(columns = columns, populations = if (has_row_names(x)) rownames(x))
  } else if (is.matrix(x) && is.numeric(x)) {
    columns <- lapply(seq_len(ncol(x)), function(k) unname(x[, k]))
    names(columns) <- colnames(x)
    if (is.null(colnames(x))) {
      names(columns) <- if (ncol(x) == 1L) variable else paste0(variable, seq_len(ncol(x)))
    }
    list(columns = columns, populations = rownames(x))
  } else if (is.numeric(x) && length(dim(x)) < 2L) {
    column <- if (is_differentiation(x)) unname(x) else as.double(x)
    list(columns = stats::setNames(list(column), variable), populations = names(x))
  } else {
    abort_argument(x, arg, "a numeric vector, matrix or data frame")
  }
}

#' Keep the numeric members of the list `columns`, and say which were set aside
#' @noRd
numeric_columns <- function(columns, arg) {
  numeric <- vapply(columns, function(column) is.numeric(column) && NCOL(column) == 1L, NA)
  for (k in which(!numeric)) {
    check_no_stray_word(columns[[k]], names(columns)[k], arg)
  }
  if (!any(numeric)) {
    abort_env(c("{.arg {arg}} has no numeric variable.", i = "Give one number a population."))
  }
  if (!all(numeric)) {
    inform("Set aside what is not numeric in {.arg {arg}}: {name_some(names(columns)[!numeric])}.")
  }
  columns <- columns[numeric]
  faulty <- names(columns)[duplicated(names(columns)) | names(columns) %in% c("", NA)]
  if (length(faulty) > 0L) {
    abort_env(c(
      "{.arg {arg}} has a blank or repeated variable name: {name_some(faulty)}.",
      i = "Give each variable a name of its own."
    ))
  }
  lapply(columns, function(column) if (is_differentiation(column)) column else as.double(column))
}

#' Refuse a text `column` that is mostly numbers: it is a variable with a typing error
#' @noRd
check_no_stray_word <- function(column, variable, arg) {
  if (!is.character(column) && !is.factor(column)) {
    return(invisible())
  }
  text <- as.character(column)
  is_word <- !is.na(text) & is.na(suppressWarnings(as.numeric(text)))
  if (any(is_word) && sum(is_word) < sum(!is.na(text)) / 2) {
    abort_env(c(
      "Variable {name_some(variable)} of {.arg {arg}} holds {name_some(text[is_word][1L])} in row
       {which(is_word)[1L]}, among numbers.",
      i = "Correct that value, or leave the variable out."
    ))
  }
}

#' The means of numeric `values` within the factor `group`
#' @noRd
average_by <- function(values, group) {
  means <- function(x) vapply(split(as.double(x), group), mean, 0, USE.NAMES = FALSE)
  if (!is_differentiation(values)) {
    return(means(values))
  }
  averaged <- values[!duplicated(group)]
  attr(averaged, "raw") <- means(attr(values, "raw"))
  averaged[] <- distance_from_reference(averaged)
  averaged
}

#' The environment of the markers' populations, in their order
#'
#' @param env,variable As `x` and `variable` in `env_table()`.
#' @param markers A markers object.
#' @return A data frame of finite, varying columns. Its row names are the markers' populations or,
#'   where those have no names, the environment's.
#' @noRd
env_for_populations <- function(env, markers, variable = "env") {
  table <- env_table(env, "env", variable)
  populations <- markers$populations
  rows <- if (has_row_names(table)) match_names(populations, rownames(table)) else NA
  if (!anyNA(rows)) {
    unused <- rownames(table)[-rows]
    if (length(unused) > 0L) {
      inform("Ignored the rows of {.arg env} that have no markers: {name_some(unused)}.")
    }
    table <- table[rows, , drop = FALSE]
  } else if (has_row_names(table) && markers$named_populations) {
    unused <- rownames(table)[!seq_len(nrow(table)) %in% rows]
    abort_env(c(
      "The population names of {.arg env} and {.arg markers} do not match.",
      x = "Only in {.arg markers}: {name_some(populations[is.na(rows)], 30L)}.",
      x = if (length(unused) > 0L) "Only in {.arg env}: {name_some(unused, 30L)}.",
      i = "Correct the names, or drop populations with {.code markers[, keep]}."
    ))
  } else {
    check_same_length(table, populations)
    if (has_row_names(table)) populations <- rownames(table)
  }
  rownames(table) <- populations
  check_env_values(table, "env")
}

check_same_length <- function(table, populations) {
  if (nrow(table) != length(populations)) {
    abort_env(c(
      "{.arg env} has {nrow(table)} value{?s} a variable, but the markers have
       {length(populations)} population{?s}.",
      i = "Give one value a population, in the markers' order or with their names."
    ))
  }
  unnamed <- if (has_row_names(table)) "the markers' populations have" else "it has"
  inform(paste("Matched {.arg env} to populations by position, since", unnamed, "no names."))
}

#' Refuse missing, infinite and constant variables in the data frame `table`
#' @noRd
check_env_values <- function(table, arg) {
  if (nrow(table) < 2L) {
    abort_env(c(
      "{.arg {arg}} has values for {nrow(table)} population{?s}.",
      i = "Differentiation needs at least two."
    ))
  }
  for (variable in names(table)) {
    values <- as.double(table[[variable]])
    if (!all(is.finite(values))) {
      abort_env(c(
        "Variable {name_some(variable)} is missing (NA) or infinite for population
         {name_some(rownames(table)[!is.finite(values)])}.",
        i = "Fill the value in, or drop the population from the markers and the environment."
      ))
    }
    if (!is_differentiation(table[[variable]]) && is_constant(values)) {
      abort_env(c(
        "Variable {name_some(variable)} is constant: {format(values[1L])} in every population.",
        i = "Leave it out, since it cannot explain differences between populations."
      ))
    }
  }
  table
}

is_constant <- function(values) {
  diff(range(values)) <= 1e-10 * max(abs(values))
}

#' A name for a lone vector, from the `expression` that gave it
#' @noRd
variable_name <- function(expression) {
  if (rlang::is_call(expression, c("$", "[["), n = 2L)) {
    is_name <- rlang::is_call(expression, "$") || rlang::is_string(expression[[3L]])
    if (is_name) return(as.character(expression[[3L]]))
  }
  if (is.symbol(expression)) as.character(expression) else "env"
}
