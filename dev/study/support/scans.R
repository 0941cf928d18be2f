# The scans of the wide test. Each takes a set, and gives a row for each test and variable.

#' The variables of a `set` whose truth is known
known_env <- function(set) set$env[seq_along(set$truth)]

#' A row of scores for each variable in a scan's `table`
#' @param test String: the name that the rows go under.
#' @param q,score Numeric, one a row of the table, as for `score_calls()`.
score_variables <- function(set, table, test, q, score) {
  one <- function(k, variable) {
    rows <- table$variable == variable
    calls <- sum(q[rows] <= 0.05, na.rm = TRUE)
    data.frame(scan = test, variable, score_calls(set, q[rows], score[rows], k), calls)
  }
  do.call(rbind, Map(one, seq_along(set$truth), names(known_env(set))))
}

#' A row of scores against the loci that anything selects
score_any_cause <- function(set, test, q) {
  if (!is.null(set$any_truth)) {
    set$truth <- list(set$any_truth)
  }
  calls <- sum(q <= 0.05, na.rm = TRUE)
  data.frame(scan = test, variable = "all", score_calls(set, q), calls)
}

#' A joint scan's `candidates()`
#'
#' A causal locus is `true` under its own variable, and otherwise `misnamed`. The calls that name a
#' `bystander`, which selects nothing, are counted whatever their locus.
score_joint <- function(set, fit) {
  table <- as.data.frame(fit)
  row <- score_any_cause(set, "joint", table$q_any[seq_along(set$markers$loci)])
  found <- bayescenv::candidates(fit)
  locus <- match(found$locus, set$markers$loci)
  own <- as.matrix(set$truth)[cbind(locus, match(found$variable, names(set$truth)))] %in% "causal"
  truth <- set$any_truth[unique(locus)]
  row$true <- length(unique(locus[own]))
  row$false <- sum(truth == "neutral")
  row$calls <- length(truth)
  row$misnamed <- sum(truth == "causal") - row$true
  row$bystander <- length(unique(locus[!found$variable %in% names(set$truth)]))
  row
}

cline_test <- function(test, ...) {
  list(
    fit = \(set) bayescenv::cline_scan(set$markers, known_env(set), ..., threads = 1),
    score = function(set, fit) {
      table <- as.data.frame(fit)
      score_variables(set, table, test, table$q_cline, cline_odds(table))
    }
  )
}

# Only `fit` is timed. A scan with `suits` is left out where that is false, and one that is
# `whole` has a single row for all variables.
wide_scans <- list(
  cline = cline_test("cline"),
  any = cline_test("any", shape = "any"),
  joint = list(
    whole = TRUE,
    suits = \(set) ncol(set$env) > 1L,
    fit = \(set) bayescenv::cline_scan(set$markers, set$env, joint = TRUE, threads = 1),
    score = score_joint
  ),
  outlier = list(
    whole = TRUE,
    fit = \(set) bayescenv::outlier_scan(set$markers, threads = 1),
    score = \(set, fit) score_any_cause(set, "outlier", as.data.frame(fit)$q_outlier)
  ),
  calibrated = list(
    suits = \(set) !isTRUE(set$traits$individuals),
    fit = function(set) {
      env <- known_env(set)
      bayescenv::bayescenv(set$markers, env, method = "quadrature", seed = 1, threads = 1)
    },
    score = function(set, fit) {
      table <- as.data.frame(fit)
      score <- table$prob_env - log(table$pep_env)
      rbind(
        score_variables(set, table, "calibrated", table$q_calibrated, score),
        score_variables(set, table, "q_env", table$q_env, score)
      )
    }
  ),
  bayescan = list(
    whole = TRUE,
    fit = function(set) {
      control <- bayescenv::scan_control(calibrate = FALSE)
      bayescenv::bayescan(set$markers, 10, "quadrature", control, threads = 1)
    },
    score = \(set, fit) score_any_cause(set, "bayescan", as.data.frame(fit)$q_locus)
  )
)

#' The rows of the scan `name` on a `set`, with their share of its CPU `seconds`, or its `error`
run_scan <- function(name, set) {
  scan <- wide_scans[[name]]
  time <- system.time(fit <- tryCatch(quietly(scan$fit(set)), error = identity), gcFirst = FALSE)
  if (inherits(fit, "error")) {
    variable <- if (isTRUE(scan$whole)) "all" else names(known_env(set))
    rows <- data.frame(scan = name, variable, error = conditionMessage(fit))
  } else {
    rows <- scan$score(set, fit)
  }
  own <- rows$scan == name
  rows$seconds <- own * sum(time[c("user.self", "sys.self")]) / sum(own)
  rows
}

#' Bind a list of data frames, with `NA` where one lacks a column
bind_all <- function(tables) {
  tables <- Filter(length, unname(tables))
  column <- function(name) {
    cells <- \(table) if (name %in% names(table)) table[[name]] else rep(NA, nrow(table))
    unlist(lapply(tables, cells))
  }
  list2DF(sapply(unique(unlist(lapply(tables, names))), column, simplify = FALSE))
}

#' The rows of those `scans` (names) that apply to a `recipe`
#' @param software Character: what identifies the code that gives the rows.
scan_recipe <- function(recipe, scans, software) {
  set <- wide_set(recipe)
  suits <- function(name) is.null(wide_scans[[name]]$suits) || wide_scans[[name]]$suits(set)
  rows <- lapply(Filter(suits, intersect(scans, recipe$scans)), function(name) {
    stored(file.path("scans", software[[1L]]), c(name, set$digest, software), run_scan(name, set))
  })
  if (length(rows) > 0L) {
    sizes <- list(loci = length(set$markers$loci), samples = length(set$markers$populations))
    labels <- recipe[c("seeds", "part", "group", "kind", "set")]
    data.frame(labels, bind_all(rows), c(sizes, set$traits), digest = set$digest)
  }
}
