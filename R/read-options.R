# The `options` that every reader gets: the arguments of `read_markers()`, checked, with `NULL` for
# each that is left to detection.

notation_names <- c("dosage", "centred", "separated", "letters", "digits", "alleles", "counts")

reader_options <- function(
  pop = NULL,
  type = NULL,
  ploidy = NULL,
  label_columns = NULL,
  missing = NULL,
  pop_column = NULL,
  sample_column = NULL,
  rows = "auto",
  notation = "auto",
  sample_rows = NULL,
  header = NULL,
  sampling = sampling_options()
) {
  unless_auto <- function(x, choices, arg) {
    if (check_choice(x, c("auto", choices), arg) != "auto") x
  }
  most <- size_limit("ploidy")
  options <- list(
    pop = pop,
    type = if (!is.null(type)) {
      check_choice(check_string(type), c("codominant", "dominant"), "type")
    },
    ploidy = if (!is.null(ploidy)) check_count(ploidy, 1, most),
    label_columns = if (!is.null(label_columns)) check_count(label_columns, 0),
    missing = check_missing_codes(missing),
    pop_column = check_columns(pop_column),
    sample_column = check_columns(sample_column),
    rows = unless_auto(rows, c("samples", "loci"), "rows"),
    notation = unless_auto(notation, notation_names, "notation"),
    sample_rows = if (!is.null(sample_rows)) check_count(sample_rows, 1, most),
    header = if (!is.null(header)) check_flag(header),
    memo = new.env(parent = emptyenv())
  )
  c(options, sampling)
}

#' The options that say how the samples were taken and sequenced
#' @noRd
sampling_options <- function(
  individuals = FALSE,
  pool_size = NULL,
  error_rate = 0.001,
  min_depth = 1,
  max_depth = Inf,
  min_count = 0,
  sample_size = NULL,
  depth = NULL,
  likelihoods = FALSE
) {
  if (!is.null(depth) && !rlang::is_string(depth) && length(dim(depth)) != 2L) {
    abort_argument(depth, "depth", "a matrix, a data frame or the path of a table")
  }
  given <- c(
    individuals = check_flag(individuals),
    likelihoods = check_flag(likelihoods),
    pool_size = !is.null(pool_size),
    depth = !is.null(depth),
    sample_size = !is.null(sample_size)
  )
  check_one_design(given, c(1L, 1L, 2L, 2L, 3L))
  c(
    list(
      individuals = individuals,
      likelihoods = likelihoods,
      pool_size = pool_size,
      error_rate = check_error_rate(error_rate),
      sample_size = sample_size,
      depth = depth
    ),
    check_read_filters(min_depth, max_depth, min_count)
  )
}

#' Refuse arguments that are `given` (named logicals) together, but belong to different `designs`
#' @noRd
check_one_design <- function(given, designs) {
  clash <- names(given)[given][!duplicated(designs[given])]
  if (length(clash) > 1L) {
    abort(
      c("{.arg {clash}} describe different kinds of data.", i = "Give only the one that fits."),
      "bayescenv_error_argument"
    )
  }
}

check_columns <- function(x, arg = deparse(substitute(x))) {
  is_valid <- (is.character(x) || rlang::is_integerish(x)) && length(x) > 0L && !anyNA(x)
  if (!is.null(x) && !is_valid) {
    abort_argument(x, arg, "the names or the numbers of columns")
  }
  x
}

#' The `options` with values for those named in `...` that the user left open
#' @noRd
with_defaults <- function(options, ...) {
  defaults <- Filter(Negate(is.null), list(...))
  open <- Filter(function(name) is.null(options[[name]]), names(defaults))
  replace(options, open, defaults[open])
}

#' The groups (see `assign_populations()`) of the `samples` in one of the files that are being read
#'
#' The first file settles them, and later ones must hold the same samples, in any order. A caller
#' that wants no more than the samples leaves by the function `options$on_samples`.
#' @noRd
find_groups <- function(options, samples, input) {
  if (!is.null(options$on_samples)) {
    options$on_samples(samples)
  }
  first <- remember(options, "first", {
    list(
      samples = samples,
      input = input,
      groups = assign_populations(options$pop, samples, input, options)
    )
  })
  if (identical(samples, first$samples)) {
    return(first$groups)
  }
  places <- match(samples$names, first$samples$names)
  if (!identical(sort(places, na.last = TRUE), seq_len(first$samples$count))) {
    problem <- "Its samples are those of {.file {first$input$file}}, but cannot be paired by name."
    abort_input(input, NULL, problem, "Give each sample a name of its own, or keep their order.")
  }
  groups <- first$groups
  groups$sites <- groups$sites[cumsum(groups$of_sample > 0L)[places][groups$of_sample[places] > 0L]]
  replace(groups, c("of_sample", "samples"), list(groups$of_sample[places], groups$samples[places]))
}

#' The `misfit` of a reading (see `new_reading()`) that gives these `samples`
#' @noRd
samples_misfit <- function(options, samples, input) {
  force(samples)
  function() {
    pop_misfit(options$pop, function() assign_populations(options$pop, samples, input, options))
  }
}
