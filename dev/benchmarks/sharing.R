# What a further variable, or another prior, costs beside a new fit by quadrature.
cases <- Filter(
  length,
  list(
    sunflower = reference_case("sunflower"),
    "5,000 x 16" = paper_sized(),
    "446,117 x 26" = readRDS(genome_file(446117L))
  )
)
rows <- Map(
  function(data, name) {
    set.seed(1)
    three <- data.frame(a = data$env[[1L]], b = sample(data$env[[1L]]), c = sample(data$env[[1L]]))
    scan <- function(env, ...) {
      posterior_only(data$markers, env, ..., method = "quadrature", threads = 1)
    }
    # The genome is slow enough to be timed once.
    times <- if (nrow(data$markers) > 1e5) 1L else 5L
    measured <- function(run) measure(run, times)
    first <- measured(function() scan(three["a"]))
    alone <- measured(function() lapply(c("b", "c"), function(variable) scan(three[variable])))$cpu
    updated <- function(prior) {
      measured(function() update(first$value, prior, threads = 1))$cpu /
        measured(function() scan(three["a"], prior))$cpu
    }
    data.frame(
      data = name,
      "a further variable" = (measured(function() scan(three))$cpu - first$cpu) / alone,
      "update() to p = 0" = updated(scan_prior(p = 0)),
      "update() to pi = 0.2" = updated(scan_prior(pi = 0.2)),
      check.names = FALSE
    )
  },
  cases,
  names(cases)
)
report("CPU time as a share of a new fit's", do.call(rbind, rows))
