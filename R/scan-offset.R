#' Genomic offset
#'
#' Estimates how poorly each population's genes would suit a new environment, such as a projected
#' climate. Use it to rank populations by risk. **This estimate is this package's own**, and has not
#' been peer-reviewed.
#'
#' @section How it is worked out:
#' Each locus counts by its chance of following some variable. Its slopes give the change in allele
#' frequency that the new environment asks for; where variables are correlated, the one that the
#' locus follows best gets most of the credit. The offset is the mean square of that change. So 0.04
#' means that these loci would have to change by about 0.2, and only variables with clines count.
#'
#' Migration can leave a population's genes lagging behind its present environment. A change in the
#' direction of that lag costs it less, and one the other way costs more. The offset allows for this
#' as far as loci across the genome agree on the lag, and is 0 where a population would gain.
#'
#' The interval shows how much the offset depends on which parts of the genome were typed. It comes
#' from leaving out each of 50 stretches in turn, and takes `new_env` as certain.
#'
#' @section What an offset cannot tell:
#' * **It is not a loss of fitness, nor a risk of extinction.** At best it is proportional to the
#'   loss of log fitness. Do not compare offsets between species or sets of markers.
#' * It assumes that populations are locally adapted now, to the variables that you scanned, and
#'   that the same alleles will suit the same conditions later. A variable that you left out, or
#'   whose loci were not typed, adds nothing. With no true clines, it measures drift.
#' * It ignores plasticity, gene flow, further evolution and other species. It counts any change as
#'   harm, though a cold site may gain from warming.
#' * It weights traits by the size of their clines, and not by their effect on fitness.
#' * It may credit the wrong one of two variables that are nearly alike today. That matters if they
#'   will change differently.
#' * Beyond the sampled environments it extends straight lines for which there are no data.
#'
#' Only an experiment, such as a common garden, shows whether it predicts fitness in your species.
#'
#' @param fit The result of [cline_scan()], best with `joint = TRUE`. Its covariates are taken to
#'   stay as they are.
#' @param new_env A data frame, matrix or vector with every variable of the scan, by the same names
#'   and in the same units. Its rows are matched to the populations as in [bayescenv()], or else to
#'   those of `from`. For axes of [env_pca()], see `predict()` there.
#' @param ... Not used.
#' @param from `NULL` for the sampled populations; or other starting environments in the form of
#'   `new_env`, such as the cells of a map. Each is taken to hold a population adapted to it, and
#'   those with a missing value get `NA`.
#' @param coordinates `NULL`, or a data frame or matrix with a row for each of those of the result,
#'   and the columns `longitude` and `latitude`, or `x` and `y`. `plot()` then draws a map. `NULL`
#'   looks for such columns in `new_env` and `from`.
#' @param lag Logical: allow for the sampled populations' present lag? Without it, the offset
#'   depends on the change of environment alone.
#' @return A data frame of class `bayescenv_offset`, with a row a population:
#'
#' | column | meaning |
#' |---|---|
#' | `population` | its name, or that of the row of `from` |
#' | `offset`, `lower`, `upper` | the offset, and the bounds of its 95% interval |
#' | `outside` | is its new or starting environment unlike any that was sampled? |
#' | `longitude`, `latitude`, or `x`, `y` | its coordinates, if given |
#'
#' See [plot.bayescenv_offset()] for its plots.
#' @references Gain, C. and others (2023) A quantitative theory for genomic offset statistics.
#'   *Molecular Biology and Evolution* 40, msad140.
#' @examples
#' clines <- cline_scan(coastal$markers, coastal$env, joint = TRUE, threads = 2)
#' warmer <- transform(coastal$env, temperature = (temperature + max(temperature)) / 2)
#' offset <- genomic_offset(clines, warmer)
#' head(offset)
#' plot(offset)
#' @export
genomic_offset <- function(fit, new_env, ..., from = NULL, coordinates = NULL, lag = TRUE) {
  check_dots_unused(...)
  check_flag(lag)
  fit <- source_scan(as_scan(fit))
  check_class(fit, "bayescenv_cline", "cline_scan", "fit")
  if (missing(new_env)) {
    abort_env(c("{.arg new_env} is missing.", i = "Give each population's new environment."))
  }
  result <- with_notes({
    whole <- fit
    fit <- complete_sites(fit)
    sites <- offset_sites(fit, new_env, from)
    places <- offset_coordinates(coordinates, sites)
    warn_if_no_clines(fit)
    model <- offset_model(fit, whole)
    change <- sweep(sites$new - sites$from, 2L, model$units, `/`)
    table <- data.frame(
      population = sites$names,
      jackknifed_offsets(model, change, if (lag) sites$populations else NA),
      outside = are_outside(sites, as.matrix(fit$environment$raw))
    )
    list(
      table = list2DF(c(table, places)),
      lag = lag && model$trust > 0 && !all(is.na(sites$populations))
    )
  })
  structure(
    result$table,
    notes = result$notes,
    lag = result$lag,
    class = c("bayescenv_offset", "data.frame")
  )
}

