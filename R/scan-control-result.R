# What a negative control says of itself. `x` is the result of `negative_control()`.

# The shares of the runs of one kind that may give as many candidates as the real variable, and any
# at all. Real genomes hold selected loci, which some made-up variables find.
control_limits <- list(as_many = 0.1, any = 0.25)

#' Whether `x` still has the rows, columns and attributes that it was made with
#' @noRd
is_whole_control <- function(x) {
  identical(ncol(attr(x, "values")), nrow(x)) &&
    all(c("variable", "kind", "run", "candidates") %in% names(x))
}

check_negative_control <- function(x, arg = deparse(substitute(x))) {
  check_class(x, "bayescenv_negative_control", "negative_control", arg)
  if (!is_whole_control(x)) {
    abort(
      c(
        "{.arg {arg}} has lost or gained rows or columns.",
        i = "Give the result of {.fn negative_control} as it was."
      ),
      "bayescenv_error_argument"
    )
  }
  x
}

# A part of a control is only a table, so `head()` and `subset()` show rows.
#' @export
`[.bayescenv_negative_control` <- function(x, ...) {
  x <- list2DF(lapply(x, identity))
  x[...]
}

#' A row for each variable and kind
#' @noRd
control_table <- function(x) {
  table <- unique(x[c("variable", "kind")])
  row <- function(variable, kind) {
    counts <- x$candidates[x$variable == variable & x$kind == kind]
    real <- attr(x, "real")[[variable]]
    data.frame(
      variable,
      "real candidates" = real,
      control = kind,
      runs = length(counts),
      "with any" = sum(counts > 0L),
      "with as many" = if (real > 0L) sum(counts >= real) else NA_integer_,
      most = max(counts),
      check.names = FALSE
    )
  }
  do.call(rbind, unname(Map(row, table$variable, table$kind)))
}

#' Each variable's verdict, by name: `"empty"`, `"unsafe"`, `"noisy"` or `"clear"`
#' @noRd
control_verdicts <- function(x) {
  table <- control_table(x)
  real <- attr(x, "real")
  exceeds <- function(column, limit) {
    # One run of several is not often.
    allowed <- pmax(limit * table$runs, table$runs > 2L)
    names(real) %in% table$variable[which(table[[column]] > allowed)]
  }
  verdicts <- stats::setNames(rep("clear", length(real)), names(real))
  verdicts[exceeds("with any", control_limits$any)] <- "noisy"
  verdicts[exceeds("with as many", control_limits$as_many)] <- "unsafe"
  replace(verdicts, real == 0L, "empty")
}

#' Whether each made-up variable is alike to the real one that it stands in for
#' @noRd
resembles_real <- function(x) {
  real <- attr(x, "scan")$values
  correlation <- function(k) {
    stats::cor(standard_scores(attr(x, "values")[, k]), standard_scores(real[, x$variable[k]]))
  }
  abs(vapply(seq_len(nrow(x)), correlation, 0)) >= alike_correlation
}

#' Paragraphs that say what to conclude, and what to do next. Each is named by its verdict, if any.
#' @noRd
control_conclusions <- function(x) {
  verdicts <- control_verdicts(x)
  advice <- "See where the controls' candidates lie (?negative_control). Then thin linked loci, or
    give what they follow as covariates, and scan again."
  texts <- c(
    unsafe = paste(
      "Made-up variables often gave as many candidates as %s, so do not rely on those candidates
       without other evidence.",
      advice
    ),
    noisy = paste(
      "Made-up variables seldom gave as many candidates as %s, but often gave some. Trust the best
       candidates, and expect more false ones among the rest than the q-values say.",
      advice
    ),
    clear = "Made-up variables seldom gave as many candidates as %s, and mostly gave none. So chance
      and shared history are unlikely to explain those candidates. Report this control with them.",
    empty = "The scan has no candidate for %s, so there is no list to doubt."
  )
  texts <- texts[names(texts) %in% verdicts]
  variables <- vapply(names(texts), function(kind) name_some(names(which(verdicts == kind))), "")
  calling <- x$candidates > 0L & verdicts[x$variable] != "empty"
  similar <- sum(calling & resembles_real(x))
  paragraphs <- c(
    stats::setNames(sprintf(texts, variables), names(texts)),
    if (similar > 0L) {
      paste0(
        "Of the made-up variables with a candidate, ",
        similar,
        " of ",
        sum(calling),
        " resembled the real one (a correlation of ",
        alike_correlation,
        " or more), and may have found loci that it truly selects."
      )
    },
    if (max(x$run) < 20L) "So few runs are only a first look. Use 20 or more for a paper."
  )
  vapply(paragraphs, sentences, "")
}

#' @rdname negative_control
#' @export
print.bayescenv_negative_control <- function(x, ...) {
  if (!is_whole_control(x)) {
    return(NextMethod())
  }
  writeLines("Negative control: the scan repeated with made-up variables")
  table <- control_table(x)
  table[["with as many"]][is.na(table[["with as many"]])] <- "-"
  print_table(sprintf("Candidates at q <= %s, and the runs that gave some:", control_fdr), table)
  print_doubts(control_conclusions(x))
  writeLines(c("", "Next: plot(), as.data.frame(), write_report(control = )"))
  invisible(x)
}
