control_kinds <- c("shuffled", "structured")

# Candidates are counted at this false discovery rate.
control_fdr <- 0.05

#' Run a negative control
#'
#' Repeats a scan with made-up variables, which select nothing and so should seldom give a
#' candidate. If they often give as many as the real variable, its list is not safe.
#'
#' @section The made-up variables:
#' Each has the real variable's own values, dealt out anew, so a factor stays a factor and a skewed
#' variable stays skewed.
#'
#' * A *shuffled* variable deals them out at random.
#' * A *structured* one follows the populations' history, as a real climate does, and is the harder
#'   test. It is drawn from the populations' covariance, and takes the real values by rank.
#'
#' The variables of one run stay about as correlated as the real ones are. Individuals are dealt
#' values by site if the variable is the same throughout each site. Where the markers name no sites,
#' individuals that share their values are taken as one.
#'
#' @section The scans:
#' A cline scan keeps its covariates, `joint` and `shape`. A fit of [bayescenv()] keeps its prior
#' and its reference environment, is repeated by quadrature, and is judged by `q_calibrated`. Either
#' keeps a `structure` that it was given, or only its covariance if an earlier release saved the
#' scan. Their warnings are not repeated. The whole takes up to `2 * runs` times as long as a scan.
#'
#' Real genomes hold selected loci, and a made-up variable that happens to resemble the real one
#' finds them. That is common with few populations, and where the real variable follows the
#' structure. Printing says how often it happened.
#'
#' @section Reading the result:
#' A list is called unsafe if over a tenth of the runs of either kind gave as many candidates as the
#' real variable. You are also told if over a quarter gave any. A lone run of three or more counts
#' for neither. Alike variables share their candidates in a joint scan, so read their rows together.
#'
#' If the controls often give candidates, scan one of them yourself, as in the example, and plot it.
#' If its candidates stand in a few stacks, thin the linked loci. If they all follow one gradient,
#' give that as a covariate.
#'
#' @inheritParams bayescenv
#' @param fit The result of [cline_scan()], or a calibrated one of [bayescenv()]. That of
#'   [region_scan()] stands for the scan behind it.
#' @param runs A whole number: how many made-up variables of each kind to try for each real one.
#' @param ... Not used.
#' @param x The result of `negative_control()`.
#' @return A data frame of class `bayescenv_negative_control`, with a row for each made-up variable:
#'
#' | column | meaning |
#' |---|---|
#' | `variable` | the real variable that it stands in for |
#' | `kind` | `"shuffled"` or `"structured"` |
#' | `run` | its number, from 1 to `runs` |
#' | `candidates` | its number of candidate loci, at a false discovery rate of 0.05 |
#'
#' `print()` and `plot()` set those beside the real scan's, and `as.data.frame()` shows the rows.
#' `attr(x, "values")` has the made-up values, with a row a population and a column for each row of
#' `x`. Give the result to [write_report()] as `control`.
#' @examples
#' clines <- cline_scan(coastal$markers, coastal$env["temperature"], threads = 2)
#' control <- negative_control(clines, runs = 5, seed = 1, threads = 2)
#' control
#' plot(control)
#'
#' worst <- attr(control, "values")[, which.max(control$candidates)]
#' plot(cline_scan(coastal$markers, worst, threads = 2))
#' @export
negative_control <- function(
  fit,
  runs = 20,
  seed = NULL,
  ...,
  threads = NULL,
  progress = interactive()
) {
  check_dots_unused(...)
  fit <- check_controllable(source_scan(as_scan(fit)))
  runs <- check_count(runs, 1, 10000)
  threads <- if (!is.null(threads)) check_threads(threads)
  check_flag(progress)
  seed <- check_seed(seed)
  local_random_seed(seed)
  variables <- names(fit$scans)
  table <- expand.grid(
    variable = variables,
    kind = control_kinds,
    run = seq_len(runs),
    KEEP.OUT.ATTRS = FALSE,
    stringsAsFactors = FALSE
  )
  values <- made_up_variables(fit, rep(control_kinds, runs), threads)
  meter <- new_meter(0, progress, NULL, 1)
  table$candidates <- NA_integer_
  for (rows in split(seq_len(nrow(table)), (seq_len(nrow(table)) - 1L) %/% control_batch(fit))) {
    meter((rows[1L] - 1) / nrow(table))
    scan <- repeat_scan(fit, values[, rows, drop = FALSE], table$variable[rows], threads)
    table$candidates[rows] <- count_safe_candidates(scan)
  }
  sorted <- order(match(table$variable, variables), match(table$kind, control_kinds))
  structure(
    list2DF(lapply(table, `[`, sorted)),
    values = values[, sorted, drop = FALSE],
    real = stats::setNames(count_safe_candidates(fit), variables),
    scan = scan_signature(fit),
    seed = seed,
    class = c("bayescenv_negative_control", "data.frame")
  )
}

