# The arguments that only some formats take. Each format lists its own in `marker_formats()`.

# Giving one of these to a format that lacks it shows a mistake about the data, and is an error.
strict_arguments <- c(
  "notation",
  "sample_rows",
  "header",
  "sample_size",
  "depth",
  "min_depth",
  "likelihoods"
)

#' Refuse or warn of any argument that the format's `reader` would ignore
#' @noRd
check_applies <- function(reader, options, input) {
  open <- c("notation", "sample_rows", "header", "sample_size", "depth", "rows", "label_columns")
  has_map <- is.data.frame(options$pop) || is_path(options$pop, 1L)
  given <- c(
    lengths(options[c(open, "missing", if (!has_map) c("pop_column", "sample_column"))]) > 0L,
    lengths(input[c("sep", "skip")]) > 0L,
    sheet = length(input$sheet) > 0L && input$sheet != 1L && !is_excel(input),
    min_depth = options$min_depth > 1L && is.null(options$pool_size) && !"depth" %in% reader$takes,
    likelihoods = options$likelihoods,
    pass_only = options$pass_only,
    threshold = options$threshold != 0.1
  )
  idle <- setdiff(names(which(given)), reader$takes)
  refused <- intersect(idle, strict_arguments)
  if (length(refused) > 0L) {
    problem <- "{.arg {refused}} {?does/do} not apply to {reader$name}."
    cure <- "Leave {cli::qty(refused)}{?it/them} out, or check {.arg format}."
    abort_input(input, NULL, problem, cure)
  }
  warn_ignored(idle, reader$name)
}

#' @param idle Character: the names of arguments, if any.
#' @param format String: the format's name.
#' @noRd
warn_ignored <- function(idle, format) {
  if (length(idle) > 0L) {
    warn(
      "{.arg {idle}} {?does/do} not apply to {format}, and {cli::qty(idle)}{?was/were} ignored.",
      "bayescenv_warning_argument"
    )
  }
}

#' The `markers` that a `reader` gave, at the ploidy that the `options` ask for if they can have it
#' @noRd
settle_ploidy <- function(markers, reader, options) {
  seen <- if (traits_of(markers$type)$unit == "genes") attr(markers, "ploidy")
  if (is.null(options$ploidy) || options$ploidy %in% seen) {
    return(markers)
  }
  if (length(seen) == 0L) {
    warn_ignored(setdiff("ploidy", reader$takes), reader$name)
    return(markers)
  }
  mixed <- if (options$ploidy == 1L) heterozygote_counts(markers)
  if (is.null(mixed) || any(mixed > 0L)) {
    warn(
      c(
        "{.code ploidy = {options$ploidy}} was ignored: the genotypes are {describe_ploidy(seen)}.",
        i = if (!is.null(mixed)) {
          "{big_number(sum(colSums(mixed)))} of them are heterozygous. If those are errors in
           haploids, set them to missing first."
        }
      ),
      "bayescenv_warning_argument"
    )
    return(markers)
  }
  halved <- counts_at(markers) %/% 2L
  markers[c("counts", "genes", "heterozygotes")] <- list(
    if (is.raw(markers$counts)) pack_counts(halved) else halved,
    markers$genes %/% 2L,
    NULL
  )
  structure(markers, ploidy = 1L)
}
