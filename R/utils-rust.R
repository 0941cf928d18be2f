#' Return what Rust returned, or raise its failure
#' @param value The result of an `rs_*()` call.
#' @param class Character: further condition classes.
#' @noRd
rust_value <- function(value, class = NULL) {
  if (inherits(value, "bayescenv_failure")) {
    abort("{unclass(value)}", class)
  }
  value
}

#' Wait for a Rust job
#'
#' The job runs on its own threads. An interrupt or error here cancels it.
#' @param job The result of an `rs_*()` call that starts a job.
#' @param report A function of the finished share of the work, called while waiting.
#' @param class Character: further condition classes of a failure.
#' @noRd
run_job <- function(job, report = function(fraction) NULL, class = NULL) {
  job <- rust_value(job, class)
  on.exit(rs_job_stop(job))
  repeat {
    state <- rust_value(rs_job_poll(job, 0.05), class)
    if (is.list(state)) {
      return(state[[1L]])
    }
    report(state)
    # Gives R the chance to notice an interrupt.
    Sys.sleep(0)
  }
}

#' The largest data that are taken
#' @param what Character: any of `"alleles"`, `"populations"`, `"ploidy"`, `"genes"`, `"counts"`,
#'   `"packed_counts"`, `"pool_genes"` and `"likelihood_genes"`.
#' @noRd
size_limit <- function(what) {
  unlist(rs_limits()[what], use.names = FALSE)
}

#' A string `path` as Rust takes it
#' @noRd
path_bytes <- function(path) {
  charToRaw(enc2native(path.expand(path)))
}
