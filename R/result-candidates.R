#' Candidate loci
#'
#' The loci whose q-value is at or under a false discovery rate, best first. Among the loci
#' listed for a variable, the expected share of false discoveries is at most `fdr`, if the model
#' holds.
#'
#' The paper's model takes populations as independent, which real ones seldom are. So for
#' [bayescenv()], give `calibrated = TRUE`. Without it you get the paper's candidates, and a message
#' says how many of them survive calibration.
#'
#' A message also names the candidates that the [checks of the data][marker_checks] flag, such as
#' those that look sex-linked.
#'
#' @section Alike variables:
#' In a joint cline scan, variables that are alike share a locus's probability, so that none of them
#' may have a low `q_cline`. Two variables count as alike if their correlation is 0.7 or more, of
#' either sign, once the covariates are allowed for. Each locus's likeliest variable takes the
#' probability of those like it, which gives the columns `prob_alike` and `q_alike`, and candidates
#' are chosen by that. With no alike variables, these equal `prob_cline` and `q_cline`.
#'
#' The column `alike` names the others that could be the cause, likeliest first: those that are at
#' least a twentieth as probable, at this locus or over all of the variable's loci. Where it is not
#' empty, the data do not say which of them selects, however high `prob_cline` is.
#'
#' @param fit The result of a scan, or of [read_results()].
#' @param fdr A number from 0 to 1: the false discovery rate.
#' @param model A string: `"env"` for the effect of the environment (the default for
#'   [bayescenv()]), `"locus"` for the locus-specific effect (the default for [bayescan()]),
#'   `"cline"` for [cline_scan()], or `"outlier"` for [outlier_scan()]. The default of a joint cline
#'   scan is `"alike"` (see below), and its `"cline"` lists only loci that one variable wins by
#'   itself. It also has `"any"`, which lists each locus that some variable drives once, under the
#'   likeliest variable.
#' @param ... Not used.
#' @param calibrated Logical: select by `q_calibrated`? The q-values of [cline_scan()] and
#'   [outlier_scan()] already allow for structure, so it changes nothing there.
#' @return The chosen rows of `as.data.frame(fit)`. For [region_scan()], a row for each finding.
#'   A joint cline scan adds `alike`, and so do its regions, for their best loci.
#' @examples
#' fit <- bayescenv(coastal$markers, coastal$env["temperature"], method = "quadrature", threads = 2)
#' candidates(fit, fdr = 0.05, calibrated = TRUE)
#' @export
candidates <- function(fit, fdr = 0.05, model, ...) {
  UseMethod("candidates")
}

#' @rdname candidates
#' @export
candidates.bayescenv_scan <- function(fit, fdr = 0.05, model = NULL, ..., calibrated = FALSE) {
  check_dots_unused(...)
  fit <- as_scan(fit)
  test <- choose_test(fit, model)
  if (check_flag(calibrated)) {
    test <- calibrated_test(fit, test)
  }
  rows <- best_rows(fit, test, fdr)
  second <- second_opinion(fit, test)
  if (!is.null(second) && nrow(rows) > 0L) {
    tell_survivors(sum(rows[[second$q]] <= fdr, na.rm = TRUE), nrow(rows))
  }
  if (!is.null(fit$markers) && nrow(rows) > 0L) {
    tell_flags(checks_of_loci(fit$markers, unique(rows$locus)))
  }
  scan_shown(fit, rows)
}

#' Says which candidates have a flag, given the data frame of their `checks`
#' @noRd
tell_flags <- function(checks) {
  flagged <- checks[checks$flags != "", , drop = FALSE]
  if (nrow(flagged) > 0L) {
    inform(
      c(
        "The checks of the data flag {name_some(flagged$locus, 5L)}:
         {names(count_flags(flagged$flags))}.",
        i = "Such a locus may be sex-linked, duplicated or badly typed; see {.code ?marker_checks}."
      ),
      "bayescenv_message_flags"
    )
  }
}

#' Says that the number `kept` of the number `found` of candidates survive calibration
#' @noRd
tell_survivors <- function(kept, found) {
  inform(
    "{big_number(kept)} of {count_of(found, 'candidate')} {cli::qty(kept)}survive{?s/}
     calibration against population structure; {.code calibrated = TRUE} selects by that.",
    "bayescenv_message_calibration"
  )
}

#' The calibrated form of a `test` of the result `x`, or an error
#' @noRd
calibrated_test <- function(x, test) {
  if (is.null(test$calibrated)) {
    abort(
      c(
        "This scan's {test$label} test has no calibrated q-values.",
        i = if (test$model == "env") {
          "They come from {.fn bayescenv} with {.code scan_control(calibrate = TRUE)}, given three
           populations and 50 polymorphic loci."
        } else {
          "{.fn outlier_scan} finds outliers while allowing for structure."
        }
      ),
      "bayescenv_error_argument"
    )
  }
  choose_test(x, test$calibrated)
}

#' The calibrated form of a `test` of the result `x` if that is another test, or else `NULL`
#' @noRd
second_opinion <- function(x, test) {
  if (!is.null(test$calibrated) && test$calibrated != test$model) choose_test(x, test$calibrated)
}

#' @export
candidates.default <- candidates.bayescenv_scan

#' The rows of the `table` of a result `x` that a `test` calls at the number `fdr`, best first
#' @param test The result of `choose_test()`.
#' @noRd
best_rows <- function(x, test, fdr, table = scan_table(x)) {
  check_number(fdr, 0, 1)
  q <- test_q(test, table)
  rows <- which(q <= fdr)
  table <- scan_findings(x, table, rows[order(q[rows], scan_ranks(x, test$model)[rows])])
  rownames(table) <- NULL
  table
}
