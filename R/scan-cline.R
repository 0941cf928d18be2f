cline_format_version <- 3L

#' Scan a genome for clines
#'
#' Finds loci whose allele frequency rises or falls with an environmental variable more than the
#' populations' shared history explains. **This test goes beyond the BayeScEnv paper**; it is this
#' package's own, and has not been peer-reviewed.
#'
#' @section Model:
#' At a neutral locus, the populations' frequencies scatter as [population_structure()] describes,
#' by an amount that differs between loci, and sampling adds to that. A locus with a cline is also
#' shifted along the variable. The structure, the share of loci with a cline and the size of the
#' shift are all learned from the markers, in turn, until they settle. `vignette("structure")` has
#' the idea and the limits, `vignette("structure-model")` the equations, and
#' `vignette("validation")` the measured error rates.
#'
#' @section Which test to use:
#' Prefer `cline_scan()`. Use [bayescenv()] where you need the published method. No test does well
#' where selection follows a range expansion, or acts on so many loci that it shapes the structure
#' itself. Check a result with [negative_control()].
#'
#' @section Shapes:
#' By default an allele must gain steadily along the variable. `shape = "any"` also finds one that
#' is favoured at both extremes, or only in the lowest or the highest quarter of the samples. The
#' shapes compete for each locus, and `q_cline` is then for any of them. A shape is left out if it
#' would rest on fewer than three samples, or is nearly the same as another, as with two habitats.
#'
#' @section Linked blocks:
#' An inversion or a sweep makes many loci stand out at once. Loci are one block if their
#' frequencies rise and fall together by more than the variable and shared history explain. Each
#' locus keeps its own probability, but a block counts once in the q-values, by its best locus. So
#' a large block cannot let in false candidates elsewhere. Blocks are found best if the markers have
#' positions.
#'
#' @section Pools, low coverage and individuals:
#' Reads and genotype likelihoods are weighed by how much they tell, so depth may differ between
#' populations. Markers that were read with `individuals = TRUE` take an `env` with a row for each
#' individual, up to 5,000. Missing genotypes need no imputing, and there is no number of groups to
#' choose.
#'
#' @section Several variables:
#' By default each variable has a scan of its own, so one that merely goes along with the true
#' cause finds the same loci. With `joint = TRUE` the variables compete for each locus. Use
#' `covariates` for what you want to rule out and not to test, such as latitude or a sequencing
#' batch. Under a [future::plan()], variables and chunks of loci go to the workers.
#'
#' A factor with two levels is one contrast: the second level against the first. With more levels,
#' each is set against the rest, under a name such as `"habitat: dune"`. Text columns beside other
#' variables are set aside; make them factors to test them.
#'
#' @section Missing values:
#' A site with no value of a variable is left out of that variable's scan, with a warning. The scan
#' is that of markers without it. A site that lacks a covariate, or any variable of a joint scan, is
#' left out of them all.
#'
#' @inheritParams bayescenv
#' @param markers Markers, or anything that [as_markers()] takes, with at least three populations
#'   and, unless `structure` is given, 50 polymorphic loci. Every allele is tested. For dominant
#'   markers, the band's frequency is.
#' @param env A vector, matrix or data frame with a row a population, matched as in [bayescenv()].
#'   The values themselves are used, not their distance from a reference.
#' @param ... Not used.
#' @param covariates `NULL`, or variables in the same form as `env` that are allowed for.
#' @param joint Logical: should the variables compete?
#' @param shape String: `"linear"`, or `"any"` for the other shapes too.
#' @return An object of class `bayescenv_cline`, which works with [candidates()], `plot()`,
#'   `summary()`, [tidy()] and [write_results()]. It is plain data, and involves no random numbers.
#'   `as.data.frame()` gives a row for each variable and locus, in the same order as for
#'   [bayescenv()], so that `merge()` joins the two:
#'
#' | column | meaning |
#' |---|---|
#' | `variable`, `locus`, `chrom`, `pos` | names and, where known, position |
#' | `prob_cline`, `pep_cline` | the probability that this variable drives the locus; 1 minus that |
#' | `q_cline` | the q-value |
#' | `allele` | the allele that `slope` and `z` describe: of many, the one with the best evidence |
#' | `slope` | the change in its frequency for one standard deviation, or between two levels |
#' | `z` | the score: standard normal for neutral loci, or narrower if an allele is rare |
#' | `p_cline` | the p-value, corrected for the number of alleles |
#' | `log10_bf_cline` | the Bayes factor of a cline against neutrality, as a logarithm |
#' | `slope_se` | the standard deviation that drift and sampling alone give `slope` |
#' | `prob_any`, `q_any` | if `joint`: the probability that any variable does, and its q-value |
#' | `prob_alike`, `q_alike` | if `joint`: the same for this variable or one like it |
#' | `block_cline` | the best locus of its linked block, which may be itself |
#' | `shape_cline` | if `shape = "any"`: the likeliest, which `z` and `allele` then describe |
#'
#' The shapes are `"linear"`, `"extremes"`, `"low threshold"` and `"high threshold"`. `slope` is
#' always that of a straight line. It allows for the covariates, but not for structure or the other
#' variables. A locus has `NA`s if it is monomorphic, or if its populations with data are under
#' three or all alike.
#' @examples
#' clines <- cline_scan(coastal$markers, coastal$env, joint = TRUE, threads = 2)
#' clines
#' head(candidates(clines))
#' @export
cline_scan <- function(
  markers,
  env,
  ...,
  threads = NULL,
  covariates = NULL,
  joint = FALSE,
  structure = NULL,
  progress = interactive(),
  shape = c("linear", "any")
) {
  check_dots_unused(...)
  threads <- if (!is.null(threads)) check_threads(threads)
  check_flag(joint)
  check_flag(progress)
  shape <- check_choice(shape, c("linear", "any"))
  markers <- scannable_markers(markers)
  if (missing(env)) {
    abort_env(c("{.arg env} is missing.", i = "Give a value for each population."))
  }
  names <- c(variable_name(substitute(env)), variable_name(substitute(covariates)))
  with_notes({
    table <- env_for_populations(env, markers, names[1L], "factors")
    table <- undifferentiated(table, "env")
    named <- named_as(markers, rownames(table))
    if (!is.null(covariates)) {
      covariates <- env_for_populations(covariates, named, names[2L], "all", "covariates")
      covariates <- undifferentiated(covariates, "covariates")
    }
    raw <- contrast_columns(with_shared_gaps(table, covariates, joint))
    scan <- function(markers, environment, neutral, parts) {
      variables <- environment$raw
      held <- if (!is.null(covariates)) check_env_values(environment$covariates, "covariates")
      tests <- length(variables) * count_shapes(shape)
      data <- checked_structure_data(markers, "cline_scan", neutral, tests, threads)
      scan_clines(markers, data, neutral, variables, held, joint, threads, progress, shape)
    }
    environment <- list(raw = raw, covariates = covariates)
    scan_by_sites(markers, environment, neutral_for(structure, named), scan, pad_cline)
  })
}

