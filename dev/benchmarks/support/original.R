#' The CPU seconds that the C++ BayeScEnv would take for its default 200,000 sweeps
#'
#' Two short runs on at most 500 loci and 30,000 counts keep the default's shares of pilot, burn-in
#' and sampling. Each is made twice and the faster counts. Their difference leaves reading and
#' writing out, and is scaled up in sweeps and loci.
#' @param data A list of `markers` and `env`, a data frame with one variable.
#' @return A number; `NA` if `BAYESCENV_BIN` is not set.
original_seconds <- function(data) {
  program <- Sys.getenv("BAYESCENV_BIN")
  if (!nzchar(program)) {
    return(NA_real_)
  }
  loci <- nrow(data$markers)
  most <- min(500, ceiling(3e4 * loci / length(data$markers$counts)))
  sample <- data$markers[unique(round(seq(1, loci, length.out = min(loci, most)))), ]
  folder <- withr::local_tempdir()
  files <- file.path(folder, c("counts.txt", "env.txt"))
  write_markers(sample, files[1L])
  cat(scale(data$env[[1L]]), "\n", file = files[2L])
  run <- function(pilot) {
    flags <- c(
      shQuote(files[1L]),
      "-env",
      shQuote(files[2L]),
      "-od",
      shQuote(folder),
      "-threads 1 -nbp 20",
      "-pilot",
      pilot,
      "-burn",
      10 * pilot,
      "-n",
      pilot,
      "-thin 10"
    )
    timing <- measure(function() system2(program, flags, stdout = FALSE), 1L)
    if (timing$value != 0L) {
      stop(program, " failed.")
    }
    timing$cpu
  }
  step <- if (length(sample$counts) < 5000L) 60 else 10
  best <- function(pilot) min(run(pilot), run(pilot))
  (best(5 + step) - best(5)) / step * 5000 * loci / nrow(sample)
}
