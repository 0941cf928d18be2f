#' Bring an environment into one shape
#'
#' @param x A vector, matrix or data frame.
#' @param arg String: the argument's name, for messages.
#' @param variable String: the name to give a lone vector.
#' @param categorical String: which of text, factors and logical columns to keep, as factors.
#'   `"none"`, `"all"`, or `"factors"` for only the factors that group the populations, unless there
#'   is no other variable.
#' @param markers The markers that `x` describes, or `NULL`.
#' @return A data frame with a row a population. It has automatic row names if `x` named no
#'   populations.
#' @noRd
env_table <- function(x, arg = "env", variable = "env", categorical = "none", markers = NULL) {
  parts <- env_parts(x, arg, variable, categorical, markers)
  parts <- turn_env(parts, markers, arg, variable)
  columns <- env_variables(parts$columns, arg, categorical)
  warn_if_no_data(columns, parts$populations)
  by_population(columns, if (!lists_individuals(parts$populations, markers)) parts$populations, arg)
}

#' Whether a table has a row for each individual of the `markers`, in order, whose `labels` are only
#' their sites
#' @noRd
lists_individuals <- function(labels, markers) {
  if (!is_individuals(markers) || length(labels) != length(markers$populations)) {
    return(FALSE)
  }
  sites <- individual_sites(markers)
  are_names <- markers$named_populations &&
    count_matches(markers$populations, labels) > length(labels) / 2
  groups <- match(labels, labels)
  in_order <- is.null(sites) ||
    identical(match(sites, sites), groups) &&
      all(match_names(sites, labels, TRUE) == groups, na.rm = TRUE)
  anyDuplicated(labels) > 0L && !are_names && in_order
}

#' A data frame of the list `columns`, with a row for each of the `populations` (or `NULL`)
#' @noRd
by_population <- function(columns, populations, arg) {
  if (is.null(populations)) {
    return(list2DF(columns))
  }
  populations <- name_text(populations)
  if (anyNA(populations)) {
    abort_env(c(
      "{.arg {arg}} has no population name in row {name_some(which(is.na(populations)))}.",
      i = "Name every row, or none."
    ))
  }
  group <- factor(populations, unique(populations))
  warn_if_alike(levels(group))
  if (anyDuplicated(populations)) {
    inform("Averaged the {length(group)} rows of {.arg {arg}} over {nlevels(group)} populations.")
    columns <- lapply(columns, average_by, group)
    varies <- vapply(columns, is.null, NA)
    if (any(varies)) {
      inform("Set aside what differs within a population: {name_some(names(columns)[varies])}.")
    }
    columns <- check_some_variable(columns[!varies], arg)
  }
  table <- list2DF(columns)
  rownames(table) <- levels(group)
  table
}

#' Split `x` into a list of `columns` and the names of its `populations` (or `NULL`)
#' @noRd
env_parts <- function(x, arg, variable, categorical, markers) {
  if (is.data.frame(x)) {
    split_env_labels(x, arg, markers)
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
  } else if (categorical != "none" && is_categorical(x) && !rlang::is_string(x)) {
    list(columns = stats::setNames(list(unname(x)), variable), populations = names(x))
  } else {
    abort_argument(x, arg, "a numeric vector, matrix or data frame")
  }
}

#' The `parts` of an environment, turned if the `markers`' populations head its columns
#' @noRd
turn_env <- function(parts, markers, arg, variable) {
  columns <- Filter(is.numeric, parts$columns)
  # R heads unnamed columns X1, X2 and so on. If the rows fit, those are not populations.
  if (isFALSE(markers$named_populations) && length(columns) > 0L) {
    rows <- length(columns[[1L]])
    if (rows == length(markers$populations) || length(columns) < length(markers$populations)) {
      return(parts)
    }
  }
  found <- function(names) count_matches(markers$populations, names)
  if (found(names(columns)) <= max(1L, length(markers$populations) / 2, found(parts$populations))) {
    return(parts)
  }
  values <- do.call(cbind, lapply(columns, function(column) as.double(raw_values(column))))
  inform("The populations head the columns of {.arg {arg}}, so each of its rows is a variable.")
  labels <- Find(Negate(anyDuplicated), Filter(Negate(is.numeric), parts$columns))
  rownames(values) <- if (is.null(parts$populations)) labels else parts$populations
  env_parts(t(values), arg, variable, "none", NULL)
}

is_categorical <- function(x) {
  (is.character(x) || is.factor(x) || is.logical(x)) && is.null(dim(x))
}

#' Whether a `column` is a factor that puts most rows in a few groups, unlike notes and codes
#' @noRd
is_grouping <- function(column) {
  if (!is.factor(column) || mean(is.na(column)) > 0.25) {
    return(FALSE)
  }
  known <- column[!is.na(column)]
  anyDuplicated(known) && length(unique(known)) > 1L
}

