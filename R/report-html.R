# The pieces of a page. Every string that is not this package's own goes through `html_text()`.

# Longer text is cut, so that one odd name cannot swell a table.
longest_cell <- 200L

#' The character vector `text`, as HTML that shows just that text
#' @param most Integer: the characters that are kept.
#' @noRd
html_text <- function(text, most = 5000L) {
  text <- iconv(enc2utf8(as.character(text)), "UTF-8", "UTF-8", sub = "byte")
  text <- ifelse(nchar(text) > most, paste0(substr(text, 1L, most), "\u2026"), text)
  codes <- c("&" = "&amp;", "<" = "&lt;", ">" = "&gt;", "\"" = "&quot;", "'" = "&#39;")
  for (mark in names(codes)) {
    text <- gsub(mark, codes[[mark]], text, fixed = TRUE)
  }
  # Control characters, and the marks that would turn the text around them from right to left.
  gsub("[\u0001-\u0008\u000b-\u001f\u007f\u202a-\u202e\u2066-\u2069]", "\ufffd", text)
}

#' An element called the string `name` for each of the character vector `text`
#' @noRd
html_tag <- function(name, text, class = NULL) {
  attribute <- if (is.null(class)) "" else sprintf(" class=\"%s\"", class)
  sprintf("<%s%s>%s</%s>", name, attribute, html_text(text), name)
}

#' One paragraph of the strings in `...`
#' @noRd
html_paragraph <- function(..., class = NULL) {
  html_tag("p", sentences(...), class)
}

html_list <- function(items, class = NULL) {
  if (length(items) > 0L) c("<ul>", html_tag("li", items, class), "</ul>")
}

#' The lines of `html`, folded away under the string `title`
#' @noRd
html_details <- function(title, html) {
  if (length(html) > 0L) c("<details>", html_tag("summary", title), html, "</details>")
}

#' A data frame `table`, which a click on a column's name sorts
#' @param most Integer: the rows that are shown.
#' @param id String or `NULL`.
#' @noRd
html_table <- function(table, most = 2000L, id = NULL) {
  rows <- nrow(table)
  if (!isTRUE(rows > 0L)) {
    return(NULL)
  }
  if (!is.null(table[["variable"]]) && is_placeholder(table$variable)) {
    table$variable <- NULL
  }
  # Wide tables get fewer rows, which bounds the size of the page.
  table <- utils::head(table, min(most, 30000L %/% ncol(table)))
  cells <- do.call(paste0, unname(lapply(table, html_cells)))
  kinds <- ifelse(vapply(table, is.numeric, NA), " class=\"number\"", "")
  heads <- sprintf("<th%s><button>%s</button></th>", kinds, html_text(names(table), longest_cell))
  c(
    paste0("<div class=\"scroll\"><table", if (!is.null(id)) sprintf(" id=\"%s\"", id), ">"),
    paste0("<thead><tr>", paste(heads, collapse = ""), "</tr></thead><tbody>"),
    paste0("<tr>", cells, "</tr>"),
    "</tbody></table></div>",
    if (rows > nrow(table)) {
      html_paragraph(
        "The first",
        big_number(nrow(table)),
        "of",
        big_number(rows),
        "rows.",
        class = "note"
      )
    }
  )
}

html_cells <- function(column) {
  if (!is.numeric(column)) {
    text <- if (is.logical(column)) ifelse(column, "yes", "no") else as.character(column)
    return(sprintf("<td>%s</td>", html_text(replace(text, is.na(text), ""), longest_cell)))
  }
  rlang::local_options(OutDec = ".")
  is_whole <- all(column == round(column), na.rm = TRUE) | abs(column) >= 1000
  text <- ifelse(is_whole & abs(column) < 1e15, big_number(column), sprintf("%.3g", column))
  values <- sprintf("%.8g", as.double(column))
  ifelse(is.na(column), "<td></td>", sprintf("<td data-v=\"%s\">%s</td>", values, text))
}

#' A ggplot `figure` as an image within the page, over the strings in `...`
#' @param height Number: in inches, for a width of 9.
#' @noRd
html_figure <- function(figure, ..., height = 4) {
  force(figure)
  file <- tempfile(fileext = ".png")
  on.exit(unlink(file))
  draw_png(figure, file, height)
  caption <- html_text(sentences(...))
  c(
    sprintf(
      "<figure><img alt=\"%s\" src=\"data:image/png;base64,%s\">",
      sub("[.:] .*", "", caption),
      base64enc::base64encode(file)
    ),
    sprintf("<figcaption>%s</figcaption></figure>", caption)
  )
}

draw_png <- function(figure, file, height) {
  before <- grDevices::dev.cur()
  # A device takes its file's name as a format.
  settings <- list(
    gsub("%", "%%", file, fixed = TRUE),
    width = 9,
    height = height,
    units = "in",
    res = 120
  )
  do.call(grDevices::png, c(settings, if (capabilities("cairo")) list(type = "cairo")))
  on.exit({
    grDevices::dev.off()
    if (before > 1L) grDevices::dev.set(before)
  })
  print(figure)
}

#' A whole page
#' @param title String.
#' @param lead Character: the HTML above the contents.
#' @param sections A list of character vectors of HTML, by their headings. Empty ones are left out.
#' @noRd
html_page <- function(title, lead, sections) {
  sections <- Filter(length, sections)
  ids <- gsub(" ", "-", tolower(names(sections)))
  asset <- function(name) {
    readLines(system.file("report", name, package = "bayescenv", mustWork = TRUE))
  }
  section <- function(id, heading, html) {
    c(sprintf("<section id=\"%s\">", id), html_tag("h2", heading), html, "</section>")
  }
  c(
    "<!DOCTYPE html>",
    "<html lang=\"en\"><head><meta charset=\"utf-8\">",
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">",
    paste(
      "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:;",
      "style-src 'unsafe-inline'; script-src 'unsafe-inline'\">"
    ),
    html_tag("title", title),
    c("<style>", asset("report.css"), "</style></head><body>"),
    html_tag("h1", title),
    lead,
    c("<nav>", sprintf("<a href=\"#%s\">%s</a>", ids, names(sections)), "</nav>"),
    unlist(Map(section, ids, names(sections), sections), use.names = FALSE),
    c("<script>", asset("sort.js"), "</script></body></html>")
  )
}
