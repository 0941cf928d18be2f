#' One call of a Rust job
#' @param fun String: the name of an `rs_*()` function that starts a job.
#' @param data The result of `locus_data()`, with any further members.
#' @param ... Its arguments between `data` and `threads`.
#' @param places Integer or `NULL`: the part of `data$loci` to use.
#' @param span Two numbers: the unit's `fraction` when the job's own is 0, and when it is 1.
#' @param local Logical: keep it from the workers, since sending it would cost more than doing it?
#' @noRd
new_task <- function(fun, data, ..., places = NULL, span = c(0, 1), local = FALSE) {
  list(fun = fun, data = data, arguments = list(...), places = places, span = span, local = local)
}

#' @param threads A whole number or `NULL`.
#' @param report A function of the unit's `fraction`.
#' @noRd
run_task <- function(task, threads, report = function(fraction) NULL) {
  data <- task$data
  if (!is.null(task$places)) {
    data$loci <- data$loci[task$places]
  }
  job <- do.call(task$fun, c(list(data), task$arguments, check_threads(threads)))
  run_job(job, function(fraction) report(task$span[1L] + fraction * diff(task$span)))
}

#' Split a number of `loci` between a number of `workers`, at multiples of the number `block`
#' @noRd
chunk_places <- function(loci, workers, block) {
  if (workers == 1L) {
    return(list(NULL))
  }
  size <- ceiling(loci / block / workers) * block
  lapply(seq(1, loci, by = size), function(first) seq.int(first, min(first + size - 1, loci)))
}
