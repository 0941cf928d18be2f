# The scan that the stored fits and checkpoints hold. Changing it would orphan them.
stored_scan <- function(method, markers, ...) {
  env <- data.frame(population = markers$populations, heat = c(8, 7, 11, 9, 14, 9.5))
  control <- scan_control(draws = 400, burn_in = 50, pilot_runs = 3, pilot_length = 15, ...)
  prior <- scan_prior(0.1, 0.5, -1, 10)
  suppressMessages(bayescenv(markers, env, prior, method, control, seed = 1, threads = 2))
}

# All that users can get from a stored result, as plain numbers and names.
reported_values <- function(object) {
  is_fit <- inherits(object, "bayescenv_fit")
  list(
    table = as.data.frame(object),
    candidates = candidates(object, fdr = 0.9),
    glance = glance(object),
    counts = summary(object, fdr = c(0.05, 0.9))$counts,
    populations = if (is_fit) population_fst(object)
  )
}

# The same for markers, by way of a subset, which has to take their stored form apart.
reported_markers <- function(markers) {
  some <- markers[c(7, 2, 3), 3:2]
  list(table = as.data.frame(some), missing = summary(some)$populations$missing, genes = some$genes)
}
