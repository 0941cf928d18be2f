is_excel <- function(input) {
  start <- first_bytes(input, 2000L)
  magic <- paste(start[1:4], collapse = "")
  in_workbook <- length(grepRaw("Content_Types|xl/|_rels/|docProps/", start)) > 0L
  magic == "d0cf11e0" || (magic == "504b0304" && in_workbook)
}

excel_cells <- function(input, sheet) {
  if (!rlang::is_string(sheet)) {
    check_count(sheet, 1)
  }
  if (!requireNamespace("readxl", quietly = TRUE)) {
    abort_input(input, NULL, "Excel files need the readxl package.", "Install it, or save as CSV.")
  }
  # Each cell keeps its type, since as text a date would pass for a number.
  table <- tryCatch(
    readxl::read_excel(
      input$file,
      sheet,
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
  as_text <- function(cell) if (is.na(cell)) "" else as.character(cell)
  text <- matrix(vapply(unlist(table, FALSE), as_text, ""), ncol(table), byrow = TRUE)
  rows <- which(colSums(text != "") > 0L)
  words <- unique(c("", text))
  new_cells(words, match(text[, rows], words), rep(nrow(text), length(rows)), rows, input)
}