check_controllable <- function(fit) {
  is_fit <- inherits(fit, "bayescenv_fit") && !is_bayescan(fit)
  if (inherits(fit, "bayescenv_cline") || (is_fit && is_calibrated(fit))) {
    return(fit)
  }
  abort(
    c(
      "A negative control needs a cline scan or a calibrated fit of {.fn bayescenv}.",
      i = if (is_fit) {
        "This fit is not calibrated. That takes {.code scan_control(calibrate = TRUE)}, three
         populations and 50 polymorphic loci."
      } else {
        "This result has no variable to replace. Run {.fn cline_scan} or {.fn bayescenv} first."
      }
    ),
    "bayescenv_error_argument"
  )
}

#' Set R's generator to the integer `seed` until the function of `frame` returns
#' @noRd
local_random_seed <- function(seed, frame = parent.frame()) {
  before <- globalenv()[[".Random.seed"]]
  kinds <- RNGkind()
  restore <- function() {
    if (is.null(before)) {
      suppressWarnings(do.call(RNGkind, as.list(kinds)))
      rm(".Random.seed", envir = globalenv())
    } else {
      assign(".Random.seed", before, envir = globalenv()) # nolint: object_name_linter.
      # Only now does R go back to the kind of generator that the seed names.
      RNGkind()
    }
  }
  do.call(on.exit, list(as.call(list(restore)), add = TRUE), envir = frame)
  set.seed(seed, "Mersenne-Twister", "Inversion", "Rejection")
}

#' Each variable's number of candidates in a `fit`, by the test that allows for structure
#' @noRd
count_safe_candidates <- function(fit) {
  called <- best_rows(fit, calibrated_test(fit, choose_test(fit, NULL)), control_fdr)
  tabulate(match(called$variable, names(fit$scans)), length(fit$scans))
}

#' A little of a `fit` that tells it from any other
#' @noRd
scan_signature <- function(fit) {
  raw <- fit$environment$raw
  scores <- scan_ranks(fit, if (inherits(fit, "bayescenv_cline")) "cline" else "env")
  list(
    values = do.call(cbind, lapply(raw, as.double)),
    scores = scores[round(seq(1, length(scores), length.out = 200L))]
  )
}

#' How many made-up variables go into one scan like `fit`. They share its first steps.
#' @noRd
control_batch <- function(fit) {
  if (isTRUE(fit[["joint"]])) {
    return(length(fit$scans))
  }
  # About what one variable adds to a scan's memory; see `structure_memory()`.
  bytes <- 250 * sum(as.double(fit$markers$n_alleles)) + 56 * length(fit$populations)^2
  as.integer(min(max(5e8 %/% bytes, 1), 20))
}

#' A scan like `fit` of the matrix `values`, whose columns stand in for its `variables` (names)
#' @noRd
repeat_scan <- function(fit, values, variables, threads) {
  # With the scan's own names on both sides, no row has to be matched again.
  markers <- replace(fit$markers, "populations", list(fit$populations))
  markers$named_populations <- TRUE
  places <- match(variables, names(fit$scans))
  env <- data.frame(row.names = fit$populations)
  for (k in seq_along(places)) {
    env[[paste0("control", k)]] <- like_variable(fit, places[k], unname(values[, k]))
  }
  is_cline <- inherits(fit, "bayescenv_cline")
  settings <- if (is_cline) cline_settings(fit) else fit_settings(fit)
  settings$structure <- stored_structure(fit)
  method <- if (is_cline) cline_scan else bayescenv
  scan <- function(...) method(markers, env, ..., threads = threads, progress = FALSE)
  without_notes(do.call(scan, Filter(length, settings)))
}

#' The numeric `values`, in the form that the variable at the integer `place` of a `fit` had
#' @noRd
like_variable <- function(fit, place, values) {
  transforms <- fit$environment$transforms
  if (!is.null(transforms)) {
    was <- transforms[place, ]
    return(differentiate(values, if (was$about_mean) "mean" else was$reference, was$scaled))
  }
  if (isTRUE(attr(fit$environment$raw, "contrast")[place])) factor(values, 0:1) else values
}

cline_settings <- function(fit) {
  list(covariates = fit$environment$covariates, joint = fit$joint, shape = fit[["shape"]])
}

fit_settings <- function(fit) {
  # Only the sampler estimates Fis.
  control <- replace(fit$control, c("checkpoint", "estimate_fis"), list(NULL, FALSE))
  list(prior = fit$prior, method = "quadrature", control = control, seed = fit$seed)
}

#' The structure that a `fit` was given, as far as it is stored, or `NULL` if it was given none
#' @noRd
stored_structure <- function(fit) {
  neutral <- fit[["neutral"]]
  if (is.null(neutral) && isTRUE(fit[["given_structure"]])) {
    # Earlier releases kept only the frequencies' covariance, which is near their normal scores'.
    covariance <- fit$scans[[1L]]$covariance
    neutral <- list(omega = covariance, covariance = covariance)
  }
  neutral_structure(neutral)
}
