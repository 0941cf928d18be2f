# What a fit says when the design or the structure, and not selection, may be behind its candidates.

#' The q-values of the environment in one member of a fit's `scans`
#' @noRd
env_q <- function(scan) {
  q_values(stats::plogis(-model_ln_odds(scan$posterior, "env")))
}

#' Warn of each variable of a `fit` whose design cannot carry a result
#' @noRd
warn_of_design <- function(fit) {
  for (variable in names(fit$scans)) {
    distances <- fit$environment$differentiation[[variable]]
    # Under this, nine tenths of what g does to Fst is the same in every population, as alpha's is.
    is_even <- 1 - mean(distances)^2 / mean(distances^2) < 0.1
    # A far reference does that too, and has a warning of its own.
    if (is_even && max(distances) <= largest_usual_distance) {
      warn(
        c(
          "Every population is about as far from the reference of {name_some(variable)}, so the
           environment's effect g cannot be told from the locus effect alpha.",
          i = "Any outlier may be listed for the environment. This happens with two habitats of
               nearly equal size.",
          i = "Use {.fn cline_scan}."
        ),
        "bayescenv_warning_design"
      )
    }
    scan <- fit$scans[[variable]]
    q <- leading_q_values(model_ln_odds(scan$posterior, "env"))
    if (is_calibrated(fit)) {
      q <- pmin(q, calibrated_q(scan), na.rm = TRUE)
    }
    warn_if_carried(fit, variable, q, function(deviations, weights) {
      distances * weights * rowSums(deviations^2)
    })
  }
}

#' A sentence for each variable of a calibrated `fit` that loses most of its candidates
#' @noRd
lost_candidates <- function(fit) {
  sentence <- function(variable, scan) {
    called <- (env_q(scan) <= 0.05) %in% TRUE
    kept <- sum(called & calibrated_q(scan) <= 0.05, na.rm = TRUE)
    if (kept < sum(called) / 2) {
      sprintf(
        paste(
          "Of the paper's %s for %s, %s calibration: population structure, or outliers that have",
          "nothing to do with it, can explain %s."
        ),
        count_of(sum(called), "candidate"),
        name_some(variable),
        if (kept == 0L) "none survives" else paste("only", count_of(kept, "survives", "survive")),
        if (kept > 0L) {
          "the rest"
        } else if (sum(called) > 1L) {
          "them all"
        } else {
          "it"
        }
      )
    }
  }
  unlist(Map(sentence, names(fit$scans), fit$scans), use.names = FALSE)
}

#' A sentence if the populations of a `bayescan()` fit are too related for it, or else `NULL`
#' @noRd
too_related <- function(fit) {
  inflation <- fit$scans[[1L]][["inflation"]]
  if (isTRUE(inflation > largest_inflation)) {
    sprintf(
      paste(
        "These populations are too related for bayescan(), which takes them as independent:",
        "neutral loci vary %.1f times as much as it expects, and many of its outliers may be",
        "false. outlier_scan() allows for that."
      ),
      inflation
    )
  }
}

#' The list `scans` of a `bayescan()` fit, with the `inflation` of its populations' structure
#' @noRd
add_relatedness <- function(scans, markers, problem, options) {
  if (is.null(structure_obstacle(markers, problem$loci))) {
    data <- structure_data(markers, problem$loci)
    scans[[1L]]$inflation <- learn_structure(markers, data, options$threads, FALSE)$inflation
  }
  scans
}

#' The sentences that say what else than selection may explain the candidates of a `fit`
#' @noRd
fit_doubts <- function(fit) {
  if (is_bayescan(fit)) {
    too_related(fit)
  } else if (is_calibrated(fit)) {
    lost_candidates(fit)
  }
}

#' Warn if each population of the `markers` is one individual
#' @param is_bayescan Logical: is the scan for outliers?
#' @noRd
warn_of_individuals <- function(markers, is_bayescan) {
  scans <- if (is_bayescan) c("bayescan", "outlier_scan") else c("bayescenv", "cline_scan")
  say <- function(own, better) {
    warn(
      c(
        "The model of {.fn {own}} is for populations, and these markers are single individuals.",
        i = "One individual's Fst is only its excess of homozygotes, so the scan has little power,
             and inbreeding can mislead it.",
        i = "Use {.fn {better}}, or group the samples with {.arg pop} when you read them."
      ),
      "bayescenv_warning_individuals"
    )
  }
  if (is_individuals(markers)) {
    say(scans[1L], scans[2L])
  }
}
