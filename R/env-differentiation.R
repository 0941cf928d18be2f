#' Environmental differentiation
#'
#' The model sees a variable only through each population's distance from a reference
#' environment: \eqn{E_j = |x_j - \mathrm{reference}| / \mathrm{sd}(x)}{E = |x - reference| /
#' sd(x)}. [bayescenv()] applies this function with its defaults. Call it yourself to choose
#' another reference, such as sea level for altitude, or to pass distances that you already have.
#'
#' The mean and standard deviation are those of the populations analysed: if [bayescenv()] uses
#' only some of the rows, it works them out again and says so. A missing value stays missing.
#'
#' @param x A numeric vector, matrix or data frame with a row a population. Names, row names that
#'   are text, or a column such as `population` or `site` name the populations; rows that share a
#'   population are averaged.
#' @param reference `"mean"` or a number in the variable's own units. For several variables, one
#'   value for all, one for each in order, or a named list or vector such as `list(altitude = 0)`,
#'   which leaves the others at their mean.
#' @param scale Logical: divide by the standard deviation? `reference = 0, scale = FALSE` takes
#'   absolute values and nothing more, as the C++ BayeScEnv does.
#' @return For a vector, a numeric vector of class `bayescenv_differentiation`, which remembers how
#'   it was made. Otherwise a data frame of such columns.
#' @examples
#' sites <- data.frame(
#'   population = c("coast", "plain", "hill", "peak"),
#'   altitude = c(0, 150, 900, 2400),
#'   temperature = c(16, 15, 11, 2)
#' )
#' env_differentiation(sites, reference = list(altitude = 0))
#' @export
env_differentiation <- function(x, reference = "mean", scale = TRUE) {
  check_flag(scale)
  table <- env_table(x, "x", variable_name(substitute(x)))
  table[] <- lapply(table, raw_values)
  check_env_values(table, "x", gaps = TRUE)
  table[] <- Map(differentiate, table, references_for(reference, names(table)), scale)
  if (length(dim(x)) == 2L) {
    return(table)
  }
  stats::setNames(table[[1L]], if (has_row_names(table)) rownames(table))
}

#' One reference, `"mean"` or a number, for each of the character vector `variables`
#' @noRd
references_for <- function(reference, variables) {
  wanted <- "\"mean\" or a number, once or for each variable"
  if (!is.vector(reference) || length(reference) == 0L) {
    abort_argument(reference, "reference", wanted)
  }
  given <- lapply(reference, function(value) {
    # c("mean", 0) turns its numbers into text.
    number <- if (rlang::is_string(value)) suppressWarnings(as.numeric(value)) else value
    if (identical(value, "mean")) {
      return(value)
    }
    if (is_number(number)) as.double(number) else abort_argument(value, "reference", wanted)
  })
  if (is.null(names(given))) {
    if (!length(given) %in% c(1L, length(variables))) {
      abort_argument(reference, "reference", wanted)
    }
    return(rep_len(given, length(variables)))
  }
  unknown <- setdiff(names(given), variables)
  if (length(unknown) > 0L) {
    abort_env(c(
      "{.arg reference} names no variable: {name_some(unknown)}.",
      i = "The variables are {name_some(variables)}."
    ))
  }
  replace(rep(list("mean"), length(variables)), match(names(given), variables), given)
}

#' The environment as a scan needs it
#'
#' @param table The result of `env_for_populations()`.
#' @return A list of three data frames: `raw` and `differentiation`, populations by variables, and
#'   `transforms`, with a row a variable.
#' @noRd
scan_environment <- function(table) {
  known <- lapply(table, function(column) which(!is.na(column)))
  columns <- Map(differentiate_analysed, Map(`[`, table, known), names(table))
  spread <- function(values, rows) replace(rep(NA_real_, nrow(table)), rows, as.double(values))
  transforms <- lapply(columns, function(column) list2DF(attr(column, "transform")))
  transforms <- do.call(rbind, unname(transforms))
  raw <- differentiation <- table
  raw[] <- Map(spread, lapply(columns, raw_values), known)
  differentiation[] <- Map(spread, columns, known)
  for (variable in names(table)) {
    check_differentiation(as.double(columns[[variable]]), variable)
  }
  list(
    raw = raw,
    differentiation = differentiation,
    transforms = cbind(variable = names(table), transforms)
  )
}

#' The differentiation of one numeric `column` over just the populations that it holds
#' @noRd
differentiate_analysed <- function(column, variable) {
  if (!is_differentiation(column)) {
    return(differentiate_once(column, variable))
  }
  values <- as.double(column)
  # Distances that the user has changed, or that no longer vary, are taken as they stand.
  if (!isTRUE(all.equal(values, distance_from_reference(column))) || is_constant(values)) {
    return(differentiate(values, 0, FALSE))
  }
  was <- attr(column, "transform")
  again <- differentiate(
    raw_values(column),
    if (was$about_mean) "mean" else was$reference,
    was$scaled
  )
  if (!isTRUE(all.equal(values, as.double(again)))) {
    inform("Standardised {name_some(variable)} again, over the populations analysed.")
  }
  again
}

# A standardised variable stays under sqrt(populations), and in practice under this.
largest_usual_distance <- 10

largest_allowed_distance <- 1e6

#' Check the numeric `distances` of one `variable`
#' @noRd
check_differentiation <- function(distances, variable) {
  if (is_constant(distances)) {
    abort_env(c(
      "Variable {name_some(variable)} has the same differentiation, {signif(distances[1L], 3)}, in
       every population, so its effect g cannot be told from the locus effect alpha.",
      i = "This happens with two populations, or two equal groups, about their mean.",
      i = "Measure from one of them with {.code env_differentiation(x, reference = )}, or use
           {.fn bayescan}."
    ))
  }
  cure <- "Use {.code env_differentiation(x, scale = TRUE)}, with a reference near the data."
  largest <- max(distances)
  found <- "The differentiation of {name_some(variable)} reaches {signif(largest, 3)}"
  if (!(largest <= largest_allowed_distance)) {
    abort_env(c(paste0(found, "; the limit is {big_number(largest_allowed_distance)}."), i = cure))
  }
  if (largest > largest_usual_distance) {
    warn(
      c(paste0(found, ", so it is not standardised and the prior of g means little."), i = cure),
      "bayescenv_warning_scale"
    )
  }
}
