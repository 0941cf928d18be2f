# An engine splits a fit into units (a variable, or one chain of it). A unit is plain data that can
# be saved at any time, with `fraction` (of its work done) and, once it has ended, `result`. The
# engine is a list of:
#
#   units                    the units at the start
#   tasks(units, k, workers) the tasks of unit k's next step; none while it waits for another unit
#   absorb(unit, values)     the unit after that step, given its tasks' values
#   results(units)           a result for each variable
#   advice                   what to tell someone whose run will be long; NULL to say nothing
#
# A step's outcome does not depend on how it was split into tasks, or on where they ran.

#' One call of a Rust job
#' @param fun String: the name of an `rs_*()` function that starts a job.
#' @param scan The result of `new_scan()`.
#' @param ... Its arguments between `scan` and `threads`.
#' @param places Integer or `NULL`: the part of `scan$loci` to use.
#' @param span Two numbers: the unit's `fraction` when the job's own is 0, and when it is 1.
#' @param local Logical: keep it from the workers, since sending it would cost more than doing it?
#' @noRd
new_task <- function(fun, scan, ..., places = NULL, span = c(0, 1), local = FALSE) {
  list(fun = fun, scan = scan, arguments = list(...), places = places, span = span, local = local)
}

#' @param threads A whole number or `NULL`.
#' @param report A function of the unit's `fraction`.
#' @noRd
run_task <- function(task, threads, report = function(fraction) NULL) {
  scan <- task$scan
  if (!is.null(task$places)) {
    scan$loci <- scan$loci[task$places]
  }
  job <- do.call(task$fun, c(list(scan), task$arguments, check_threads(threads)))
  run_job(job, function(fraction) report(task$span[1L] + fraction * diff(task$span)))
}

#' Run all of an engine's units, here or on the workers, and return its results
#' @param checkpoint The result of `open_checkpoint()`.
#' @param options The result of `check_run_options()`.
#' @noRd
run_engine <- function(engine, checkpoint, options) {
  units <- if (is.null(checkpoint$units)) engine$units else lapply(checkpoint$units, engine$restore)
  fractions <- function() vapply(units, function(unit) unit$fraction, 0)
  workers <- count_workers()
  meter <- new_meter(
    mean(fractions()),
    options$progress,
    engine$advice,
    min(workers, length(units))
  )
  repeat {
    open <- which(vapply(units, function(unit) is.null(unit$result), NA))
    checkpoint$save(units, finished = length(open) == 0L)
    if (length(open) == 0L) {
      return(engine$results(units))
    }
    if (workers == 1L) {
      open <- open[1L]
    }
    steps <- lapply(open, function(k) engine$tasks(units, k, workers))
    owners <- rep(open, lengths(steps))
    tasks <- do.call(c, steps)
    remote <- length(tasks) > 1L & !vapply(tasks, function(task) task$local, NA)
    values <- vector("list", length(tasks))
    values[!remote] <- lapply(which(!remote), function(t) {
      run_task(tasks[[t]], options$threads, function(x) {
        meter(mean(replace(fractions(), owners[t], x)))
      })
    })
    values[remote] <- run_on_workers(tasks[remote], options$threads)
    for (k in unique(owners)) {
      units[[k]] <- engine$absorb(units[[k]], values[owners == k])
    }
    meter(mean(fractions()))
  }
}