#' The members of the list `columns` that are variables, with a message about the others
#' @noRd
env_variables <- function(columns, arg, categorical) {
  kept <- vapply(columns, function(column) is.numeric(column) && NCOL(column) == 1L, NA)
  for (k in which(!kept)) {
    check_no_stray_word(columns[[k]], names(columns)[k], arg)
  }
  if (categorical == "factors") {
    kept <- kept | vapply(columns, is_grouping, NA)
  }
  if (categorical == "all" || categorical == "factors" && !any(kept)) {
    kept <- kept | vapply(columns, function(x) is_categorical(x) && !all(is.na(x)), NA)
  }
  aside <- names(columns)[!kept]
  columns <- check_some_variable(columns[kept], arg)
  if (length(aside) > 0L) {
    inform("Set aside what is not numeric in {.arg {arg}}: {name_some(aside)}.")
  }
  faulty <- names(columns)[duplicated(names(columns)) | names(columns) %in% c("", NA)]
  if (length(faulty) > 0L) {
    abort_env(c(
      "{.arg {arg}} has a blank or repeated variable name: {name_some(faulty)}.",
      i = "Give each variable a name of its own."
    ))
  }
  columns <- lapply(columns, as_variable)
  lapply(Filter(is.factor, columns), function(column) warn_if_alike(levels(column), "categories"))
  columns
}

check_some_variable <- function(columns, arg) {
  if (length(columns) == 0L) {
    abort_env(c("{.arg {arg}} has no numeric variable.", i = "Give one number a population."))
  }
  columns
}

#' A `column` as numbers or as a factor, whose levels are sorted alike in every language
#' @noRd
as_variable <- function(column) {
  if (is_differentiation(column) || is.factor(column)) {
    return(column)
  }
  if (is.numeric(column)) {
    return(as.double(column))
  }
  text <- name_text(column)
  factor(text, sort(unique(text), method = "radix"))
}

#' Refuse a text `column` that is mostly numbers: it is a variable with a typing error
#' @noRd
check_no_stray_word <- function(column, variable, arg) {
  if (!is.character(column) && !is.factor(column)) {
    return(invisible())
  }
  text <- as.character(column)
  is_word <- !is.na(text) & is.na(suppressWarnings(as.numeric(text)))
  # A cell that is no number in any spelling is the likelier fault.
  if (any(is_word & !is_number_like(text))) {
    is_word <- is_word & !is_number_like(text)
  }
  if (any(is_word) && sum(is_number_like(text)) > sum(!is.na(text)) / 2) {
    abort_env(c(
      "Variable {name_some(variable)} of {.arg {arg}} holds {name_some(text[is_word][1L])} in row
       {which(is_word)[1L]}, among numbers.",
      i = "Correct that value, or leave the variable out."
    ))
  }
}

#' The means of `values` within the factor `group`; for categories, the one in each, or `NULL`
#' @noRd
average_by <- function(values, group) {
  if (!is.numeric(values)) {
    shared <- values[!is.na(values)][match(levels(group), group[!is.na(values)])]
    return(if (all(values == shared[group], na.rm = TRUE)) shared)
  }
  means <- function(x) vapply(split(as.double(x), group), mean, 0, USE.NAMES = FALSE)
  if (!is_differentiation(values)) {
    return(means(values))
  }
  averaged <- values[!duplicated(group)]
  attr(averaged, "raw") <- means(attr(values, "raw"))
  averaged[] <- distance_from_reference(averaged)
  averaged
}

#' Refuse infinite and constant variables in the data frame `table`
#' @param gaps Logical: may values be missing?
#' @noRd
check_env_values <- function(table, arg, gaps = FALSE) {
  if (nrow(table) < 2L) {
    abort_env(c(
      "{.arg {arg}} has values for {nrow(table)} population{?s}.",
      i = "Differentiation needs at least two."
    ))
  }
  for (variable in names(table)) {
    values <- as.double(table[[variable]])
    is_faulty <- !is.finite(values) & !(gaps & is.na(values) & sum(!is.na(values)) >= 2L)
    if (any(is_faulty)) {
      abort_env(c(
        "Variable {name_some(variable)} is missing (NA) or infinite for population
         {name_some(rownames(table)[is_faulty])}.",
        i = "Fill the value in, or drop the population from the markers and the environment."
      ))
    }
    known <- table[[variable]][!is.na(values)]
    if (!is_differentiation(known) && is_constant(as.double(known))) {
      abort_env(c(
        "Variable {name_some(variable)} is constant: {format(known[1L])} in every population.",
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
