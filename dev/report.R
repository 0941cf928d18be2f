#' Print a data frame `table` in Markdown, under a `title`
report <- function(title, table) {
  cell <- function(x) {
    if (!is.numeric(x)) {
      return(x)
    }
    ifelse(is.na(x), "", trimws(formatC(signif(x, 3L), 3L, format = "fg", big.mark = ",")))
  }
  row <- function(...) paste0("| ", paste(..., sep = " | "), " |")
  header <- function(cells) do.call(row, as.list(cells))
  writeLines(c(
    "",
    paste("##", title),
    "",
    header(names(table)),
    header(rep("---", length(table))),
    do.call(row, unname(lapply(table, cell)))
  ))
}
