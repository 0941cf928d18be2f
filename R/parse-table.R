# Tables as people save them: any separator, titles, comments, empty rows and columns, or Excel.

#' A file's first lines that are not blank, for telling its layout. Long ones are cut short, and a
#' spreadsheet's cells have tabs between them.
#' @param most Integer, up to 2,000.
#' @noRd
read_head <- function(input, most = 100L) {
  lines <- remember(input, "head", {
    if (is_excel(input)) {
      cells <- excel_cells(input)
      rows <- utils::head(seq_along(cells$starts), 100L)
      vapply(rows, function(row) paste(cell_row(cells, row), collapse = "\t"), "")
    } else {
      read_lines(input, 2000L, 4000000L)
    }
  })
  if (length(lines) == 0L) {
    abort_input(input, NULL, "The file is empty.", "Check that it was saved or copied whole.")
  }
  utils::head(lines, most)
}

#' The cells of a spreadsheet, or of a text whose separator is `sep` or, if `NULL`, is worked out
#' @return Cells (see `read_cells()`) with their `sep`.
#' @noRd
read_sheet <- function(input, sep = input$sep) {
  if (is_excel(input)) {
    return(excel_cells(input))
  }
  if (is.null(sep)) {
    sep <- guess_separator(input)
  }
  c(read_cells(input, sep), sep = sep)
}

#' Read a table
#'
#' @param sep A string or `NULL` to work it out.
#' @param ragged Logical: allow rows that end early?
#' @return Cells (see `read_cells()`) without titles and comments, with the table's `width`, its
#'   `sep`, and `short_header`: whether the first row lacks its first value, as R writes it.
#' @noRd
read_table <- function(input, sep = input$sep, ragged = FALSE) {
  cells <- read_sheet(input, sep)
  cells <- if (is.null(input$skip)) {
    drop_titles(drop_comments(cells))
  } else {
    drop_comments(keep_rows(cells, cells$lines > input$skip))
  }
  cells <- drop_totals(cells)
  filled <- filled_widths(cells)
  width <- max(filled[1L], if (length(filled) > 1L) most_common(filled[-1L]), if (ragged) filled)
  cells$short_header <- length(filled) > 1L && cells$widths[1L] == width - 1L && !ragged
  faulty <- filled > width | (cells$widths < width & !ragged)
  faulty[1L] <- faulty[1L] && !cells$short_header
  if (any(faulty)) {
    abort_ragged(cells, which(faulty)[1L], width)
  }
  cells$width <- width
  cells
}

#' The separator that splits most of a text's first lines into equally many values
#' @noRd
guess_separator <- function(input) {
  remember(input, "separator", best_separator(read_head(input), input))
}

best_separator <- function(lines, input) {
  if (grepl("^sep=.$", lines[1L])) {
    return(substring(lines[1L], 5L))
  }
  lines <- gsub("\"[^\"]*\"", "x", lines[!grepl("^(#|```)", lines, perl = TRUE)], perl = TRUE)
  if (length(lines) == 0L) {
    return(" ")
  }
  # Scaffolds are given names such as Sc9_12;HRSCAF=40.
  lines <- gsub("(?<=[0-9]);(?=[A-Za-z]+=[0-9])", "", lines, perl = TRUE)
  occurrences <- function(sep) nchar(lines) - nchar(gsub(sep, "", lines, fixed = TRUE))
  counts <- lapply(stats::setNames(nm = c("\t", ";", ",")), occurrences)
  counts[[" "]] <- count_spaced(lines) - 1L
  # Where every comma lies within a number, as in "1,5 2,25", the commas are decimal marks.
  rest <- gsub("(?<![^ \t;])[-+]?[0-9.]+,[0-9]+(?![^ \t;])", "", lines, perl = TRUE)
  if (!any(grepl(",", rest, fixed = TRUE))) {
    if (all(counts[[","]] > 0L & rest == "")) {
      abort_input(
        input,
        NULL,
        "The comma in {name_some(lines[1L])} may be a decimal mark or a separator.",
        "Give {.code sep = \" \"} for the first, or {.code sep = \",\"} for the second."
      )
    }
    counts[[","]] <- NULL
  }
  # The first lines may be titles, or a header that is one short, so they count for less.
  weights <- pmin(seq_along(lines), 3)
  agreement <- vapply(
    counts,
    function(count) {
      usual <- most_common(rev(count))
      (usual > 0L) * sum(weights[count == usual]) / sum(weights)
    },
    0
  )
  # A separator on every line is meant as one even if a row is ragged, though tabs also pad columns.
  everywhere <- vapply(counts[names(counts) != " "], function(count) all(count > 0L), NA)
  if (any(everywhere[-1L]) || everywhere[[1L]] && agreement[[" "]] < 1) {
    agreement[[" "]] <- 0
  }
  only_numbers <- !any(grepl("[^-+0-9.,eE \t]", lines, perl = TRUE)) && agreement[[" "]] == 1
  if (max(agreement) > 0 && !only_numbers) names(which.max(agreement)) else " "
}

