# The places that get an offset: their environments before and after, and where they are.

#' A cline scan `fit` whose populations and environment are those that have every variable
#' @noRd
complete_sites <- function(fit) {
  rows <- which(stats::complete.cases(fit$environment$raw))
  if (length(rows) == length(fit$populations)) {
    return(fit)
  }
  warn(
    "Populations that lack a variable get no offset: {name_some(fit$populations[-rows])}.",
    "bayescenv_warning_gaps"
  )
  fit$markers <- markers_at(fit$markers, rows)
  fit$populations <- fit$populations[rows]
  fit$environment <- environment_at(fit$environment, rows)
  if (length(rows) < fewest_structure_populations) {
    abort_env(c("Too few populations have every variable.", i = "Scan fewer variables."))
  }
  check_env_values(fit$environment$raw, "fit")
  fit
}

#' The sites of `genomic_offset()`
#' @return A list: their `names`; the matrices `from` and `new`, with the columns of the scan's
#'   variables; the sampled `populations` that they are (integer, or `NA`); and the `tables` that
#'   were given, in their order.
#' @noRd
offset_sites <- function(fit, new_env, from) {
  raw <- fit$environment$raw
  sampled <- as.matrix(raw)
  start <- if (!is.null(from)) site_table(from, "from", raw)
  is_named <- if (is.null(from)) has_population_names(fit) else has_row_names(start)
  names <- if (is.null(from)) fit$populations else rownames(start)
  sites <- list(populations = names, named_populations = is_named)
  sites$given <- if (is.null(from)) fit[["given_populations"]]
  new <- site_table(new_env, "new_env", raw, if (is.null(from)) sites)
  new <- rows_for_sites(new, sites, "new_env", if (is.null(from)) "fit" else "from")
  values <- list(
    from = if (is.null(from)) sampled else site_values(start, "from", raw),
    new = site_values(new, "new_env", raw)
  )
  check_own_axes(new_env, values$new, sampled)
  if (is.null(from) && anyNA(values$new)) {
    abort_env(c(
      "{.arg new_env} is missing {name_some(colnames(sampled)[colSums(is.na(values$new)) > 0])} for
       population {name_some(names[rowSums(is.na(values$new)) > 0])}.",
      i = "Fill the values in."
    ))
  }
  # A row of `from` with a population's name and environment is that population.
  rows <- match(
    names,
    if (is_named || is.null(from)) fit$populations else seq_along(fit$populations)
  )
  is_same <- rowSums(abs(values$from - sampled[rows, , drop = FALSE]) > 1e-9 * abs(values$from)) ==
    0
  c(
    sites["named_populations"],
    values,
    list(given = sites[["given"]]),
    list(names = names, populations = ifelse(is_same, rows, NA), tables = list(new, start))
  )
}

has_population_names <- function(fit) {
  fit$markers$named_populations || !identical(fit$populations, fit$markers$populations)
}

#' The environment `x`, as from `env_table()`
#' @param raw The scan's variables.
#' @param sites `NULL`, or a list of the `populations` that it describes and `named_populations`.
#' @noRd
site_table <- function(x, arg, raw, sites = NULL) {
  table <- env_table(x, arg, if (ncol(raw) == 1L) names(raw) else "env", "all", sites)
  table[] <- lapply(table, raw_values)
  table
}

#' The rows of the data frame `table` that belong to the `sites`, in their order
#' @param arg,owner Strings: the arguments that gave `table` and the sites.
#' @noRd
rows_for_sites <- function(table, sites, arg, owner) {
  names <- sites$populations
  rows <- match_all_names(
    names,
    if (has_row_names(table)) rownames(table),
    sites$named_populations,
    arg,
    owner,
    "Correct the names. For other places than the sampled ones, give {.arg from} as well.",
    "bayescenv_error_env"
  )
  if (is.null(rows)) {
    # The table may have rows for the sites that the scan left out.
    given <- if (nrow(table) == length(sites[["given"]])) sites[["given"]] else names
    if (nrow(table) != length(given)) {
      abort_env(c(
        "{.arg {arg}} has {count_of(nrow(table), 'row')}, and {.arg {owner}} has
         {count_of(length(names), 'site')}.",
        i = "Give a row for each, in the same order or with their names."
      ))
    }
    if (sites$named_populations || has_row_names(table)) {
      inform("Matched {.arg {arg}} to {.arg {owner}} by position, since one of them has no names.")
    }
    rows <- match(names, given)
  }
  table[rows, , drop = FALSE]
}

