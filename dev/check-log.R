# Used by dev/check: R CMD check exits with success after warnings and notes, and we may not.

#' The entries of the log file `path` that a release may not have, as strings
check_faults <- function(path) {
  lines <- readLines(path)
  if (!any(startsWith(lines, "Status: "))) {
    return("The check did not finish.")
  }
  lines <- lines[!startsWith(lines, "Status: ")]
  entries <- split(lines, cumsum(startsWith(lines, "* ")))
  # The verdict ends an entry's first line or, after tests and examples, stands on a later one.
  flagged <- Filter(function(entry) any(grepl("(^|[].]) (NOTE|WARNING|ERROR)$", entry)), entries)
  vapply(Filter(Negate(is_expected_note), flagged), paste, "", collapse = "\n", USE.NAMES = FALSE)
}

#' Whether the lines `entry` only note a new submission or the size of the compiled library
is_expected_note <- function(entry) {
  expected <- if (grepl("CRAN incoming feasibility .* NOTE$", entry[1L])) {
    "^(Maintainer: .*|New submission|)$"
  } else if (grepl("installed package size .* NOTE$", entry[1L])) {
    "^ *(installed size is|sub-directories of|libs )"
  }
  if (is.null(expected)) {
    return(FALSE)
  }
  details <- entry[-1L]
  # The size note also lists every other folder over 1 MB; alone they must stay under its 5 MB.
  is_folder <- grepl("^    \\S+ +[0-9.]+Mb$", details) & !grepl(expected, details)
  megabytes <- as.numeric(sub(".* ([0-9.]+)Mb$", "\\1", details[is_folder]))
  sum(megabytes) < 5 && all(grepl(expected, details[!is_folder]))
}

judge_check <- function(path) {
  faults <- check_faults(path)
  if (length(faults) > 0L) {
    writeLines(c("", "A release may not have these:", faults))
    quit(status = 1L)
  }
}
