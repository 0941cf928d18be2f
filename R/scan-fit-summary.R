# What a fit says of itself: its model, its settings and how far it can be trusted.

#' @export
scan_description.bayescenv_fit <- function(x) {
  engine <- engine_of(x$method)
  run <- engine$describe(x$control, x$seed)
  prior <- describe_prior(x$prior)
  transforms <- x$environment$transforms
  variables <- if (!is_bayescan(x)) {
    stats::setNames(
      paste0(transforms$variable, ": ", describe_transform(transforms)),
      c("Environment", character(nrow(transforms) - 1L))
    )
  }
  bound <- x$control$latent_bound
  doubtful <- x$diagnostics[!x$diagnostics$trusted, ]
  list(
    title = paste0(fit_title(x), ", by ", engine$label),
    outline = c(variables, Prior = prior[["models"]], describe_neutral(x)),
    details = c(
      prior[["effects"]],
      if (traits_of(x$likelihood)$latent) prior[["fis"]],
      if (bound > 0) paste("frequencies kept", bound, "from 0 and 1"),
      run$settings
    ),
    software = run$seed,
    verdict = c(
      Accuracy = engine$accuracy(x$diagnostics),
      if (nrow(doubtful) > 0L) {
        paste("NOT TO BE TRUSTED; run again with", engine$cure(doubtful, x$control))
      }
    ),
    doubts = fit_doubts(x),
    hints = if (is_bayescan(x)) {
      c(
        "To compare it with a bayescenv() fit, give both fits to merge(). Merging their",
        "tables matches no rows, since those have the same columns with other values."
      )
    },
    instead = if (x$prior$pi == 0) "Every locus is neutral under this prior; see population_fst()."
  )
}

fit_title <- function(fit) {
  if (!is_bayescan(fit)) {
    "BayeScEnv scan"
  } else if (fit$prior$alpha_mean == 0) {
    "BayeScan-model scan"
  } else {
    paste("Scan for outliers with alpha's prior centred on", fit$prior$alpha_mean)
  }
}

#' @export
scan_diagnostics.bayescenv_fit <- function(x) {
  rows <- lapply(unname(x$scans), engine_of(x$method)$diagnose)
  cbind(variable = names(x$scans), do.call(rbind, rows))
}

#' @export
scan_summary.bayescenv_fit <- function(x, parts) {
  own <- list(method = x$method, convergence = x$diagnostics, populations = population_fst(x))
  first <- c("heading", "method", "convergence", "verdict", "counts", "top", "populations")
  c(parts, own)[union(first, names(parts))]
}

#' @export
scan_glance.bayescenv_fit <- function(x) {
  fst <- vapply(x$scans, function(scan) mean(scan$populations$fst), 0, USE.NAMES = FALSE)
  data.frame(method = x$method, pi = x$prior$pi, p = x$prior$p, fst, NextMethod())
}

warn_if_untrusted <- function(fit) {
  table <- fit$diagnostics[!fit$diagnostics$trusted, ]
  if (nrow(table) == 0L) {
    return(invisible())
  }
  engine <- engine_of(fit$method)
  faults <- as.character(engine$faults(table))
  warn(
    c(
      if (is_bayescan(fit)) {
        "The scan is not to be trusted yet."
      } else {
        "The scan of {name_some(table$variable)} is not to be trusted yet."
      },
      stats::setNames(faults, rep("x", length(faults))),
      i = "Run it again with {.code {engine$cure(table, fit$control)}}."
    ),
    "bayescenv_warning_convergence"
  )
}