#' The data frame `table` of variables, with `NA`s too where a site lacks what their scans share:
#' the `covariates` (a data frame or `NULL`) and, if `joint`, the other variables
#' @noRd
with_shared_gaps <- function(table, covariates, joint) {
  warn_of_gaps(table, if (joint) "the joint scan")
  if (!is.null(covariates)) {
    warn_of_gaps(covariates, "every scan, since that variable is a covariate")
  }
  lacking <- Reduce(`|`, lapply(c(if (joint) table, covariates), is.na), FALSE)
  table[] <- lapply(table, replace, which(lacking), NA)
  check_env_values(droplevels(table), "env", gaps = TRUE)
}

#' The `pad` of `scan_by_sites()`
#' @noRd
pad_cline <- function(scan, part, clines, places) {
  # A part lacks the alleles that only other sites have.
  fewer <- which((part$markers$n_alleles < clines$markers$n_alleles)[part$fitted])
  if (length(fewer) > 0L) {
    keys <- lapply(list(part$markers, clines$markers), function(markers) {
      some <- keep_loci(markers, part$fitted[fewer])
      list(names = paste(rep(fewer, some$n_alleles), allele_names(some)), sizes = some$n_alleles)
    })
    tested <- keys[[1L]]$names[cumsum(keys[[1L]]$sizes) - keys[[1L]]$sizes + scan$allele[fewer]]
    scan$allele[fewer] <- sequence(keys[[2L]]$sizes)[match(tested, keys[[2L]]$names)]
  }
  by_locus <- !names(scan) %in% c("mixture", "covariance", "smoothing", "rounds", "converged")
  replace(scan, by_locus, lapply(scan[by_locus], `[`, places))
}

