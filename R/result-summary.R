#' Summarise a scan
#'
#' `print()` gives the outline of a scan. `summary()` adds what a methods section needs: the data,
#' priors, transformations, settings and convergence, and the candidates at several false discovery
#' rates. For [bayescenv()] both count the paper's candidates and the calibrated ones, and say when
#' structure can explain most of the first. For [bayescan()] it also sorts the significant loci by
#' the sign of alpha: positive for diversifying selection, negative for balancing or purifying
#' selection.
#'
#' @param object,x The result of a scan.
#' @param fdr Numbers from 0 to 1: the false discovery rates at which to count candidates.
#' @param top A whole number: how many of each variable's best candidates to list.
#' @param ... Not used.
#' @return `summary()` gives a list with the data frames `counts` (candidates by variable, kind and
#'   rate), `top`, `diagnostics` (a row a variable) and `notes` (the `level` and `text` of each
#'   warning and message that the scan gave). For [bayescenv()] and [bayescan()] its class is
#'   `summary.bayescenv_fit`, and it also has `convergence` (as in [glance()]) and `populations` (as
#'   from [population_fst()]).
#' @examples
#' fit <- bayescenv(coastal$markers, coastal$env, method = "quadrature", threads = 2)
#' summary(fit)
#' @name summary.bayescenv_fit
#' @aliases print.bayescenv_fit
#' @export
summary.bayescenv_scan <- function(object, fdr = c(0.01, 0.05, 0.1), top = 5, ...) {
  check_dots_unused(...)
  object <- as_scan(object)
  check_rates(fdr)
  table <- scan_table(object)
  test <- choose_test(object, NULL)
  lines <- description_lines(object)
  best <- best_rows(object, test, max(fdr), table)
  parts <- list(
    heading = c(lines$outline, lines$details),
    counts = count_candidates(table, scan_kinds(object, table), fdr),
    top = top_rows(best[c("variable", test$shown)], check_count(top)),
    verdict = lines$verdict,
    diagnostics = object$diagnostics,
    notes = object$notes,
    doubts = lines$doubts
  )
  structure(scan_summary(object, parts), class = paste0("summary.", utils::tail(class(object), 2L)))
}

check_rates <- function(fdr) {
  if (!is.numeric(fdr) || length(fdr) == 0L) {
    abort_argument(fdr, "fdr", "numbers from 0 to 1")
  }
  for (rate in fdr) {
    check_number(rate, 0, 1, "fdr")
  }
}

#' A row for each variable and kind, with the candidates at each of the numbers `fdr`
#' @param kinds A named list of q-values, one for each row of `table`.
#' @noRd
count_candidates <- function(table, kinds, fdr) {
  variable <- factor(table$variable, unique(table$variable))
  counts <- data.frame(
    variable = rep(levels(variable), each = length(kinds)),
    kind = rep(as.character(names(kinds)), nlevels(variable))
  )
  for (rate in fdr) {
    called <- lapply(kinds, function(q) tabulate(variable[which(q <= rate)], nlevels(variable)))
    counts[[paste("q <=", rate)]] <- as.integer(do.call(rbind, called))
  }
  counts
}

#' The first `most` rows of each variable in the data frame `table`
#' @noRd
top_rows <- function(table, most) {
  rank <- stats::ave(seq_len(nrow(table)), table$variable, FUN = seq_along)
  table <- table[rank <= most, , drop = FALSE]
  table[order(match(table$variable, unique(table$variable))), , drop = FALSE]
}

#' Lines that each have a name from the character vector `fields`, and then its value
#' @noRd
labelled_lines <- function(fields) {
  names <- rlang::names2(fields)
  labels <- ifelse(names == "", "", paste0(names, ":"))
  paste(formatC(labels, width = -12L), fields)
}

#' The `scan_description()` of a result `x`, with its `outline`, `details` and `verdict` as lines
#' @noRd
description_lines <- function(x) {
  words <- scan_description(x)
  left_out <- length(x$markers$loci) - length(x$fitted)
  data <- c(
    Data = if (!is.null(x$markers)) describe_markers(x$markers),
    if (left_out > 0L) paste(count_of(left_out, "locus", "loci"), "left out as uninformative")
  )
  software <- toString(c(sprintf("bayescenv %s", x$package_version), words$software))
  words$outline <- c(words$title, labelled_lines(c(data, words$outline)))
  words$details <- labelled_lines(c(words$details, Software = software))
  words$verdict <- if (!is.null(words$verdict)) labelled_lines(words$verdict) else character()
  words
}

#' Print a data frame `table` under a `title`, without the placeholder variable of `bayescan()`
#' @noRd
print_table <- function(title, table) {
  if (nrow(table) == 0L) {
    return(invisible())
  }
  if (is_placeholder(table$variable)) {
    table$variable <- NULL
  }
  doubles <- vapply(table, is.double, NA)
  table[doubles] <- lapply(table[doubles], formatC, digits = 3L, format = "g", flag = "#")
  cat("\n", title, "\n", sep = "")
  print(table, row.names = FALSE)
}

#' @rdname summary.bayescenv_fit
#' @export
print.bayescenv_scan <- function(x, ...) {
  scan <- as_scan(x)
  lines <- description_lines(scan)
  writeLines(c(lines$outline, lines$verdict))
  if (is.null(lines$instead)) {
    table <- scan_table(scan)
    print_table("Candidates:", count_candidates(table, scan_kinds(scan, table), 0.05))
    print_doubts(lines$doubts)
    writeLines(c("", "Next: candidates(), plot(), summary(), as.data.frame()", lines$hints))
  } else {
    writeLines(c("", lines$instead))
  }
  invisible(x)
}

#' Print the character vector `doubts` as paragraphs
#' @noRd
print_doubts <- function(doubts) {
  for (doubt in doubts) {
    writeLines(c("", strwrap(doubt, 80L)))
  }
}

#' @export
print.summary.bayescenv_scan <- function(x, ...) {
  writeLines(c(x$heading, x$verdict))
  fst <- x$populations$fst
  if (!is.null(fst)) {
    spread <- "%.3f on average over populations, from %.3f to %.3f"
    writeLines(labelled_lines(c("Neutral Fst" = sprintf(spread, mean(fst), min(fst), max(fst)))))
  }
  print_table("Candidates, by false discovery rate:", x$counts)
  print_doubts(x$doubts)
  print_table("Best candidates:", x$top)
  writeLines(c("", "How to cite: citation(\"bayescenv\")"))
  invisible(x)
}
