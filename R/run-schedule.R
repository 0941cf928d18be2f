# An engine splits a scan into units (a variable, or one chain of it). A unit is plain data that can
# be saved at any time, with `fraction` (of its work done) and, once it has ended, `result`. The
# engine is a list of:
#
#   units                    the units at the start
#   tasks(units, k, workers) the tasks of unit k's next step; none while it waits for another unit
#   absorb(unit, values)     the unit after that step, given its tasks' values
#   results(units)           a result for each variable
#   restore(unit)            a checkpoint's unit, brought up to date; only if it takes checkpoints
#   advice(cores)            cli bullets for someone whose run will be long; absent to say nothing
#   failure_advice           cli bullets for someone whose workers failed, or NULL
#
# A step's outcome does not depend on how it was split into tasks, or on where they ran.

#' Run all of an engine's units, here or on the workers, and return its results
#' @param threads A whole number or `NULL`.
#' @param progress Logical: draw a progress bar?
#' @param checkpoint The result of `open_checkpoint()`, or `NULL`.
#' @noRd
run_engine <- function(engine, threads, progress, checkpoint = NULL) {
  units <- if (is.null(checkpoint$units)) engine$units else lapply(checkpoint$units, engine$restore)
  fractions <- function() vapply(units, function(unit) unit$fraction, 0)
  workers <- count_workers()
  advice <- if (!is.null(engine$advice)) function() engine$advice(workers * check_threads(threads))
  meter <- new_meter(mean(fractions()), progress, advice, min(workers, length(units)))
  repeat {
    open <- which(vapply(units, function(unit) is.null(unit$result), NA))
    if (!is.null(checkpoint)) {
      checkpoint$save(units, finished = length(open) == 0L)
    }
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
      run_task(tasks[[t]], threads, function(x) {
        meter(mean(replace(fractions(), owners[t], x)))
      })
    })
    values[remote] <- run_on_workers(tasks[remote], threads, engine$failure_advice)
    for (k in unique(owners)) {
      units[[k]] <- engine$absorb(units[[k]], values[owners == k])
    }
    meter(mean(fractions()))
  }
}
