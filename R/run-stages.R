#' An engine (see R/run-schedule.R) that takes some steps in turn
#'
#' @param ... Named stages from `new_stage()`.
#' @return An engine whose result is a list with each stage's values, by the stage's name.
#' @noRd
staged_engine <- function(...) {
  stages <- list(...)
  ends <- cumsum(vapply(stages, function(stage) stage$cost, 0, USE.NAMES = FALSE))
  ends <- c(0, ends / ends[length(ends)])
  list(
    units = list(list(done = list(), fraction = 0)),
    tasks = function(units, k, workers) {
      done <- units[[1L]]$done
      tasks <- stages[[length(done) + 1L]]$tasks(done, workers)
      marks <- seq(
        ends[length(done) + 1L],
        ends[length(done) + 2L],
        length.out = length(tasks) + 1L
      )
      lapply(seq_along(tasks), function(t) {
        replace(tasks[[t]], c("span", "local"), list(marks[t + 0:1], workers == 1L))
      })
    },
    absorb = function(unit, values) {
      now <- length(unit$done) + 1L
      unit$done[[names(stages)[now]]] <- stages[[now]]$gather(values)
      list(
        done = unit$done,
        fraction = ends[now + 1L],
        result = if (now == length(stages)) unit$done
      )
    },
    results = function(units) units[[1L]]$result,
    advice = function(cores) character()
  )
}

#' @param cost Number: its time, relative to the other stages'.
#' @param tasks A function of the earlier stages' values and the number of workers. It gives a list
#'   from `new_task()`.
#' @param gather A function that makes the stage's value from the list of its tasks' values.
#' @noRd
new_stage <- function(cost, tasks, gather = identity) {
  list(cost = cost, tasks = tasks, gather = gather)
}
