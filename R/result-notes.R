# A result keeps what was said while it was made, so that it can be read again later.

#' @param level `"warning"` or `"message"`.
#' @param stage `"input"` for what was said of the arguments, and `"scan"` for the rest.
#' @param class,text Strings: the condition's first class, and its message on one line.
#' @noRd
new_notes <- function(level = character(), stage = level, class = level, text = level) {
  data.frame(level, stage, class, text)
}

# These tell how a run went, and nothing of its result.
passing_notes <- paste0("bayescenv_message_", c("long", "resume", "retry"))

#' The result that `code` gives, with the warnings and messages that it raised among its `notes`
#'
#' They reach the user as well.
#' @inheritParams new_notes
#' @noRd
with_notes <- function(code, stage = "scan") {
  notes <- new_notes()
  keep <- function(condition) {
    if (!inherits(condition, passing_notes)) {
      level <- if (inherits(condition, "warning")) "warning" else "message"
      text <- c(condition[["text"]], conditionMessage(condition))[1L]
      notes <<- rbind(notes, new_notes(level, stage, class(condition)[1L], text))
    }
  }
  result <- withCallingHandlers(code, warning = keep, bayescenv_message = keep)
  add_notes(result, notes)
}

#' A result `x` with those of the data frame `notes` that it lacks, before its own
#' @noRd
add_notes <- function(x, notes) {
  x$notes <- rbind(notes[!notes$text %in% x$notes$text, ], x$notes)
  rownames(x$notes) <- NULL
  x
}