#' The matrix of a `table`'s values of the scan's variables `raw`, with `NA` for what is not finite
#' @noRd
site_values <- function(table, arg, raw) {
  sources <- attr(raw, "sources")
  wanted <- if (is.null(sources)) {
    names(raw)
  } else {
    ifelse(names(raw) %in% names(table), names(raw), sources$variable)
  }
  columns <- match_names(wanted, names(table))
  if (anyNA(columns)) {
    abort_env(c(
      "{.arg {arg}} lacks a variable of the scan: {name_some(unique(wanted[is.na(columns)]))}.",
      x = "It has {name_some(names(table))}.",
      i = "Name them alike. If one does not change, give its present values."
    ))
  }
  column <- function(k) {
    values <- table[[columns[k]]]
    level <- c(sources$level[k], NA)[1L]
    if (is.factor(values)) {
      check_levels(values, sources$known[[k]], wanted[k], arg)
      return(as.double(values == level))
    }
    if (!is.na(level) && !(wanted[k] == names(raw)[k] && all(values %in% c(0, 1, NA)))) {
      check_levels(factor(values), sources$known[[k]], wanted[k], arg)
      return(as.double(values == level))
    }
    replace(as.double(values), !is.finite(values), NA)
  }
  `colnames<-`(do.call(cbind, lapply(seq_along(raw), column)), names(raw))
}

#' Refuse a factor of `values` with levels that are not among the `known` ones of a `variable`
#' @noRd
check_levels <- function(values, known, variable, arg) {
  unknown <- setdiff(as.character(values), c(known, NA))
  if (length(unknown) > 0L) {
    abort_env(c(
      "Variable {name_some(variable)} of {.arg {arg}} holds {name_some(unknown, 3L)}, where the scan
       had {if (is.null(known)) 'numbers' else name_some(known)}.",
      i = "Give it as it was given to the scan."
    ))
  }
}

#' Refuse a `new_env` that has principal axes of its own, whose `values` no longer show its change
#' @noRd
check_own_axes <- function(new_env, values, sampled) {
  is_centred <- all(abs(colMeans(values)) < 1e-8 * apply(sampled, 2L, stats::sd))
  if (
    inherits(new_env, "bayescenv_pca") &&
      isTRUE(is_centred) &&
      !isTRUE(all.equal(sort(values), sort(sampled)))
  ) {
    abort_env(c(
      "{.arg new_env} has principal axes of its own, which are not those that were scanned.",
      i = "Put it on the scanned axes with {.code predict(axes, new_env)}."
    ))
  }
}

#' The two columns of coordinates of the `sites` as a list, or `NULL` if there are none
#' @noRd
offset_coordinates <- function(coordinates, sites) {
  if (is.null(coordinates)) {
    return(Find(length, lapply(sites$tables, coordinate_columns)))
  }
  if (!is.data.frame(coordinates) && !is.matrix(coordinates)) {
    abort_argument(coordinates, "coordinates", "a data frame or matrix")
  }
  sites$populations <- sites$names
  table <- env_table(
    coordinates,
    "coordinates",
    "coordinates",
    "all",
    sites[c("populations", "named_populations")]
  )
  columns <- coordinate_columns(rows_for_sites(table, sites, "coordinates", "new_env"))
  if (is.null(columns)) {
    abort_env(c(
      "{.arg coordinates} has the columns {name_some(names(table))}.",
      i = "Call two numeric ones {.val longitude} and {.val latitude}, or {.val x} and {.val y}."
    ))
  }
  columns
}
