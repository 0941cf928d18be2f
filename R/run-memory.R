#' Refuse a scan that cannot fit in memory
#' @param needed Number: the bytes that it takes at its peak, beyond the markers.
#' @param advice Character: cli bullets that say how to need less.
#' @param limit A number of gigabytes, or `NULL` for what is free.
#' @noRd
check_memory <- function(needed, advice, limit = NULL) {
  room <- if (is.null(limit)) free_memory() else limit * 1e9
  if (needed > room) {
    abort(
      c(
        "This scan needs about {signif(needed / 1e9, 2)} GB of memory, and has
         {signif(room / 1e9, 2)}.",
        advice
      ),
      "bayescenv_error_memory"
    )
  }
}

#' The bytes that the machine has free, or that `ulimit` or the container leaves if that is less
#' @noRd
free_memory <- function() {
  min(tryCatch(ps::ps_system_memory()$avail, error = function(error) Inf), rs_memory_room())
}
