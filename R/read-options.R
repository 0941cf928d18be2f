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
  header = NULL
) {
  unless_auto <- function(x, choices, arg) {
    if (check_choice(x, c("auto", choices), arg) != "auto") x
  }
  most <- size_limit("ploidy")
  list(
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
#' The first file settles them, and later ones must hold the same samples, in any order.
#' @noRd
find_groups <- function(options, samples, input) {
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
    abort_input(
      input,
      NULL,
      "Its samples are not those of {.file {first$input$file}}{unshared(samples, first$samples)}.",
      "Files that are read together hold other loci of the same samples. Join VCFs of different
       samples with {.code bcftools merge}."
    )
  }
  replace(first$groups, "of_sample", list(first$groups$of_sample[places]))
}

#' The names that only one of two lists of samples has, as the end of a sentence
#' @noRd
unshared <- function(one, other) {
  names <- c(setdiff(one$names, other$names), setdiff(other$names, one$names))
  if (length(names) > 0L) paste("; only one has", name_some(names, 4L)) else ""
}

#' The `misfit` of a reading (see `new_reading()`) that gives these `samples`
#' @noRd
samples_misfit <- function(options, samples, input) {
  force(samples)
  function() {
    pop_misfit(options$pop, function() assign_populations(options$pop, samples, input, options))
  }
}
