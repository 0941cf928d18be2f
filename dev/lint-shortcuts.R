# Used by dev/lint.R: ways to skip work that cannot find a lint.

#' A number that the cyclomatic complexity of `code`, less one, cannot exceed
#'
#' cyclocomp counts the edges of a graph of every token, which is slow. A piece of code has at most
#' its bound plus one ways out. A branch gives each way out of its condition a second edge, and a
#' loop or a jump does so for those of all its parts.
branch_bound <- function(code) {
  if (!is.call(code) && !is.pairlist(code) && !is.expression(code)) {
    return(0)
  }
  parts <- vapply(as.list(code), branch_bound, 0, USE.NAMES = FALSE)
  switch(
    if (is.call(code) && is.name(code[[1L]])) as.character(code[[1L]]) else "other",
    `if` = ,
    `&&` = ,
    `||` = sum(parts) + parts[2L] + 1,
    `for` = ,
    `while` = ,
    `repeat` = 2 * sum(parts) + 2,
    `return` = ,
    `break` = ,
    `next` = 2 * sum(parts) + 1,
    sum(parts)
  )
}

#' The named list of `linters`, with the slow ones called only where they could find something
screen_linters <- function(linters) {
  only_if <- function(linter, could_fail) {
    force(linter)
    lintr::Linter(function(source) if (could_fail(source)) linter(source) else list())
  }
  limit <- environment(linters$cyclocomp_linter)$complexity_limit
  stopifnot(is.numeric(limit))
  linters$cyclocomp_linter <- only_if(linters$cyclocomp_linter, function(source) {
    # Whole files come with no `parsed_content`, and may not parse.
    !is.null(source[["parsed_content"]]) &&
      tryCatch(branch_bound(str2expression(source$content)) + 1 > limit, error = function(e) TRUE)
  })
  linters$no_tab_linter <- only_if(linters$no_tab_linter, function(source) {
    any(grepl("\t", c(source[["lines"]], source[["file_lines"]]), fixed = TRUE))
  })
  linters
}

#' A string that changes whenever the lints of a `file` could
#'
#' Other files matter only through the names that this one mentions: whether each exists, its
#' arguments, and whether it is a registered method.
#' @param scope The environment in which lintr looks names up.
#' @param methods Character: the names of the registered methods.
#' @param settings Whatever else all files' lints depend on.
lint_key <- function(file, scope, methods, settings) {
  lines <- readLines(file, warn = FALSE)
  matches <- function(pattern) unlist(regmatches(lines, gregexpr(pattern, lines, perl = TRUE)))
  words <- unique(c(matches("[\\w.]+"), matches("%[^% ]*%"), gsub("`", "", matches("`[^`]+`"))))
  words <- c(words, paste0(words, "<-"))
  known <- words[vapply(words, exists, NA, envir = scope)]
  arguments <- lapply(known, function(name) {
    found <- get0(name, scope, mode = "function")
    if (!is.null(found)) as.character(names(formals(found))) else NA
  })
  facts <- list(file, tools::md5sum(file), known, arguments, intersect(words, methods), settings)
  digest::digest(facts)
}
