# What allowing for structure costs, beside the quadrature, in CPU seconds on one thread.
cases <- Filter(
  length,
  list(
    "5,000 x 16" = paper_sized(),
    sunflower = reference_case("sunflower"),
    "5,000 x 64" = simulate_markers(populations = 64, size = 100, generations = 40, seed = 1),
    "3,000 x 300" = f_model_data(3000L, 300L),
    "446,117 x 26" = readRDS(genome_file(446117L))
  )
)
time_case <- function(data, name) {
  seconds <- function(scan, ...) {
    run <- function() suppressWarnings(scan(data$markers, ..., threads = 1))
    measure(run, if (prod(dim(data$markers)) > 2e5) 1L else 3L)$cpu
  }
  plain <- seconds(posterior_only, data$env, method = "quadrature")
  data.frame(
    data = name,
    quadrature = plain,
    calibration = seconds(bayescenv, data$env, method = "quadrature") - plain,
    "cline_scan()" = seconds(cline_scan, data$env),
    "outlier_scan()" = seconds(outlier_scan),
    check.names = FALSE
  )
}
report("CPU seconds", do.call(rbind, Map(time_case, cases, names(cases))))
