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
  cli::cli_warn(message, class = c(class, "bayescenv_warning"), .envir = env)
}

inform <- function(message, class = NULL, env = parent.frame()) {
  cli::cli_inform(message, class = c(class, "bayescenv_message"), .envir = env)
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
