#' Groups (see `assign_populations()`) in which each sample is its own population
#'
#' @param samples As in `assign_populations()`.
#' @param groups The groups that the user's `pop` makes, or `NULL`. They choose the samples, and
#'   become their `sites`.
#' @return The groups, and whether their names `are_numbered` by a program and so mean little.
#' @noRd
individual_groups <- function(samples, groups) {
  if (is.null(groups)) {
    kept <- rep(TRUE, samples$count)
    sites <- if (!is.null(samples$populations)) name_text(samples$populations)
  } else {
    kept <- groups$of_sample > 0L
    sites <- groups$names[groups$of_sample]
  }
  if (sum(kept) > size_limit("populations")) {
    abort(
      c(
        "There are {big_number(sum(kept))} individuals; the limit is
         {big_number(size_limit('populations'))}.",
        i = "Choose some with {.arg pop}, or group them into populations."
      ),
      "bayescenv_error_pop"
    )
  }
  spellings <- Filter(length, c(list(groups$samples, samples$names), samples$aliases))
  choices <- c(lapply(spellings, function(x) name_text(x)[kept]), if (length(groups)) list(sites))
  names <- Find(function(names) !anyNA(names) && !anyDuplicated(names), choices)
  if (is.null(names) && length(spellings) > 0L) {
    inform(
      "The samples' names are blank or repeat, so they were numbered in their order. {.arg pop} can
       name them."
    )
  }
  list(
    of_sample = cumsum(kept) * kept,
    names = names,
    samples = if (!is.null(names)) replace(character(length(kept)), kept, names),
    sites = if (!identical(sites, names)) sites,
    are_numbered = isTRUE(samples$are_numbered)
  )
}
