#' Each sample's population
#'
#' @param pop What the user gave (see `read_markers()`), or `NULL`.
#' @param samples A list: their `count`, their `names` (or `NULL`) with a list of any `aliases`, and
#'   the `populations` that their file or object gives them (or `NULL`), with their `order` if it
#'   is not the usual one.
#' @param input The samples' source, for messages.
#' @param columns As in `map_from_table()`, and whether the samples are `individuals` apart.
#' @return A list: `of_sample` (integer, 0 for samples that are left out), and the populations'
#'   `names`. If the source only numbers them, those are `NULL`, and there may be `prefixes` (see
#'   `new_markers()`). The `samples` have their names, if any, as `pop` spells them.
#' @noRd
assign_populations <- function(pop, samples, input, columns = list()) {
  if (isTRUE(columns$individuals)) {
    columns$individuals <- FALSE
    groups <- if (!is.null(pop)) assign_populations(pop, samples, input, columns)
    return(individual_groups(samples, groups))
  }
  if (is.null(pop)) {
    return(own_populations(samples, input))
  }
  map <- resolve_map(pop, samples, input, columns)
  pop <- map$pop
  samples["names"] <- list(map$names)
  if (!is.atomic(pop) || length(dim(pop)) > 1L) {
    abort_argument(pop, "pop", "a file's path, a data frame or a vector")
  }
  order <- population_order(pop)
  if (renames_populations(pop, samples)) {
    pop <- rename_own_populations(pop, samples)
  } else if (!is.null(names(pop)) && !is.null(samples$names)) {
    pop <- match_samples(pop, samples$names)
  } else {
    pop <- in_sample_order(pop, samples)
    if (is.null(samples$names) && (map$is_table || !is.null(names(pop)))) {
      inform("Matched {.arg pop} to the samples by position, since they have no names.")
    }
    samples["names"] <- list(Find(length, list(samples$names, distinct_names(map$labels))))
  }
  group_samples(pop, order, samples)
}

#' The user's `pop` as a vector
#' @return As `map_from_table()`.
#' @noRd
resolve_map <- function(pop, samples, input, columns) {
  if (is_path(pop, samples$count)) {
    return(read_some_sheet(new_input(pop, input$encoding), function(input) {
      map_from_table(read_population_map(input, samples, columns), samples, columns, input)
    }))
  }
  if (is.data.frame(pop)) {
    return(map_from_table(pop, samples, columns, list(arg = "pop")))
  }
  spellings <- c(sample_spellings(samples), list(NULL))
  found <- vapply(spellings, function(names) count_matches(unique(names), names(pop)), 0L)
  list(pop = pop, names = spellings[[which.max(found)]], labels = names(pop), is_table = FALSE)
}

own_populations <- function(samples, input) {
  pop <- samples$populations
  if (is.null(pop)) {
    abort_input(
      input,
      NULL,
      "It does not say which population each sample is from.",
      paste(
        "Give {.arg pop}: a population for each of its {samples$count} samples, as a map file,",
        "a data frame or a vector. To keep them apart, give {.code individuals = TRUE}.",
        if (isTRUE(samples$may_be_pools)) "If they are pools, give {.arg pool_size}."
      )
    )
  }
  groups <- group_samples(pop, own_population_names(samples), samples)
  if (identical(groups$names, as.character(seq_along(groups$names)))) {
    groups$names <- NULL
    groups$prefixes <- shared_prefixes(samples$names, groups$of_sample)
  }
  groups
}

#' A factor's levels; else numbers in rising order, and names as they first appear
#' @noRd
population_order <- function(pop) {
  if (is.factor(pop)) {
    return(levels(pop))
  }
  labels <- unique(name_text(pop))
  numbers <- as_number(labels)
  if (anyNA(numbers[!is.na(labels)])) labels else labels[order(numbers)]
}

