#' Read environmental variables
#'
#' Reads a table of sites as a spreadsheet or another program saved it.
#'
#' @section Layouts:
#' * **A header, and a row a population.** The populations are in the column headed `population`,
#'   `pop`, `site` or the like, or else in the first column of text. Other text that tells
#'   them apart, such as their codes, is kept, and a scan takes whichever has the markers'
#'   names. Row numbers are dropped. Remaining text is set aside with a message, unless
#'   `categorical = TRUE`. A column with a word among its numbers stays text, with a warning, and is
#'   an error only in a scan that uses it.
#' * **A row an individual.** Rows that share a population are averaged. For a file without that
#'   column, such as LEA's `.env`, give `pop`.
#' * **A row a variable**, as in BayPass and the one-line file of the C++ BayeScEnv, with or without
#'   a label first. A table without a header is read this way if it is wider than it is long, and a
#'   message says which way was taken.
#'   If the populations' names head the columns, the scan turns the table.
#'
#' A raster's code for no data, such as -9999 far from all the other values, is taken as missing,
#' with a warning. A site with no value of a variable is left out of that variable's scan.
#'
#' Separators (comma, semicolon, tab, spaces), decimal commas, line ends, UTF-8 and UTF-16, titles,
#' `#` comments and empty rows are all worked out from the file. Excel files need readxl.
#'
#' @param file A string: the path of a text file, gzipped or not, or of an Excel file.
#' @param ... Not used.
#' @param pop `NULL`; or the name of the column that holds the populations; or each row's
#'   population, as a vector or as the path of a file with one a line.
#' @param variables `NULL`; or the variables' names, as a character vector or as the path of a file
#'   with one a line.
#' @param rows A string: what each row is, `"populations"` (or individuals) or `"variables"`.
#'   `"auto"` works it out.
#' @param sep A string or `NULL`: the separator, with `" "` for runs of spaces and tabs.
#' @param decimal `"."`, `","` or `NULL`: the decimal mark, where values such as `1,250` leave it in
#'   doubt.
#' @param encoding A string or `NULL`: the code page of a file that is not Unicode. `NULL` takes
#'   Windows-1252, with a message.
#' @param sheet A name or number: the sheet of an Excel file. If it is not given and the first
#'   sheet holds no data, the only other one that does is read.
#' @param categorical Logical: keep the columns of text, such as a habitat or a soil type, as
#'   factors? [cline_scan()] can test them.
#' @param missing Numbers, strings or `NULL`: the codes for a missing value, besides blanks, `NA`
#'   and the like. `NULL` looks for codes such as -9999; `NA_real_` takes every number as it stands.
#' @param header Logical or `NULL`: does a table's first row name its columns? `NULL` works it out.
#' @param skip A whole number or `NULL`: the lines of title above a table. `NULL` works it out.
#' @param individuals Logical: is each row an individual, for markers that were read with
#'   `individuals = TRUE`? The rows are then named by sample if the file has such a column, and are
#'   not averaged by population.
#' @return A data frame of numeric columns, and perhaps factors, with a row a population, named
#'   if the file names them. Any other names that it gives them come last, as text.
#' @examples
#' read_env(system.file("extdata", "coastal-sites.csv", package = "bayescenv"))
#' @export
read_env <- function(
  file,
  ...,
  pop = NULL,
  variables = NULL,
  rows = c("auto", "populations", "variables"),
  sep = NULL,
  decimal = NULL,
  encoding = NULL,
  sheet = 1,
  categorical = FALSE,
  missing = NULL,
  header = NULL,
  skip = NULL,
  individuals = FALSE
) {
  check_dots_unused(...)
  check_flag(categorical)
  rows <- check_choice(rows, c("auto", "populations", "variables"))
  if (!is.null(decimal)) {
    check_choice(decimal, c(".", ","))
  }
  options <- list(
    decimal = decimal,
    categorical = categorical,
    individuals = check_flag(individuals),
    missing = check_missing_codes(missing)
  )
  options["header"] <- list(if (!is.null(header)) check_flag(header))
  input <- new_input(file, encoding, "file", sep, if (!base::missing(sheet)) sheet, skip)
  read_some_sheet(input, function(input) read_sites(input, rows, pop, variables, options))
}

read_sites <- function(input, rows, pop, variables, options) {
  cells <- read_table(input)
  table <- orient_env(cells, rows, pop, options$header)
  label <- population_column(table, pop)
  sites <- NULL
  if (options$individuals && is.null(pop)) {
    sites <- label
    label <- individual_column(table, label)
  }
  populations <- if (is.na(label)) given_names(pop, nrow(table$text)) else table$text[, label]
  chosen <- setdiff(seq_along(table$header), c(label, sites, row_number_column(table)))
  aliases <- if (is.null(pop) && !options$categorical) alias_columns(table, chosen, populations)
  columns <- env_columns(table, setdiff(chosen, aliases), populations, cells, options)
  if (!is.null(variables)) {
    names(columns) <- new_names(variables, names(columns), any(table$header != ""), "file")
  }
  if (is.null(populations)) {
    return(list2DF(columns))
  }
  blank <- which(is_missing_word(populations) & populations != "NA")[1L]
  if (!is.na(blank)) {
    problem <- "The row has no population name."
    abort_input(cells$input, table$lines[blank, 1L], problem, "Name it, or delete the row.")
  }
  result <- by_population(columns, populations, "file")
  headers <- replace(table$header[aliases], table$header[aliases] == "", "name")
  headers <- make.unique(c(names(result), headers), "_")[-seq_along(result)]
  result[headers] <- lapply(aliases, function(k) table$text[!duplicated(name_text(populations)), k])
  result
}

