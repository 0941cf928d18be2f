#' Summarise a scan
#'
#' `print()` gives the outline of a scan. `summary()` adds what a methods section needs: the data,
#' priors, transformations, settings and convergence, and the candidates at several false discovery
#' rates. For [bayescan()] it also sorts the significant loci by the sign of alpha: positive for
#' diversifying selection, negative for balancing or purifying selection.
#'
#' @param object,x The result of [bayescenv()] or [bayescan()].
#' @param fdr Numbers from 0 to 1: the false discovery rates at which to count candidates.
#' @param top A whole number: how many of each variable's best candidates to list.
#' @param ... Not used.
#' @return `summary()` gives a list of class `summary.bayescenv_fit`, with the data frames
#'   `convergence` (as in [glance()]), `counts` (candidates by variable, kind and rate), `top` and
#'   `populations` (as from [population_fst()]).
#' @examples
#' fit <- bayescenv(coastal$markers, coastal$env, method = "quadrature", threads = 2)
#' summary(fit)
#' @export
summary.bayescenv_fit <- function(object, fdr = c(0.01, 0.05, 0.1), top = 5, ...) {
  check_dots_unused(...)
  check_fit(object)
  check_rates(fdr)
  table <- as.data.frame(object)
  model <- models_of(object)[1L]
  shown <- c(
    "variable",
    "locus",
    paste0(c("prob_", "q_"), model),
    if (model == "env") "g" else "alpha",
    "fst"
  )
  structure(
    list(
      heading = c(describe_fit(object), describe_run(object)),
      method = object$method,
      convergence = convergence_table(object),
      verdict = describe_convergence(object),
      counts = count_candidates(table, candidate_kinds(object, table), fdr),
      top = top_rows(candidates(object, max(fdr))[shown], check_count(top)),
      populations = population_fst(object)
    ),
    class = "summary.bayescenv_fit"
  )
}

check_rates <- function(fdr) {
  if (!is.numeric(fdr) || length(fdr) == 0L) {
    abort_argument(fdr, "fdr", "numbers from 0 to 1")
  }
  for (rate in fdr) {
    check_number(rate, 0, 1, "fdr")
  }
}

#' The q-values by which each kind of candidate is called, from a `fit` and its `table`
#' @noRd
candidate_kinds <- function(fit, table) {
  if (is_bayescan(fit)) {
    signed <- function(is_kind) replace(table$q_locus, !is_kind, NA)
    list(diversifying = signed(table$alpha > 0), balancing = signed(table$alpha <= 0))
  } else {
    list(environment = table$q_env, "locus-specific" = table$q_locus)[
      model_priors(fit$prior)[-1L] > 0
    ]
  }
}

#' A row for each variable and kind, with the candidates at each of the numbers `fdr`
#' @param kinds A named list of q-values, one for each row of `table`.
#' @noRd
count_candidates <- function(table, kinds, fdr) {
  variable <- factor(table$variable, unique(table$variable))
  counts <- data.frame(
    variable = rep(levels(variable), each = length(kinds)),
    kind = rep(as.character(names(kinds)), nlevels(variable))
  )
  for (rate in fdr) {
    called <- lapply(kinds, function(q) tabulate(variable[which(q <= rate)], nlevels(variable)))
    counts[[paste("q <=", rate)]] <- as.integer(do.call(rbind, called))
  }
  counts
}

#' The first `most` rows of each variable in the data frame `table`
#' @noRd
top_rows <- function(table, most) {
  rank <- stats::ave(seq_len(nrow(table)), table$variable, FUN = seq_along)
  table <- table[rank <= most, , drop = FALSE]
  table[order(match(table$variable, unique(table$variable))), , drop = FALSE]
}

#' Lines that each have a name from the character vector `fields`, and then its value
#' @noRd
labelled_lines <- function(fields) {
  labels <- ifelse(names(fields) == "", "", paste0(names(fields), ":"))
  paste(formatC(labels, width = -12L), fields)
}

#' The data of a result `x`, with the loci that were left out
#' @noRd
describe_data <- function(x) {
  left_out <- length(x$markers$loci) - length(x$fitted)
  c(
    Data = describe_markers(x$markers),
    if (left_out > 0L) paste(count_of(left_out, "locus", "loci"), "left out as uninformative")
  )
}