#' @param data The result of `checked_structure_data()`.
#' @param neutral The result of `neutral_for()`.
#' @param variables The result of `contrast_columns()`.
#' @param covariates A data frame, or `NULL`.
#' @noRd
scan_clines <- function(
  markers,
  data,
  neutral,
  variables,
  covariates,
  joint,
  threads,
  progress,
  shape = "linear"
) {
  held <- if (!is.null(covariates)) contrast_columns(covariates)
  designs <- cline_designs(variables, held, joint, shape)
  if (data$settings$individuals) {
    warn_of_few_sites(variables)
  }
  fitted <- data$fitted
  # Of two alleles either can describe the locus, and the markers say which.
  reported <- reported_alleles(markers)[fitted]
  reported[marker_totals(markers)$observed[fitted] > 2L] <- NA
  scans <- lapply(run_structure_tests(data, designs, threads, progress), drop_reference, data)
  scans <- lapply(scans, finish_cline, reported)
  scans <- lapply(stats::setNames(scans, names(variables)), function(scan) {
    replace(scan, "covariance", list(centred_covariance(scan$covariance, rownames(variables))))
  })
  clines <- new_scan(
    "bayescenv_cline",
    cline_format_version,
    markers,
    fitted,
    list(raw = variables, covariates = covariates),
    if (joint) compete(scans) else scans,
    joint = joint,
    given_structure = !is.null(neutral),
    neutral = neutral,
    shape = shape
  )
  warn_if_unsettled(vapply(scans, function(scan) scan$converged, NA))
  owned <- function(design) unname(split(design$variables, design$owners))
  shapes <- do.call(c, lapply(designs, owned))
  judged <- if (joint) add_alike_odds(clines)$scans else scans
  for (k in seq_along(scans)) {
    q <- leading_q_values(judged[[k]][[if (joint) "alike" else "ln_odds"]])
    warn_if_carried(clines, names(scans)[k], q, cline_parts(shapes[[k]]))
  }
  clines
}

#' One result of `run_structure_tests()`, in terms of the integer `reported` alleles where not `NA`
#' @noRd
finish_cline <- function(scan, reported) {
  turned <- which(scan$allele != reported)
  if (length(turned) > 0L) {
    scan$allele[turned] <- reported[turned]
    scan$z[turned] <- -scan$z[turned]
    scan$slope[turned] <- -scan$slope[turned]
  }
  columns <- c("ln_odds", "ln_factor", "p", "z", "slope", "slope_se", "shape")
  columns <- intersect(columns, names(scan))
  if (anyNA(scan$slope)) {
    scan[columns] <- lapply(scan[columns], replace, is.na(scan$slope), NA)
  }
  scan
}

#' The list `scans`, with each `ln_odds` against its rivals too, and with those of `any`
#' @noRd
compete <- function(scans) {
  own <- lapply(unname(scans), function(scan) replace(scan$ln_odds, is.na(scan$ln_odds), -Inf))
  any <- ln_sum_exp(own)
  for (k in seq_along(scans)) {
    scans[[k]]$ln_odds <- scans[[k]]$ln_odds - ln_sum_exp(c(own[-k], 0))
    scans[[k]]$any <- replace(any, any == -Inf, NA)
  }
  scans
}

#' The `parts_of` of `warn_if_carried()`, for a cline with the best fitting of a list of `shapes`
#' @noRd
cline_parts <- function(shapes) {
  shapes <- scale(do.call(cbind, shapes))
  function(deviations, weights) {
    means <- colSums(weights * shapes) / sum(weights)
    leverages <- weights * (shapes - rep(means, each = nrow(shapes)))
    fits <- crossprod(leverages, deviations)
    best <- which.max(.rowSums(fits^2, nrow(fits), ncol(fits)))
    leverages[, best] * c(deviations %*% fits[best, ])
  }
}