#' The leading columns of `table` that hold the row numbers of R or pandas
#' @noRd
row_number_column <- function(table) {
  is_filler <- grepl(filler_pattern, table$header)
  numbers <- function(k) {
    text <- table$text[, k]
    # R's rows keep their numbers when others are dropped. A column called X may be a variable.
    is_counter <- table$header[k] != "X" || counts_rows(as_number(text))
    all(grepl("^[0-9]+$", text)) && !anyDuplicated(text) && is_counter
  }
  # They come before the names, so a table of one variable keeps it.
  if (!all(is_filler)) Filter(numbers, which(cumsum(!is_filler) == 0L))
}

#' Whether a `column` holds words, and not numbers with a stray word among them
#' @noRd
is_text_column <- function(column) {
  is.character(column) && mean(is_number_like(column[!is.na(column)])) < 0.5
}

#' Those of the `chosen` columns of `table` that may be other names of its rows' `populations`
#' @noRd
alias_columns <- function(table, chosen, populations) {
  groups <- function(labels) match(name_text(labels), name_text(labels))
  is_alias <- function(k) {
    text <- table$text[, k]
    is_text_column(text) &&
      !any(is_missing_word(text) & text != "NA") &&
      identical(groups(text), groups(populations))
  }
  aliases <- Filter(is_alias, chosen)
  if (length(aliases) < length(chosen)) aliases
}

#' The `cells` with a row a population or individual
#' @return A list: the body's `text` and the `lines` that it came from (matrices), and the `header`,
#'   which is blank where the file has none.
#' @noRd
orient_env <- function(cells, rows, pop, header) {
  text <- table_text(cells)
  lines <- array(cells$lines, dim(text))
  if (rows == "auto") {
    rows <- guess_env_rows(text, cells$input, pop, c(header, has_header(text))[1L])
  }
  if (rows == "variables") {
    text <- t(text)
    lines <- t(lines)
  }
  if (!c(header, has_header(text))[1L]) {
    return(list(text = text, lines = lines, header = character(ncol(text))))
  }
  list(text = text[-1L, , drop = FALSE], lines = lines[-1L, , drop = FALSE], header = text[1L, ])
}

#' Whether the first row of the character matrix `text` names its columns
#' @noRd
has_header <- function(text) {
  if (nrow(text) < 2L) {
    return(FALSE)
  }
  numeric <- array(is_number_like(text), dim(text))
  over_numbers <- colMeans(numeric[-1L, , drop = FALSE]) > 0.5
  is_word <- !numeric[1L, ] & !is_missing_word(text[1L, ])
  text[1L, 1L] == "" ||
    fold_header(text[1L, 1L]) %in% population_headers ||
    any(is_word[over_numbers]) && sum(is_word[over_numbers]) >= sum(numeric[1L, ]) ||
    !any(numeric)
}

guess_env_rows <- function(text, input, pop, is_headed) {
  if (is_headed) {
    return(
      if (fold_header(text[1L, 1L]) %in% c("variable", "variables")) "variables" else "populations"
    )
  }
  labelled <- !any(is_number_like(text[, 1L]))
  columns <- ncol(text) - labelled
  if (nrow(text) == 1L) {
    return("variables")
  }
  if (columns <= 1L || labelled && anyDuplicated(text[, 1L])) {
    return("populations")
  }
  fits <- c(populations = nrow(text), variables = columns) == count_names(pop)
  if (sum(fits) == 1L) {
    return(names(which(fits)))
  }
  if (columns == nrow(text)) {
    abort_input(
      input,
      NULL,
      "The table is square and has no header, so its rows could be either thing.",
      "Give {.code rows = \"populations\"} or {.code rows = \"variables\"}."
    )
  }
  rows <- if (columns > nrow(text)) "variables" else "populations"
  inform(
    "{.file {input$file}} has no header; took its {nrow(text)} rows as {rows}. If they are not,
          give {.arg rows}."
  )
  rows
}

#' The index of the column of `table` that names its individuals, or `NA`
#' @param label The result of `population_column()`, which may be that column too.
#' @noRd
individual_column <- function(table, label) {
  is_distinct <- apply(table$text, 2L, anyDuplicated) == 0L
  is_text <- apply(table$text, 2L, function(x) !any(is_number_like(x)))
  headed <- find_column(table$header, sample_headers)
  others <- c(label, which(is_text), find_column(table$header, synonyms("family")))
  c(stats::na.omit(headed), intersect(others, which(is_distinct)), NA)[1L]
}

#' The index of the column of `table` that names the populations, or `NA`
#' @noRd
population_column <- function(table, pop) {
  if (!is.null(pop)) {
    return(if (rlang::is_string(pop)) match_names(pop, table$header) else NA)
  }
  is_distinct_text <- apply(table$text, 2L, function(x) {
    !any(is_number_like(x)) && !anyDuplicated(x)
  })
  named <- c(
    find_column(table$header, synonyms("population")),
    which(suggests_population(table$header) & is_distinct_text),
    find_column(table$header, synonyms("group", "individual"))
  )
  if (!all(is.na(named))) {
    return(named[!is.na(named)][1L])
  }
  has_header <- any(table$header != "")
  is_text <- apply(table$text, 2L, function(x) !any(is_number_like(x)) && !all(is_missing_word(x)))
  first <- table$text[, 1L]
  # Names such as "12", "13" and "14b" are no variable with a stray word.
  is_text[1L] <- is_text[1L] ||
    has_header && table$header[1L] == "" ||
    ncol(table$text) > 1L && mean(is_number_like(first) | is_missing_word(first)) <= 0.5
  column <- which(is_text)[1L]
  if (!is.na(column) && column > 1L) {
    inform("Took the populations from column {column}; {.arg pop} can name another.")
  }
  column
}
