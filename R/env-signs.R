# Signs that a variable's numbers are not what they seem.

#' Whether each of the numeric `values` is a raster's code for no data, far from all the others
#' @noRd
is_no_data <- function(values) {
  nines <- grepl("^9{3,}([.]9+)?$", as.character(abs(values))) | values %in% c(-99, -99.9, -99.99)
  is_code <- nines |
    values %in% c(-32768, -32767, 32767, 65535, -2^31, 1 - 2^31) |
    is.finite(values) & abs(values) > 1e19
  others <- values[!is_code & is.finite(values)]
  if (!any(is_code) || length(others) < 2L) {
    return(logical(length(values)))
  }
  gap <- pmax(min(others) - values, values - max(others))
  # An altitude of 999 metres is no code, but one of -999 is.
  is_code &
    ifelse(
      values < 0 & min(others) >= 0 & values <= -999,
      TRUE,
      gap > ifelse(values < 0, 2, 5) * diff(range(others)) & gap > 0.5 * abs(values)
    )
}

#' Where the `values` of a `variable` hold codes for no data, in words; `NULL` if nowhere
#' @param populations Character or `NULL`: each value's population.
#' @noRd
describe_no_data <- function(values, variable, populations) {
  found <- if (is.numeric(values)) is_no_data(as.double(raw_values(values)))
  if (any(found)) {
    places <- if (is.null(populations)) {
      paste("row", toString(which(found), 40L))
    } else {
      name_some(unique(populations[found]))
    }
    code <- format(as.double(raw_values(values))[found][1L], digits = 7L)
    paste(
      "Variable",
      name_some(variable),
      "is",
      code,
      "for",
      paste0(places, ", which looks like a code for no data.")
    )
  }
}

#' The named list `columns` with `NA` for codes of no data, and a warning about each
#' @noRd
blank_no_data <- function(columns, populations) {
  for (variable in names(columns)) {
    sign <- describe_no_data(columns[[variable]], variable, populations)
    if (!is.null(sign)) {
      cure <- "It was taken as missing. If it is a true value, give {.code missing = NA_real_}."
      warn(c("{sign}", i = cure), "bayescenv_warning_env")
      columns[[variable]][is_no_data(columns[[variable]])] <- NA
    }
  }
  columns
}

warn_if_no_data <- function(columns, populations) {
  for (sign in unlist(Map(describe_no_data, columns, names(columns), list(populations)))) {
    cure <- "It would outweigh every true value. Fill the value in, or drop the population."
    warn(c("{sign}", i = cure), "bayescenv_warning_env")
  }
}

#' The distances of a numeric `variable`, unless its `values` are distances already
#'
#' The C++ BayeScEnv takes `abs(scale(x))`, whose squares add up to one less than their number.
#' Taking distances of those again would put the extremes beside the middle.
#' @noRd
differentiate_once <- function(values, variable) {
  count <- length(values)
  misfit <- min(abs(sum(values^2) / (count - 0:1) - 1))
  is_candidate <- count >= 4L && all(values >= 0) && any(values != round(values))
  cure <- "If they are distances, give
           {.code env_differentiation(env, reference = 0, scale = FALSE)};
           if not, {.code env_differentiation(env)}."
  if (is_candidate && misfit < 2e-4 && can_be_centred(values)) {
    inform(c(
      "{name_some(variable)} is a standardised distance already, and was used as it is.",
      i = cure
    ))
    return(differentiate(values, 0, FALSE))
  }
  is_scaled <- abs(stats::sd(values) - 1) < 1e-3 && min(values) < 0.5
  if (is_candidate && (misfit < 0.02 && can_be_centred(values) || is_scaled)) {
    sign <- "{name_some(variable)} may be a standardised distance already, yet its distance from its
             mean was taken."
    warn(c(sign, i = cure), "bayescenv_warning_env")
  }
  differentiate(values)
}

#' Whether some signs make the positive `values` add up to about 0. Many values always have some.
#' @noRd
can_be_centred <- function(values) {
  length(values) > 14L ||
    min(abs(Reduce(function(sums, x) c(sums + x, sums - x), values, 0))) <
      0.02 * sqrt(length(values))
}
