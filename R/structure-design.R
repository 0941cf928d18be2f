# From tables of variables to the numeric vectors that the test for clines takes.

#' A data frame `table` with its columns as they were before any differentiation
#' @noRd
undifferentiated <- function(table, arg) {
  if (any(vapply(table, is_differentiation, NA))) {
    inform(
      "A cline has a direction, so the variables are used as they were before differentiation."
    )
    table[] <- lapply(table, raw_values)
    check_env_values(table, arg, gaps = TRUE)
  }
  table
}

#' A data frame `table` with each factor as columns of 0 and 1
#'
#' Of two levels, the second is set against the first. Of more, each is set against the rest.
#' @return The data frame, with the logical attribute `"contrast"` for each column. Its attribute
#'   `"sources"` has each column's `variable` and, for a factor, its `level` among those `known`.
#' @noRd
contrast_columns <- function(table) {
  contrasts <- function(column, name) {
    if (!is.factor(column)) {
      return(stats::setNames(list(column), name))
    }
    levels <- if (nlevels(column) == 2L) levels(column)[2L] else levels(column)
    names <- if (nlevels(column) == 2L) name else paste0(name, ": ", levels)
    stats::setNames(lapply(levels, function(level) as.double(column == level)), names)
  }
  parts <- Map(contrasts, table, names(table))
  columns <- do.call(c, unname(parts))
  names(columns) <- make.unique(names(columns), "_")
  known <- rep(unname(lapply(table, levels)), lengths(parts))
  places <- sequence(lengths(parts)) + (lengths(known) == 2L)
  structure(
    list2DF(columns),
    sources = list(
      variable = rep(names(table), lengths(parts)),
      level = unlist(Map(function(known, place) c(known, NA_character_)[place], known, places)),
      known = known
    ),
    row.names = rownames(table),
    contrast = rep(vapply(table, is.factor, NA, USE.NAMES = FALSE), lengths(parts))
  )
}

#' The designs (see R/structure-engine.R) of a cline scan
#' @param variables The result of `contrast_columns()`.
#' @param covariates Another such, or `NULL`.
#' @param joint Logical: do the variables compete?
#' @param shape String: that argument of `cline_scan()`.
#' @noRd
cline_designs <- function(variables, covariates, joint, shape = "linear") {
  values <- Map(
    function(x, is_contrast) if (is_contrast) x else standard_scores(x),
    variables,
    attr(variables, "contrast")
  )
  held <- list()
  free <- identity
  if (!is.null(covariates)) {
    fit <- qr(cbind(1, vapply(covariates, standard_scores, double(nrow(covariates)))))
    check_room(fit$rank - 1L, nrow(variables))
    held <- unname(as.list(as.data.frame(qr.Q(fit)[, 2:fit$rank, drop = FALSE])))
    free <- function(x) qr.resid(fit, x)
    Map(check_left, lapply(values, free), values, names(values))
  }
  values <- if (shape == "any") lapply(values, variable_shapes, free) else lapply(values, free)
  groups <- if (joint) list(values) else lapply(values, list)
  lapply(unname(groups), cline_design, covariates = held)
}

check_room <- function(covariates, populations) {
  if (populations - covariates < fewest_structure_populations) {
    abort_env(c(
      "{populations} populations leave no room for a test beside {covariates} covariate{?s}.",
      i = "Give at most {populations - fewest_structure_populations}. A factor counts for one less
           than its levels."
    ))
  }
}

#' Stop if the covariates leave no `rest` of the numeric `values` of a `variable`
#' @noRd
check_left <- function(rest, values, variable) {
  if (stats::sd(rest) < 1e-6 * stats::sd(values)) {
    abort_env(c(
      "The covariates leave nothing of {name_some(variable)} to test.",
      i = "Take it out of {.arg env}, or what repeats it out of {.arg covariates}."
    ))
  }
}

#' Warn if some of individuals' `variables`, from `contrast_columns()`, have a value for each of a
#' few sites. Outliers among so few sites are told from clines better once the sites are samples.
#' @noRd
warn_of_few_sites <- function(variables) {
  values <- lengths(lapply(variables, unique))
  few <- which(values > 2L & values <= min(12L, nrow(variables) / 5))[1L]
  if (!is.na(few)) {
    warn(
      c(
        "{name_some(names(variables)[few])} has only {values[[few]]} values among
         {big_number(nrow(variables))} individuals, as if it was measured by site.",
        i = "Loci that merely differ between so few sites can then pass for clines. Group the
             samples by site with {.arg pop}, and scan again."
      ),
      "bayescenv_warning_design"
    )
  }
}
