#' Show a run's progress, and speak up once if it will be long
#'
#' @param first Number: the share of the work that was done before this run.
#' @param show Logical: draw a progress bar?
#' @param advice A function that gives cli bullets for a long run, or `NULL` to keep quiet about it.
#' @param at_once Number: the units that will run side by side after the first few seconds.
#' @param frame The environment whose exit closes the bar.
#' @return A function of the share of the work that is done.
#' @noRd
new_meter <- function(first, show, advice, at_once, frame = parent.frame()) {
  started <- seconds_now()
  steps <- 1000L
  bar <- if (show) {
    cli::cli_progress_bar(
      format = "Scanning {cli::pb_bar} {cli::pb_percent} | {cli::pb_eta} left",
      total = steps,
      .envir = frame
    )
  }
  function(fraction) {
    share <- max(fraction - first, 0) / max(1 - first, 1e-9)
    if (show) {
      cli::cli_progress_update(set = min(floor(steps * share), steps - 1L), id = bar)
    }
    elapsed <- seconds_now() - started
    if (!is.null(advice) && share > 0 && elapsed >= timing_seconds()) {
      left <- elapsed * (1 - share) / share / at_once
      if (elapsed + left > long_run_seconds()) {
        inform(
          c("This run needs about {describe_seconds(left)} more.", advice()),
          "bayescenv_message_long"
        )
      }
      advice <<- NULL
    }
  }
}

seconds_now <- function() {
  proc.time()[["elapsed"]]
}

long_run_seconds <- function() {
  60
}

#' How long a run is watched before its length is judged
#' @noRd
timing_seconds <- function() {
  long_run_seconds() / 60
}

describe_seconds <- function(seconds) {
  if (seconds < 1.5) {
    return("a second")
  }
  units <- c(seconds = 1, minutes = 60, hours = 3600, days = 86400)
  unit <- units[max(1L, which(seconds >= 2 * units))]
  paste(big_number(signif(seconds / unit, 2L)), names(unit))
}
