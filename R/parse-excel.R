is_excel <- function(input) {
  start <- remember(input, "bytes", first_bytes(input, 2000L))
  in_workbook <- length(grepRaw(
    "\\[Content_Types\\]|xl/(_rels|work|draw|theme|styles|shared)|_rels/[.]rels|docProps/",
    start
  )) >
    0L
  starts_with_bytes(start, "d0cf11e0") || starts_with_bytes(start, "504b0304") && in_workbook
}

#' Call the function `read` on an `input`; for a workbook, on the sheet that it can read
#'
#' That is the sheet that was asked for, else the first, else the only other one that can be read.
#' @noRd
read_some_sheet <- function(input, read) {
  sheets <- if (is.null(input$sheet) && is_excel(input)) {
    tryCatch(readxl::excel_sheets(input$file), error = function(error) NULL)
  }
  if (length(sheets) < 2L) {
    return(read(input))
  }
  at <- function(sheet) {
    remember(
      input,
      paste("sheet", sheet),
      new_input(input$file, NULL, "file", NULL, sheet, input$skip)
    )
  }
  failure <- function(sheet) {
    quiet <- function() suppressWarnings(suppressMessages(read(at(sheet))))
    tryCatch(is.null(quiet()), bayescenv_error = identity)
  }
  first <- failure(sheets[1L])
  others <- if (!isFALSE(first)) Filter(function(sheet) isFALSE(failure(sheet)), sheets[-1L])
  if (length(others) > 1L) {
    abort_input(
      input,
      NULL,
      "Its first sheet holds no table of data, and several others do: {name_some(others)}.",
      "Give {.arg sheet}."
    )
  }
  sheet <- c(others, sheets)[1L]
  inform("Read sheet {name_some(sheet)}, of {name_some(sheets)}; {.arg sheet} can name another.")
  read(at(sheet))
}

excel_cells <- function(input) {
  remember(input, "sheet", read_excel_sheet(input))
}

read_excel_sheet <- function(input) {
  if (!requireNamespace("readxl", quietly = TRUE)) {
    abort_input(input, NULL, "Excel files need the readxl package.", "Install it, or save as CSV.")
  }
  # Each cell keeps its type, since as text a date would pass for a number.
  table <- tryCatch(
    readxl::read_excel(
      input$file,
      input$sheet,
      range = readxl::cell_limits(c(1L, 1L)),
      col_names = FALSE,
      col_types = "list",
      .name_repair = "minimal",
      progress = FALSE
    ),
    error = function(error) {
      abort_input(input, NULL, "{conditionMessage(error)}", "Check {.arg sheet}, or save as CSV.")
    }
  )
  if (length(table) == 0L) {
    abort_input(input, NULL, "The sheet is empty.", "Check {.arg sheet}.")
  }
  as_text <- function(cell) if (is.na(cell)) "" else as.character(cell)
  text <- matrix(vapply(unlist(table, FALSE), as_text, ""), ncol(table), byrow = TRUE)
  rows <- which(colSums(text != "") > 0L)
  words <- unique(c("", text))
  new_cells(words, match(text[, rows], words), rep(nrow(text), length(rows)), rows, input)
}