warn_if_no_clines <- function(fit) {
  test <- choose_test(fit, if (fit$joint) "any")
  if (!any(scan_table(fit)[[test$q]] <= 0.05, na.rm = TRUE)) {
    warn(
      c(
        "The scan has no candidate at q <= 0.05, so this offset may measure only drift.",
        i = "Report it only if other evidence shows that these variables select."
      ),
      "bayescenv_warning_offset"
    )
  }
}

#' Whether each of the `sites` starts or ends outside the matrix `sampled`, with a warning if any do
#' @param sites The result of `offset_sites()`.
#' @noRd
are_outside <- function(sites, sampled) {
  ranges <- apply(sampled, 2L, range)
  margin <- 1e-9 * (ranges[2L, ] - ranges[1L, ])
  # How far a value lies beyond the range, as a share of the range.
  beyond <- function(values) {
    excess <- pmax(ranges[1L, ] - margin - t(values), t(values) - ranges[2L, ] - margin, 0)
    excess / (ranges[2L, ] - ranges[1L, ])
  }
  excess <- pmax(beyond(sites$new), beyond(sites$from))
  is_beyond <- colSums(excess) > 0
  is_novel <- !is_beyond & (is_novel_mix(sites$new, sampled) | is_novel_mix(sites$from, sampled))
  if (any(is_beyond | is_novel, na.rm = TRUE)) {
    warn(
      c(
        "The environment lies outside the sampled one at {count_sites(is_beyond | is_novel)} of
         {big_number(length(is_beyond))}:
         {name_some(sites$names[which(is_beyond | is_novel)], 5L)}.",
        x = if (any(is_beyond, na.rm = TRUE)) {
          "Beyond the sampled range, by up to {percent(max(excess, na.rm = TRUE))} of it:
           {name_some(colnames(sampled)[rowSums(excess, na.rm = TRUE) > 0])}."
        },
        x = if (any(is_novel, na.rm = TRUE)) {
          "At {count_sites(is_novel)}, the variables combine as they do in no sampled population."
        },
        i = "Offsets there are extrapolations; the column {.field outside} marks them. Check too
             that the units are the scan's."
      ),
      "bayescenv_warning_extrapolation"
    )
  }
  unname(is_beyond | is_novel)
}

count_sites <- function(flags) {
  count_of(sum(flags, na.rm = TRUE), "site")
}

#' Whether each row of `values` lies over twice as far out as any row of `sampled`, given how the
#' variables go together there
#' @noRd
is_novel_mix <- function(values, sampled) {
  centres <- colMeans(sampled)
  spreads <- apply(sampled, 2L, function(x) diff(range(x)))
  scaled <- function(x) scale(x, centres, spreads)
  covariance <- stats::cov(scaled(sampled))
  # The addition keeps variables that repeat each other from making every rounding error novel.
  covariance <- covariance + diag(diag(covariance) / 100, ncol(sampled))
  squares <- function(x) stats::mahalanobis(scaled(x), FALSE, covariance)
  squares(values) > 4 * max(squares(sampled))
}
