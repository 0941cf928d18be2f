library(bayescenv)

bench_directory <- ".build/bench"
dir.create(bench_directory, showWarnings = FALSE, recursive = TRUE)

#' The median `cpu` and `wall` seconds of calling the function `run`, and its last `value`
#' @param times A whole number: how often to call it.
measure <- function(run, times = 3L) {
  value <- NULL
  seconds <- replicate(times, {
    used <- system.time(value <<- suppressMessages(run()))
    c(cpu = sum(used[-3L]), wall = used[[3L]])
  })
  c(as.list(apply(seconds, 1L, stats::median)), list(value = value))
}

#' Call the function `run` on the list `arguments` in a new R process
#' @return Its `value`, and the process's `peak` resident memory in MB (`NA` except on Linux).
measure_apart <- function(run, arguments = list()) {
  callr::r(function(run, arguments) {
    library(bayescenv)
    value <- suppressMessages(do.call(run, arguments))
    status <- if (file.exists("/proc/self/status")) readLines("/proc/self/status")
    peak <- as.numeric(gsub("[^0-9]", "", grep("^VmHWM", status, value = TRUE)))[1L]
    list(value = value, peak = peak * 1024 / 1e6)
  }, list(run, arguments))
}

#' Print a data frame `table` in Markdown, under a `title`
report <- function(title, table) {
  cell <- function(x) {
    if (!is.numeric(x)) return(x)
    ifelse(is.na(x), "", trimws(formatC(signif(x, 3L), 3L, format = "fg", big.mark = ",")))
  }
  row <- function(...) paste0("| ", paste(..., sep = " | "), " |")
  header <- function(cells) do.call(row, as.list(cells))
  writeLines(c(
    "", paste("##", title), "", header(names(table)), header(rep("---", length(table))),
    do.call(row, unname(lapply(table, cell)))
  ))
}