#' A `fit`'s title, data, prior and variables, as lines
#' @noRd
describe_fit <- function(fit) {
  prior <- describe_prior(fit$prior)
  transforms <- fit$environment$transforms
  variables <- if (!is_bayescan(fit)) {
    stats::setNames(
      paste0(transforms$variable, ": ", describe_transform(transforms)),
      c("Environment", character(nrow(transforms) - 1L))
    )
  }
  engine <- c(rjmcmc = "reversible-jump MCMC", quadrature = "quadrature")[[fit$method]]
  c(
    paste(if (is_bayescan(fit)) "BayeScan-model scan, by" else "BayeScEnv scan, by", engine),
    labelled_lines(c(describe_data(fit), variables, Prior = prior[["models"]]))
  )
}

#' The rest of a `fit`'s prior, and its settings, as lines
#' @noRd
describe_run <- function(fit) {
  prior <- describe_prior(fit$prior)
  control <- fit$control
  chains <- paste0(
    count_of(control$chains, "chain"),
    " of ",
    count_of(control$draws, "draw"),
    if (control$thin > 1L) paste(", thinned by", control$thin),
    ", after ",
    count_of(control$pilot_runs, "pilot run"),
    " of ",
    big_number(control$pilot_length),
    " sweeps and a burn-in of ",
    big_number(control$burn_in)
  )
  labelled_lines(c(
    prior[["effects"]],
    if (fit$likelihood != "codominant") prior[["fis"]],
    if (control$latent_bound > 0) paste("frequencies kept", control$latent_bound, "from 0 and 1"),
    Sampler = if (fit$method == "rjmcmc") chains,
    Software = paste0(
      "bayescenv ",
      fit$package_version,
      if (fit$method == "rjmcmc") paste(", seed", fit$seed)
    )
  ))
}

#' Whether a `fit` can be trusted, and if not what to do, as lines
#' @noRd
describe_convergence <- function(fit) {
  table <- convergence_table(fit)
  error <- max(table$error)
  error <- if (isTRUE(error < 1e-4)) {
    "under 0.0001"
  } else {
    paste("up to", format(signif(error, 1L), scientific = FALSE))
  }
  figures <- if (fit$method == "rjmcmc") {
    sprintf(
      "R-hat up to %.2f, ESS from %.0f, Monte Carlo error %s",
      max(table$rhat),
      min(table$ess),
      error
    )
  } else {
    paste("numerical error of probabilities", error)
  }
  doubtful <- table[!table$trusted, ]
  labelled_lines(c(
    Accuracy = figures,
    if (nrow(doubtful) > 0L) {
      paste("NOT TO BE TRUSTED; run again with", convergence_cure(fit, doubtful))
    }
  ))
}

#' Print a data frame `table` under a `title`, without the placeholder variable of `bayescan()`
#' @noRd
print_table <- function(title, table) {
  if (nrow(table) == 0L) {
    return(invisible())
  }
  if (all(table$variable == "none")) {
    table$variable <- NULL
  }
  doubles <- vapply(table, is.double, NA)
  table[doubles] <- lapply(table[doubles], formatC, digits = 3L, format = "g", flag = "#")
  cat("\n", title, "\n", sep = "")
  print(table, row.names = FALSE)
}

#' @rdname summary.bayescenv_fit
#' @export
print.bayescenv_fit <- function(x, ...) {
  check_fit(x)
  writeLines(c(describe_fit(x), describe_convergence(x)))
  if (x$prior$pi == 0) {
    writeLines(c("", "Every locus is neutral under this prior; see population_fst()."))
  } else {
    table <- as.data.frame(x)
    print_table("Candidates:", count_candidates(table, candidate_kinds(x, table), 0.05))
    writeLines(c("", "Next: candidates(), plot(), summary(), as.data.frame()"))
  }
  invisible(x)
}

#' @export
print.summary.bayescenv_fit <- function(x, ...) {
  fst <- x$populations$fst
  spread <- sprintf(
    "%.3f on average over populations, from %.3f to %.3f",
    mean(fst),
    min(fst),
    max(fst)
  )
  writeLines(c(x$heading, x$verdict, labelled_lines(c("Neutral Fst" = spread))))
  print_table("Candidates, by false discovery rate:", x$counts)
  print_table("Best candidates:", x$top)
  writeLines(c("", "To cite the method: citation(\"bayescenv\")"))
  invisible(x)
}
