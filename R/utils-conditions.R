# Messages are cli templates. Users' text must enter them by interpolation ("{name}"), never by
# pasting, so that braces in it stay text.

#' Raise, warn or inform with the package's condition classes
#' @param message Character: a cli template, with bullets as names.
#' @param class Character: further condition classes.
#' @param env The environment in which the template is evaluated.
#' @noRd
abort <- function(message, class = NULL, env = parent.frame()) {
  cli::cli_abort(message, class = c(class, "bayescenv_error"), call = NULL, .envir = env)
}

warn <- function(message, class = NULL, env = parent.frame()) {
  class <- c(class, "bayescenv_warning")
  cli::cli_warn(message, class = class, text = plain_text(message, env), .envir = env)
}

inform <- function(message, class = NULL, env = parent.frame()) {
  class <- c(class, "bayescenv_message")
  text <- plain_text(message, env)
  if (length(message) > 1L || cli::num_ansi_colors() > 1L) {
    return(cli::cli_inform(message, class = class, text = text, .envir = env))
  }
  # Laying a message out again takes as long as a small scan.
  width <- getOption("cli.condition_width", cli::console_width())
  rlang::inform(paste(strwrap(text, min(width, 1e4)), collapse = "\n"), class = class, text = text)
}

#' A `message` on one line, the same whatever the console's width and colours
#' @noRd
plain_text <- function(message, env) {
  rlang::local_options(cli.num_colors = 1L, cli.hyperlink = FALSE)
  lines <- vapply(message, function(line) cli::format_inline(line, .envir = env), "")
  gsub("\\s+", " ", paste(lines, collapse = " "))
}

#' Quote the first few names of a vector, as one string
#' @param x A vector.
#' @param most Integer: how many to show.
#' @noRd
name_some <- function(x, most = 10L) {
  shown <- paste(encodeString(as.character(utils::head(x, most)), quote = "\""), collapse = ", ")
  if (length(x) > most) paste0(shown, " and ", big_number(length(x) - most), " more") else shown
}

#' Write whole numbers with thousands separators
#' @param x Numeric.
#' @noRd
big_number <- function(x) {
  formatC(x, format = "f", digits = 0, big.mark = ",", decimal.mark = ".")
}

#' A `count` with its noun
#' @noRd
count_of <- function(count, one, many = paste0(one, "s")) {
  paste(big_number(count), ifelse(count == 1, one, many))
}

#' The strings in `...` as one line, however they are broken in the code
#' @noRd
sentences <- function(...) {
  gsub("\n +", " ", paste(c(...), collapse = " "))
}

#' The value of `code`, without the package's own warnings and messages
#' @noRd
without_notes <- function(code) {
  suppressWarnings(suppressMessages(code, "bayescenv_message"), "bayescenv_warning")
}