group_samples <- function(pop, order, samples) {
  labels <- name_text(c(label_text(order), label_text(pop)))
  pop <- labels[-seq_along(order)]
  names <- intersect(labels[seq_along(order)], pop[!is.na(pop)])
  if (length(names) == 0L) {
    abort(
      c(
        "No sample has a population: that column is empty.",
        i = "Fill it in, or give another {.arg pop}."
      ),
      "bayescenv_error_pop"
    )
  }
  if (length(names) > size_limit("populations")) {
    abort(
      c(
        "The samples fall into {big_number(length(names))} populations; the limit is
       {big_number(size_limit('populations'))}.",
        i = "Check {.arg pop}."
      ),
      "bayescenv_error_pop"
    )
  }
  if (anyNA(pop)) {
    labels <- if (is.null(samples$names)) seq_along(pop) else samples$names
    inform(
      "Left out {sum(is.na(pop))} of {length(pop)} samples, which have no population:
            {name_some(labels[is.na(pop)])}.",
      "bayescenv_message_samples"
    )
  }
  warn_if_alike(names)
  list(of_sample = match(pop, names, 0L), names = names, samples = samples$names)
}

#' The values of the named vector `map` for the character vector `names`
#' @noRd
match_samples <- function(map, names) {
  fail <- function(message) abort(message, "bayescenv_error_pop", parent.frame())
  keys <- name_text(names(map))
  values <- name_text(map)
  clashes <- unique(keys[!is.na(keys) & paste(values) != paste(values[match(keys, keys)])])
  if (length(clashes) > 0L) {
    fail(c(
      "{.arg pop} puts {name_some(clashes)} in two populations.",
      i = "List each sample once."
    ))
  }
  if (anyDuplicated(names)) {
    fail(c(
      "Several samples are called {name_some(unique(names[duplicated(names)]))}.",
      i = "Rename them, or give {.arg pop} as an unnamed vector in the samples' order."
    ))
  }
  values <- values[!duplicated(keys)]
  keys <- unique(keys)
  rows <- pair_names(names, keys, "pop")
  if (all(is.na(rows))) {
    fail(c(
      "{.arg pop} lists none of the samples.",
      x = "The samples are {name_some(names, 4L)}; {.arg pop} lists {name_some(keys, 4L)}.",
      i = "Its first column must hold the samples' names, and its second their populations."
    ))
  }
  absent <- keys[!seq_along(keys) %in% rows]
  if (length(absent) > 0L) {
    inform(
      "{length(absent)} sample{?s} in {.arg pop} {cli::qty(length(absent))}{?has/have} no genotypes:
            {name_some(absent)}.",
      "bayescenv_message_samples"
    )
  }
  values[rows]
}

#' Why the user's `pop` cannot describe the `samples`, or `NULL` if it can or there is none
#' @param assign A function that does what `pop` is for.
#' @noRd
pop_misfit <- function(pop, assign) {
  if (is.null(pop)) {
    return(NULL)
  }
  fits <- function() !is.null(suppressWarnings(suppressMessages(assign())))
  if (!tryCatch(fits(), bayescenv_error_pop = function(error) FALSE)) "`pop` does not fit that"
}

#' The populations that the source gives its `samples`, in their order
#' @noRd
own_population_names <- function(samples) {
  own <- if (is.null(samples$order)) population_order(samples$populations) else samples$order
  intersect(own, setdiff(name_text(samples$populations), NA))
}

#' Whether the vector `pop` gives new names to the source's populations, and not one to each sample
#' @noRd
renames_populations <- function(pop, samples) {
  own <- own_population_names(samples)
  if (length(own) == 0L) {
    return(FALSE)
  }
  by_sample <- count_matches(samples$names, names(pop))
  # Samples and populations may both be numbered from 1.
  if (by_sample > length(own) || length(pop) == samples$count && length(own) < samples$count) {
    return(FALSE)
  }
  by_population <- count_matches(own, names(pop))
  if (by_sample + by_population > 0L) {
    return(by_population > by_sample || by_population == length(own) && length(pop) == length(own))
  }
  length(pop) == length(own) && length(pop) != samples$count
}

rename_own_populations <- function(pop, samples) {
  own <- own_population_names(samples)
  # A population that is renamed to NA is left out.
  text <- stats::setNames(replace(label_text(pop), is.na(pop), ""), names(pop))
  new_names(text, own, !are_numbers(own), "file", "pop")[match(name_text(samples$populations), own)]
}

#' A vector `pop` with a value for each sample
#' @noRd
in_sample_order <- function(pop, samples) {
  if (length(pop) != samples$count) {
    abort(
      c(
        "{.arg pop} has {length(pop)} value{?s}, but there are {samples$count} samples.",
        i = "Give a population for each sample, in order, or a map from the samples' names."
      ),
      "bayescenv_error_pop"
    )
  }
  pop
}
