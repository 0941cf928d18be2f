# The sections of a report that describe what was scanned. `study` is from `add_findings()`.

data_section <- function(study) {
  checks <- study$checks
  if (is.null(checks)) {
    return(NULL)
  }
  markers <- study$fit$markers
  samples <- checks$samples
  flagged <- checks$loci[checks$loci$flags != "", , drop = FALSE]
  env <- study$fit$environment$raw
  c(
    html_list(describe_checks(checks)),
    html_figure(
      plot_overview(checks),
      "Checks of the data. Look for a tail of poor samples or loci, and for loci with about twice",
      "the usual depth or far too many heterozygotes, which may be two copies of a sequence.",
      height = 5
    ),
    if (!is.null(checks$loci[["fis"]]) && !is.null(markers$pos)) {
      html_figure(
        plot_heterozygotes(checks),
        "Fis along the genome. A stretch that stands out may be a sex chromosome or an inversion.",
        height = 3.5
      )
    },
    html_details(
      if (is_individuals(markers)) "Individuals" else "Populations",
      html_table(known_columns(checks$populations))
    ),
    if (!is.null(samples) && !is_individuals(markers)) {
      html_details(
        "Samples, those with most missing first",
        html_table(samples[order(-samples$missing), ], 500L)
      )
    },
    html_details("Flagged loci", html_table(flagged, 500L)),
    if (!is.null(env)) {
      shown <- utils::head(as.list(env), 20L)
      html_details(
        if (length(shown) < ncol(env)) "The first 20 variables" else "The environment",
        html_table(list2DF(c(list(population = rownames(env)), shown)), 500L)
      )
    }
  )
}

structure_section <- function(study) {
  fit <- study$fit
  if (is.null(fit$markers)) {
    return(NULL)
  }
  c(
    if (is.null(study$covariance)) {
      html_paragraph(
        "The structure cannot be learned from fewer than three populations or 50 polymorphic loci."
      )
    } else {
      describe_structure(study$covariance, fit$environment$raw)
    },
    if ("populations" %in% scan_plots(fit)) {
      html_figure(
        plot_populations(keep_variables(fit, names(fit$scans)[1L])),
        "The neutral Fst of each population: how far drift has taken it from the common pool.",
        height = ranked_height(length(fit$populations))
      )
    }
  )
}

#' The inches that a plot with a row for each of `count` things needs
#' @noRd
ranked_height <- function(count) {
  if (count > most_named) 4 else 2 + 0.14 * count
}

#' @param covariance The result of `scan_covariance()`.
#' @param env A data frame of the variables, or `NULL`.
#' @noRd
describe_structure <- function(covariance, env) {
  axes <- structure_axes(covariance)
  named <- nrow(covariance) <= most_named
  drift <- diag(covariance)
  c(
    html_paragraph(
      sprintf(
        "Drift, which is close to Fst, is %.3f on average, and ranges from %.3f to %.3f.",
        mean(drift),
        min(drift),
        max(drift)
      ),
      "Its two main axes hold",
      paste0(paste(percent(axes$share[1:2]), collapse = " and "), " of it.")
    ),
    html_figure(
      plot_correlations(covariance, named),
      "Shared drift. Red blocks are groups of relatives, which are alike at many loci without any
       selection.",
      height = if (named) 4 + 0.07 * nrow(covariance) else 5.5
    ),
    html_figure(
      plot_axes(axes, rownames(covariance), named),
      "The two main axes of drift.",
      height = 4.5
    ),
    if (!is.null(env)) {
      along <- function(k) {
        scores <- axes$scores[, k]
        if (stats::sd(scores) > 0) {
          with_axis <- function(x) stats::cor(standard_scores(x[!is.na(x)]), scores[!is.na(x)])
          round(vapply(lapply(env, as.double), with_axis, 0), 2L)
        } else {
          NA
        }
      }
      c(
        html_paragraph(
          "These are the variables' correlations with those axes. Where one is near 1 or -1,
           selection is hard to tell from history: the scan finds less, and is more often wrong."
        ),
        html_table(data.frame(
          variable = names(env),
          "axis 1" = along(1L),
          "axis 2" = along(2L),
          check.names = FALSE
        ))
      )
    }
  )
}
