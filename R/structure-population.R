#' The structure of the populations
#'
#' Learns how the populations' allele frequencies vary together at neutral loci. Populations that
#' share history or migrants have a high covariance, and drift the same way at many loci. That is
#' what [cline_scan()], [outlier_scan()] and the calibration of [bayescenv()] allow for.
#'
#' Loci that look selected are set aside: outliers, and groups of loci that share an unusual
#' pattern. A block of linked loci counts as one locus. Blocks are found best if the markers have
#' positions. `vignette("structure-model")` has the model.
#'
#' The scans learn the structure themselves. Give them one as `structure =` if you have better loci
#' to learn it from, such as a thinned or a neutral set from the same populations.
#'
#' @section Panels of candidates:
#' A few chosen loci cannot show what is neutral. So a structure also **holds the counts** of the
#' loci that it was learned from (the genotypes, if the samples are individuals); share it only as
#' you would share the markers. It keeps up to 16,384 loci, or fewer where their counts would take
#' over 8 MB, but at least 4,096.
#'
#' A scan with `structure =` runs on your markers together with those loci, and reports only yours,
#' with q-values over them alone. A panel, even of one locus, is then judged as it would be in the
#' whole genome. A locus with the same counts in both is used once, and loci are added only up to
#' 16,384 in all, so a larger set of markers takes just the covariance. So do markers of another
#' kind, such as pools beside genotypes, and a message then says so.
#'
#' Choose the panel on other grounds than these data, for instance by the genes' function. Picking
#' the loci that look best and scanning them again makes `q_calibrated` too small.
#'
#' @inheritParams bayescenv
#' @param markers Markers, or anything that [as_markers()] takes, with at least three populations
#'   and 50 polymorphic loci. Of more than 16,384 loci, that many are used, evenly spread.
#' @param ... Not used.
#' @return An object of class `bayescenv_structure`, which is plain data. `as.matrix()` gives the
#'   covariance of `(p - mean) / sqrt(mean * (1 - mean))`, where `p` is an allele's true frequency
#'   in a population and `mean` its mean over them. So the diagonal is close to each population's
#'   Fst, and every row adds up to 0. See [plot.bayescenv_structure()] for its plots.
#' @examples
#' structure <- population_structure(coastal$markers, threads = 2)
#' structure
#' round(as.matrix(structure)[1:4, 1:4], 3)
#' @export
population_structure <- function(markers, ..., threads = NULL, progress = interactive()) {
  check_dots_unused(...)
  threads <- if (!is.null(threads)) check_threads(threads)
  check_flag(progress)
  markers <- scannable_markers(markers)
  data <- checked_structure_data(markers, "population_structure", NULL, 1L, threads)
  structure <- learn_structure(markers, data, threads, progress)
  structure$reference <- new_reference(markers, data$loci)
  warn_if_unsettled(structure$converged)
  structure
}

#' @param data The result of `structure_data()`.
#' @noRd
learn_structure <- function(markers, data, threads, progress) {
  engine <- staged_engine(
    initial = initial_stage(data),
    models = learn_stage(data, list(outlier_design))
  )
  model <- run_engine(engine, threads, progress)$models[[1L]]
  covariance <- centred_covariance(model$covariance, markers$populations)
  structure(
    list(
      format_version = structure_format_version,
      covariance = covariance,
      # The scans work with the covariance of normal scores.
      omega = model$omega,
      named_populations = markers$named_populations,
      loci = length(data$loci),
      counted = model$counted,
      inflation = relatedness_inflation(covariance, model$noise),
      converged = model$converged
    ),
    class = "bayescenv_structure"
  )
}

#' How many times more a locus's differentiation varies than it would in unrelated populations
#' @param covariance The result of `centred_covariance()`.
#' @param noise Numeric: each population's sampling variance.
#' @noRd
relatedness_inflation <- function(covariance, noise) {
  size <- length(noise)
  # Unrelated populations with this drift would have the same diagonal once they were centred.
  drift <- (diag(covariance) - mean(diag(covariance)) / (size - 1)) / (1 - 2 / size)
  root <- 1 / sqrt(pmax(drift, 0) + noise)
  scaled <- (covariance + diag(noise)) * tcrossprod(root)
  unit <- root / sqrt(sum(root^2))
  along <- as.vector(scaled %*% unit)
  scaled <- scaled - outer(along, unit) - outer(unit, along) + sum(along * unit) * tcrossprod(unit)
  (size - 1) * sum(scaled^2) / sum(diag(scaled))^2
}

# A fifth more variance than the F model expects doubles the neutral loci that lie three of its
# standard deviations out.
largest_inflation <- 1.2

#' The `markers` with the `populations` (character) of their environment, which names them where
#' the markers only number them
#' @noRd
named_as <- function(markers, populations) {
  is_named <- markers$named_populations || !identical(populations, markers$populations)
  replace(markers, c("populations", "named_populations"), list(populations, is_named))
}

#' @export
as.matrix.bayescenv_structure <- function(x, ...) {
  check_structure(x)$covariance
}

#' `eigen()` of a `covariance` matrix; of a large one, only the first few values and vectors
#' @noRd
leading_eigen <- function(covariance) {
  if (nrow(covariance) <= 400L) {
    return(eigen(covariance, symmetric = TRUE))
  }
  # The power method, from the columns with the most variance.
  start <- covariance[, order(-diag(covariance))[seq_len(12L)]]
  run_job(rs_leading_eigen(list(covariance = covariance, start = start), 16L))
}

#' The principal components of a `structure`: the populations' `scores`, and each one's `share`
#' @noRd
structure_axes <- function(structure) {
  parts <- leading_eigen(as.matrix(structure))
  variances <- pmax(parts$values, 0)
  signs <- apply(parts$vectors, 2L, function(axis) sign(axis[which.max(abs(axis))]))
  list(
    scores = sweep(parts$vectors, 2L, signs * sqrt(variances), `*`),
    share = variances / sum(diag(as.matrix(structure)))
  )
}

#' @export
print.bayescenv_structure <- function(x, ...) {
  drift <- diag(as.matrix(x))
  share <- structure_axes(x)$share
  writeLines(c(
    paste("Structure of", count_of(length(drift), "population")),
    labelled_lines(c(
      Loci = paste0(
        big_number(x$loci),
        "; linkage and likely selection leave ",
        percent(x$counted),
        " of their weight"
      ),
      Drift = sprintf("%.3f on average, from %.3f to %.3f", mean(drift), min(drift), max(drift)),
      "Main axes" = paste(toString(percent(share[1:2])), "of the drift"),
      Relatedness = if (x$inflation > largest_inflation) {
        "too high for tests that take the populations as independent"
      } else {
        "low; the populations have drifted nearly independently"
      }
    )),
    "",
    "Next: plot(), as.matrix()"
  ))
  invisible(x)
}