#' How many values each of the `lines` has between runs of spaces and tabs
#' @noRd
count_spaced <- function(lines) {
  count <- function(line) {
    is_value <- charToRaw(line) > as.raw(32L)
    sum(is_value > c(FALSE, is_value[-length(is_value)]))
  }
  vapply(lines, count, 0L, USE.NAMES = FALSE)
}

#' Each row's width without its trailing blanks
#' @noRd
filled_widths <- function(cells) {
  widths <- cells$widths
  open <- seq_along(widths)
  while (length(open) > 0L) {
    last <- cells$words[cells$codes[cells$starts[open] + widths[open] - 1]]
    open <- open[last == "" & widths[open] > 1L]
    widths[open] <- widths[open] - 1L
  }
  widths
}

#' Drop rows that start with `#`, unless one is the header
#' @noRd
drop_comments <- function(cells) {
  first <- cell_column(cells, 1L)
  is_comment <- startsWith(first, "#") & first != "#N/A"
  is_comment <- is_comment | startsWith(first, "```")
  is_comment[1L] <- is_comment[1L] || grepl("^sep=.?$", first[1L])
  if (!any(is_comment)) {
    return(cells)
  }
  filled <- filled_widths(cells)
  # A name such as "#12" starts a row of full width; a comment seldom has just that many words.
  is_row <- grepl("^#([^ #]| \\[1\\])", first) & filled %in% most_common(filled[!is_comment])
  keep_rows(cells, !is_comment | is_row | all(is_comment))
}

#' Drop lines of text above the header, and say so
#' @noRd
drop_titles <- function(cells) {
  rows <- length(cells$widths)
  width <- most_common(rev(filled_widths(cells)[max(1L, rows - 50L):rows]))
  titles <- 0L
  while (titles < min(rows - 1L, 20L) && is_title(cells, titles + 1L, width)) {
    titles <- titles + 1L
  }
  if (titles == 0L) {
    return(cells)
  }
  inform("Skipped {titles} line{?s} of title in {.file {cells$input$file}}.")
  keep_rows(cells, -seq_len(titles))
}

#' Drop a spreadsheet's last rows of totals and means, and say so
#' @noRd
drop_totals <- function(cells) {
  first <- cell_column(cells, 1L)
  last <- tolower(utils::tail(first, 10L))
  is_total <- rev(cumsum(!rev(grepl("^(grand )?(totals?|sum|mean|average):?$", last))) == 0L)
  is_total <- c(logical(length(first) - length(last)), is_total)
  if (!any(is_total[-1L])) {
    return(cells)
  }
  inform("Skipped {name_some(first[is_total])} at the end of {.file {cells$input$file}}.")
  keep_rows(cells, !is_total)
}

#' Whether a `row` of `cells` is a title above a table of `width` columns
#' @noRd
is_title <- function(cells, row, width) {
  text <- cell_row(cells, row)
  words <- sum(text != "")
  has_numbers <- function(row) any(is_number_like(utils::head(cell_row(cells, row), 1000L)))
  above_header <- !has_numbers(row + 1L) && has_numbers(length(cells$widths))
  if (mean(is_number_like(utils::head(text[text != ""], 1000L))) >= 0.5) {
    return(FALSE)
  }
  if (words == 1L && text[1L] != "" && width > 1L) {
    return(width > 2L || length(text) > 1L || !has_numbers(row + 1L))
  }
  above_header && words != width || identical(cells$sep, " ") && !words %in% (width - 0:1)
}

#' A small table's `cells` as a character matrix, without the columns that are blank throughout
#' @noRd
table_text <- function(cells) {
  text <- grid_text(row_grid(cells, seq_len(cells$width)))
  text[col(text) > cells$widths] <- ""
  if (cells$short_header) {
    text[1L, ] <- c("", text[1L, -cells$width])
  }
  text[, colSums(text != "") > 0L, drop = FALSE]
}

#' The grid of a table's `cells` under its header, which names the columns
#' @noRd
headed_grid <- function(cells) {
  header <- c(if (cells$short_header) "", cell_row(cells, 1L))[seq_len(cells$width)]
  row_grid(keep_rows(cells, -1L), seq_len(cells$width), header)
}

#' The cells of a file of labels and numbers, which may have commas or semicolons between them
#' @noRd
read_numbers <- function(input) {
  cells <- read_cells(input, number_separator(input))
  # Each row may end in a separator.
  ends <- cells$codes[cells$starts + cells$widths - 1]
  cells$widths <- cells$widths - all(cells$words[ends] == "")
  cells
}

number_separator <- function(input) {
  # The end of a line is past its labels.
  line <- utils::tail(read_head(input, 5L), 1L)
  line <- sub("^.*[A-Za-z]\\S*[ \t]", "", substring(line, nchar(line) - 200L))
  marks <- c(";", ",")
  c(input$sep[input$sep != "\t"], marks[vapply(marks, grepl, NA, line, fixed = TRUE)], " ")[1L]
}
