# What a further variable, or another prior, costs beside a new fit by quadrature.
cases <- Filter(
  length,
  list(sunflower = reference_case("sunflower"), "446,117 x 26" = readRDS(genome_file(446117L)))
)
rows <- Map(
  function(data, name) {
    set.seed(1)
    three <- data.frame(a = data$env[[1L]], b = sample(data$env[[1L]]), c = sample(data$env[[1L]]))
    scan <- function(env, ...) bayescenv(data$markers, env, ..., method = "quadrature", threads = 1)
    first <- measure(function() scan(three["a"]))
    alone <- measure(function() lapply(c("b", "c"), function(variable) scan(three[variable])))$cpu
    updated <- function(prior) {
      measure(function() update(first$value, prior, threads = 1))$cpu /
        measure(function() scan(three["a"], prior))$cpu
    }
    data.frame(
      data = name,
      "a further variable" = (measure(function() scan(three))$cpu - first$cpu) / alone,
      "update() to p = 0" = updated(scan_prior(p = 0)),
      "update() to pi = 0.2" = updated(scan_prior(pi = 0.2)),
      check.names = FALSE
    )
  },
  cases,
  names(cases)
)
report("CPU time as a share of a new fit's", do.call(rbind, rows))
