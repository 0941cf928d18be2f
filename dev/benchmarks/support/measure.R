library(bayescenv)
source("dev/report.R")

bench_directory <- ".build/bench"
dir.create(bench_directory, showWarnings = FALSE, recursive = TRUE)

#' `bayescenv()` without its calibration, which the C++ program lacks and which is timed apart
#' @param ... Its arguments.
posterior_only <- function(...) bayescenv(..., control = scan_control(calibrate = FALSE))

#' The median `cpu` and `wall` seconds of calling the function `run`, and its last `value`
#' @param times A whole number: how often to call it.
measure <- function(run, times = 3L) {
  value <- NULL
  seconds <- replicate(times, {
    used <- system.time(value <<- suppressMessages(run()))
    c(cpu = sum(used[-3L]), wall = used[[3L]])
  })
  c(as.list(apply(seconds, 1L, stats::median)), list(value = value))
}

#' Call the function `run` on the list `arguments` in a new R process
#' @return Its `value`, and the process's `peak` resident memory in MB (`NA` except on Linux).
measure_apart <- function(run, arguments = list()) {
  callr::r(
    function(run, arguments) {
      source("dev/benchmarks/support/measure.R")
      value <- suppressMessages(do.call(run, arguments))
      status <- if (file.exists("/proc/self/status")) readLines("/proc/self/status")
      peak <- as.numeric(gsub("[^0-9]", "", grep("^VmHWM", status, value = TRUE)))[1L]
      list(value = value, peak = peak * 1024 / 1e6)
    },
    list(run, arguments)
  )
}

#' How much faster the function `run` of a number of threads is on two than on one
#'
#' Other load only ever adds time, so this compares the best of alternating runs.
#' @return That `gain`, and the machine's `ceiling`: the gain of two separate one-thread processes.
thread_gain <- function(run, times = 5L) {
  ways <- list(function() run(1L), function() run(2L), function() {
    parallel::mclapply(1:2, function(copy) is.null(run(1L)), mc.cores = 2L)
  })
  wall <- replicate(times, vapply(ways, function(way) measure(way, 1L)$wall, 0))
  best <- apply(wall, 1L, min)
  c(gain = best[1L] / best[2L], ceiling = 2 * best[1L] / best[3L])
}

#' One `scan`, named by a string, of the list `data` on one thread
run_scan <- function(data, scan) {
  switch(
    scan,
    quadrature = posterior_only(data$markers, data$env, method = "quadrature", threads = 1),
    sampler = posterior_only(data$markers, data$env, seed = 1, threads = 1),
    "cline_scan()" = cline_scan(data$markers, data$env, threads = 1)
  )
}

#' The CPU seconds of such a `scan` of the data in a `file`, whose table is then made
scan_file <- function(file, scan) {
  data <- readRDS(file)
  used <- system.time(fit <- suppressWarnings(run_scan(data, scan)))
  stopifnot(nrow(as.data.frame(fit)) == nrow(data$markers) * NCOL(data$env))
  sum(used[1:2])
}

#' The median CPU seconds of each of a list of functions `runs`, taken in turns so many `times`
in_turns <- function(runs, times = 5L) {
  seconds <- function(run) suppressWarnings(measure(run, 1L)$cpu)
  apply(replicate(times, vapply(runs, seconds, 0)), 1L, stats::median)
}
