#' Read the results of BayeScEnv or BayeScan
#'
#' Reads the `_fst.txt` file of either C++ program, or of [write_results()], for this package's
#' plots and [candidates()].
#'
#' @param file A string: the file's path.
#' @param markers Markers, or `NULL`: the data that were scanned. Each row gets the name and
#'   position of the locus that its index points to.
#' @param index A string: what the file's first column holds where the loci's names are numbers.
#'   `"place"` is a locus's place in `markers`, as after [write_markers()]. `"name"` is its name, as
#'   in the files of [write_results()] and for markers read from the program's own input. `"auto"`
#'   takes the one that fits, and stops if both do.
#' @return A data frame of class `bayescenv_results`, with those columns of
#'   [as.data.frame.bayescenv_fit()] that the file has. Its variable is called `"env"` for BayeScEnv
#'   and `"none"` for BayeScan.
#' @examples
#' prefix <- tempfile()
#' write_results(bayescan(coastal$markers, method = "quadrature", threads = 2), prefix)
#' results <- read_results(paste0(prefix, "_fst.txt"), coastal$markers)
#' plot(results, type = "fst")
#' @export
read_results <- function(file, markers = NULL, index = c("auto", "place", "name")) {
  index <- check_choice(index, c("auto", "place", "name"))
  cells <- read_table(new_input(file))
  text <- table_text(cells)
  header <- fold_header(text[1L, ])
  layouts <- list(
    env = c(
      pep_env = "pepg",
      q_env = "qvalg",
      g = "g",
      pep_locus = "pepalpha",
      q_locus = "qvalalpha",
      alpha = "alpha",
      fst = "fst"
    ),
    none = c(prob_locus = "prob", q_locus = "qval", alpha = "alpha", fst = "fst")
  )
  variable <- names(Filter(function(layout) all(layout %in% header[-1L]), layouts))[1L]
  if (is.na(variable) || nrow(text) < 2L) {
    abort_input(
      cells$input,
      cells$lines[1L],
      "This is not the header of a {.file _fst.txt} file with results.",
      "Give the file that BayeScEnv or BayeScan 2.1 wrote, with each row's index first."
    )
  }
  body <- text[-1L, c(1L, match(layouts[[variable]], header)), drop = FALSE]
  body[grepl("^-?(nan|1[.]#)", body, ignore.case = TRUE)] <- "NA"
  values <- parse_numbers(body, NULL, " ", function(cell, problem, cure) {
    line <- cells$lines[row(body)[cell] + 1L]
    abort_input(cells$input, line, paste("It holds {name_some(body[cell])},", problem), cure)
  })
  columns <- stats::setNames(split(values, col(body)), c("index", names(layouts[[variable]])))
  table <- c(
    list(variable = rep(variable, nrow(body))),
    indexed_loci(columns$index, markers, cells, index)
  )
  structure(
    list2DF(c(table, model_columns(columns[-1L]))),
    class = c("bayescenv_results", "data.frame")
  )
}

#' The `locus`, and perhaps `chrom` and `pos`, that each numeric `index` points to
#' @param meaning String: `index` in `read_results()`.
#' @noRd
indexed_loci <- function(index, markers, cells, meaning) {
  if (is.null(markers)) {
    return(list(locus = label_text(index)))
  }
  markers <- as_markers(markers)
  readings <- list(
    name = match(index, locus_indices(markers)),
    place = match(index, seq_along(markers$loci))
  )
  places <- readings[[if (meaning == "auto") index_meaning(readings, markers, cells) else meaning]]
  if (anyNA(places)) {
    abort_input(
      cells$input,
      cells$lines[-1L][is.na(places)][1L],
      "{.arg markers} has no locus number {index[is.na(places)][1L]}.",
      "Give the markers from which the program's input was written."
    )
  }
  Filter(
    length,
    list(locus = markers$loci[places], chrom = markers$chrom[places], pos = markers$pos[places])
  )
}

#' The name of the one of the `readings` (a list of places among the `markers`) that fits the file
#' @noRd
index_meaning <- function(readings, markers, cells) {
  # A scan of these markers has a row for each locus, in order.
  is_whole <- vapply(readings, identical, NA, seq_along(markers$loci))
  unknown <- vapply(readings, function(places) sum(is.na(places)), 0)
  if (any(is_whole)) {
    return(names(which.max(is_whole)))
  }
  if (all(unknown == 0) && !identical(readings$name, readings$place)) {
    abort_input(
      cells$input,
      NULL,
      "Its indices could be the loci's places in {.arg markers} or their names, which are numbers.",
      "Give {.code index = \"place\"} if {.fn write_markers} wrote the program's input, or else
       {.code index = \"name\"}."
    )
  }
  names(which.min(unknown))
}

#' Put the probabilities of all models before the list of `columns` that a file has
#' @noRd
model_columns <- function(columns) {
  if (is.null(columns$pep_env)) {
    rest <- 1 - columns$prob_locus
    return(c(list(prob_neutral = rest), columns[1L], list(pep_locus = rest), columns[-1L]))
  }
  c(
    list(
      prob_neutral = pmax(columns$pep_env + columns$pep_locus - 1, 0),
      prob_env = 1 - columns$pep_env,
      prob_locus = 1 - columns$pep_locus
    ),
    columns[c("pep_env", "q_env", "pep_locus", "q_locus", "g", "alpha", "fst")]
  )
}
