# Which regions carry the same signal: those whose best loci are in one linked block.

# Regions with a lower Bayes factor are never joined.
least_joined_factor <- 3

#' For each of the `regions` of one variable, the row of the best region of its finding
#' @param regions The result of `combine_evidence()` for the `loci` of a `fit`.
#' @noRd
finding_leads <- function(regions, loci, fit) {
  rows <- which(regions$ln_factor >= log(least_joined_factor))
  notable <- regions[rows, ]
  variable <- as.character(loci$variable[1L])
  block <- if (length(rows) > 1L) {
    locus_blocks(fit, variable, loci$index[notable$best], notable$ln_factor)
  }
  if (is.null(block)) {
    # With nothing to judge linkage by, regions that touch are joined.
    block <- cumsum(c(TRUE, diff(rows) > 1L | notable$start[-1L] > notable$end[-length(rows)] + 1))
  }
  finding <- paste(block, notable$chrom, recycle0 = TRUE)
  block_leads(-regions$ln_factor, replace(rep(NA, nrow(regions)), rows, finding))
}

#' A number for the linked block of each of the integer `loci` of a `fit`, or `NULL` if unknown
#' @param variable String: the one that they were tested against.
#' @param sizes Numeric: how far each stands out.
#' @noRd
locus_blocks <- function(fit, variable, loci, sizes) {
  # The test for any of several variables has no scan of its own, and they share their blocks.
  own <- match(variable, names(fit$scans), nomatch = 1L)
  block <- fit$scans[[own]][["block"]][match(loci, fit$fitted)]
  if (!is.null(block)) {
    return(ifelse(is.na(block), -loci, block))
  }
  if (!is.null(fit$markers) && is.null(structure_obstacle(fit$markers, fit$fitted))) {
    values <- fit$environment$raw[[own]]
    if (is.null(values)) {
      return(find_blocks(fit$markers, fit$fitted, outlier_design, loci, sizes))
    }
    rows <- which(!is.na(values))
    markers <- markers_at(fit$markers, rows)
    fitted <- fit$fitted
    if (anyNA(fit$scans[[own]]$posterior)) {
      fitted <- fitted[!is.na(fit$scans[[own]]$posterior[, 1L])]
    }
    if (is.null(structure_obstacle(markers, fitted))) {
      find_blocks(markers, fitted, cline_design(list(standard_scores(values[rows]))), loci, sizes)
    }
  }
}

#' The blocks of the integer `loci` of `markers`, for a scan that has none of its own
#' @param sizes Numeric: how far each stands out.
#' @param design What the scan tested (see R/structure-engine.R), with one test.
#' @param fitted Integer: all the loci that it tested.
#' @return A number for each of `loci`.
#' @noRd
find_blocks <- function(markers, fitted, design, loci, sizes) {
  data <- structure_data(markers, fitted)
  places <- match(loci, data$loci)
  notable <- data.frame(locus = places, allele = 1L, test = 1L, size = sizes)[order(places), ]
  notable <- notable[!duplicated(notable$locus), ]
  engine <- staged_engine(
    initial = initial_stage(data),
    models = learn_stage(data, list(design)),
    seeds = new_stage(1, function(done, workers) list(block_task(data, done$models[[1L]], notable)))
  )
  run_engine(engine, 1L, FALSE)$seeds[[1L]][match(places, notable$locus)]
}
