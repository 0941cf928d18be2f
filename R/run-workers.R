#' The workers of the user's future plan; 1 if there is no plan
#' @noRd
count_workers <- function() {
  # Setting a plan loads future, so a session that has not loaded it has none.
  if (!isNamespaceLoaded("future")) {
    return(1L)
  }
  # A cluster's queue has no fixed number of workers.
  as.integer(min(future::nbrOfWorkers(), 100))
}

#' Run the list `tasks` on the workers and return all their values, or raise an error
#' @param threads A whole number or `NULL`: each worker's threads.
#' @param advice Character or `NULL`: further cli bullets for that error.
#' @noRd
run_on_workers <- function(tasks, threads, advice = NULL) {
  if (length(tasks) == 0L) {
    return(list())
  }
  # A chunk of counts can be over future's default limit of 500 MB.
  rlang::local_options(future.globals.maxSize = Inf)
  values <- attempt_on_workers(tasks, threads)
  lost <- vapply(values, inherits, NA, "error")
  if (any(lost)) {
    inform("A worker failed, so its work is being tried again.", "bayescenv_message_retry")
    restart_workers()
    values[lost] <- attempt_on_workers(tasks[lost], threads)
  }
  failure <- Find(function(value) inherits(value, "error"), values)
  if (!is.null(failure)) {
    abort(
      c(
        "A worker failed twice, so the scan has no result.",
        x = "{conditionMessage(failure)}",
        i = "Check that the workers have bayescenv and enough memory, then set the plan again.",
        advice
      ),
      "bayescenv_error_worker"
    )
  }
  values
}

#' Each task's value, or the error that kept it from the worker or the worker from answering
#' @noRd
attempt_on_workers <- function(tasks, threads) {
  launch <- function(task) {
    if (!is.null(task$places)) {
      task$data <- slice_loci(task$data, task$places)
      task$places <- NULL
    }
    future::future(
      run_task(task, threads),
      globals = list(run_task = run_task, task = task, threads = threads),
      packages = "bayescenv"
    )
  }
  collect <- function(promise) if (inherits(promise, "error")) promise else future::value(promise)
  promises <- lapply(tasks, function(task) tryCatch(launch(task), error = identity))
  values <- lapply(promises, function(promise) tryCatch(collect(promise), error = identity))
  # The scan's own errors would come again on any worker.
  own <- Find(function(value) inherits(value, "bayescenv_error"), values)
  if (!is.null(own)) {
    stop(own)
  }
  values
}

#' Set the user's plan afresh, which replaces the dead workers of a multisession plan
#' @noRd
restart_workers <- function() {
  plan <- future::plan("list")
  # A plan that cannot start again shows in the second attempt's error.
  try(future::plan("sequential"), silent = TRUE)
  try(future::plan(plan), silent = TRUE)
}
