# What a further variable, another prior and writing the results cost, beside a new scan.
cases <- Filter(
  length,
  list(
    "1,000 x 64" = f_model_data(1000L, 64L),
    "5,000 x 16" = paper_sized(),
    sunflower = reference_case("sunflower"),
    "20,000 x 16" = f_model_data(20000L, 16L),
    "446,117 x 26" = readRDS(genome_file(446117L))
  )
)

time_case <- function(data, name) {
  times <- if (nrow(data$markers) > 1e5) 1L else 3L
  further <- function(scan) {
    runs <- lapply(c(1L, 19L), function(count) {
      many <- with_variables(data, count)
      function() run_scan(many, scan)
    })
    seconds <- in_turns(runs[c(1L, 2L, 1L)], times)
    (seconds[2L] / mean(seconds[-2L]) - 1) / 18
  }
  first <- suppressMessages(run_scan(data, "quadrature"))
  prior <- scan_prior(pi = 0.2)
  updating <- in_turns(
    list(function() update(first, prior, threads = 1), function() {
      posterior_only(data$markers, data$env, prior, "quadrature", threads = 1)
    }),
    times + 2L
  )
  data.frame(
    data = name,
    "a further variable, quadrature" = further("quadrature"),
    "a further variable, cline_scan()" = further("cline_scan()"),
    "update() to pi = 0.2" = updating[1L] / updating[2L],
    check.names = FALSE
  )
}
report("CPU time as a share of a new scan's", do.call(rbind, Map(time_case, cases, names(cases))))

data <- f_model_data(50000L, 16L)
fit <- suppressMessages(run_scan(data, "quadrature"))
prefix <- file.path(bench_directory, "results")
seconds <- in_turns(list(
  "the scan" = function() run_scan(data, "quadrature"),
  "write_results(), as CSV" = function() write_results(fit, paste0(prefix, ".csv")),
  "write_results(), as the C++ program's files" = function() write_results(fit, prefix)
))
report("50,000 x 16", data.frame(step = names(seconds), "CPU s" = seconds, check.names = FALSE))
