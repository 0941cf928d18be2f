#' Scan windows or genes
#'
#' Combines a scan's evidence over the loci of each window or gene, and reports neighbouring regions
#' that carry the same signal as one finding. **This test is this package's own**, and has not been
#' peer-reviewed.
#'
#' @section Evidence:
#' A region's Bayes factor is the mean of its loci's, each weighted by its prior odds of being
#' selected. That mean is 1 on average in a neutral region, however many loci it has and however
#' tightly they are linked. So a long gene, or one where recombination is rare, is no likelier to be
#' called. The share of selected regions is learned from them all, and gives the probabilities.
#'
#' Wide regions dilute a lone signal. Choose a `width` near the distance over which your loci are
#' linked, and do not thin the loci first. Regions are no safer than the scan behind them: with
#' fewer than ten populations, expect more false ones than `fdr` says.
#'
#' @section Findings:
#' An inversion or a sweep raises many regions at once. Regions on one chromosome are one finding if
#' their best loci are in one linked block (see [cline_scan()]). A finding counts once in the false
#' discovery rate, and has one row in [candidates()]. The data seldom tell which of its genes is the
#' selected one.
#'
#' The tables of [read_results()] have no allele frequencies, so there all adjacent regions with
#' evidence are joined.
#'
#' @param fit The result of any scan, or of [read_results()], whose markers have positions.
#' @param width A whole number: the windows' width in bases. It is not used if `genes` are given.
#' @param genes `NULL` for windows; or the path of a GFF3, GTF or BED file (see [read_genes()]); or
#'   a data frame with the columns `chrom`, `start`, `end` and `name`, whose positions count from 1
#'   and include both ends. Chromosomes must be spelled as in the markers.
#' @param flank A whole number: loci up to this many bases outside a region count for it too.
#' @param ... Not used.
#' @param model A string or `NULL`: whose evidence to combine, as in [candidates()]. For
#'   [bayescenv()], `NULL` takes `"calibrated"` where the fit has it, and `"env"` is the paper's.
#' @return An object of class `bayescenv_regions`, which works with [candidates()], `plot()`,
#'   `summary()`, [tidy()], [write_results()] and [write_report()]. It is plain data.
#'   `as.data.frame()` has a row for each variable and region that has a tested locus:
#'
#' | column | meaning |
#' |---|---|
#' | `variable`, `region` | names |
#' | `chrom`, `start`, `end` | the region's place, without its flanks |
#' | `loci`, `best_locus` | the number of its tested loci, and the one with the best evidence |
#' | `prob_region` | the probability that it holds a selected locus, or one linked to such a locus |
#' | `q_region` | the q-value |
#' | `log10_bf_region` | its Bayes factor, as a logarithm |
#' | `finding` | the best region of the finding that it belongs to, which may be itself |
#' | `gene_id` | the gene's ID, if the file gives IDs |
#'
#' [candidates()] has a row for each finding, which is that of its best region. There `start`, `end`
#' and `loci` cover all of its regions that pass `fdr`; `regions` counts those, and `members` names
#' them.
#' @examples
#' clines <- cline_scan(coastal$markers, coastal$env["temperature"], threads = 2)
#' windows <- region_scan(clines, width = 1e6)
#' windows
#' head(candidates(windows))
#'
#' genes <- data.frame(chrom = "1", start = c(1, 5e6), end = c(4e6, 9e6), name = c("pgi", "hsp70"))
#' as.data.frame(region_scan(clines, genes = genes))
#' @export
region_scan <- function(fit, width = 50000, genes = NULL, flank = 0, ..., model = NULL) {
  check_dots_unused(...)
  fit <- source_scan(as_scan(fit))
  width <- check_count(width, 1)
  flank <- check_count(flank)
  test <- choose_test(fit, model)
  if (is.null(model) && !is.null(test$calibrated)) {
    test <- calibrated_test(fit, test)
  }
  regions <- with_notes({
    loci <- placed_evidence(fit, test)
    spans <- if (is.null(genes)) windows_of(loci, width) else genes_among(loci, as_genes(genes))
    scans <- lapply(split(loci, loci$variable, drop = TRUE), function(loci) {
      judge_regions(combine_evidence(loci, spans, flank), loci, fit)
    })
    tell_of_regions(scans, if (!is.null(genes)) nrow(spans), test)
    new_regions(fit, test, scans, if (is.null(genes)) width, flank)
  })
  add_notes(regions, fit$notes)
}

#' A row for each tested locus that has a place, with its `index` among its variable's rows in the
#' table of the `fit`, and its evidence in the `test`
#' @noRd
placed_evidence <- function(fit, test) {
  evidence <- scan_evidence(fit, test$model)
  if (all(is.na(evidence$ln_factor))) {
    abort(
      c(
        "This scan has no Bayes factors for its {test$label} test.",
        i = "Choose another {.arg model}."
      ),
      "bayescenv_error_argument"
    )
  }
  table <- scan_table(fit)
  variable <- factor(table$variable, unique(table$variable))
  loci <- data.frame(
    variable,
    index = sequence(tabulate(variable)),
    locus = as.character(table$locus),
    chrom = if (is.null(table$chrom)) "" else table$chrom,
    pos = if (is.null(table$pos)) NA else table$pos,
    evidence
  )
  if (!is.null(test$likeliest)) {
    loci <- loci[as.integer(variable) == 1L, ]
    loci$variable <- factor(test$label)
  }
  tested <- !is.na(loci$ln_factor + loci$ln_prior)
  placed <- !is.na(loci$chrom) & !is.na(loci$pos) & loci$pos > 0 & loci$pos <= largest_position
  if (!any(tested & placed)) {
    abort_scan(c(
      "Regions need the loci's positions, which the markers lack.",
      i = "Give them with {.code read_markers(loci = )}, and scan again."
    ))
  }
  unplaced <- length(unique(loci$index[tested & !placed]))
  if (unplaced > 0L) {
    inform("Left out {count_of(unplaced, 'locus', 'loci')} with no position.")
  }
  if (all(tested & placed)) loci else loci[tested & placed, ]
}

#' A row for each of the `spans` that has `loci` within `flank` bases, with their combined evidence
#' @return A data frame, in genome order. `best` is a row of `loci`.
#' @noRd
combine_evidence <- function(loci, spans, flank) {
  members <- span_members(loci, spans, flank)
  region <- members$region
  highest <- function(values) {
    ranked <- order(region, -values, method = "radix")
    ranked[!duplicated(region[ranked])]
  }
  ln_total <- function(values) {
    top <- values[highest(values)]
    top + log(as.vector(rowsum(exp(values - top[region]), region, reorder = FALSE)))
  }
  ln_prior <- loci$ln_prior[members$locus]
  ln_odds <- ln_prior + pmin(pmax(loci$ln_factor[members$locus], -1e6), 1e6)
  best <- members$locus[highest(ln_odds)]
  data.frame(
    members$spans,
    best,
    best_locus = loci$locus[best],
    pos = loci$pos[best],
    ln_factor = ln_total(ln_odds) - ln_total(ln_prior)
  )
}

#' The result of `combine_evidence()`, with each region's `lead`, `ln_odds` and `q`
#' @noRd
judge_regions <- function(regions, loci, fit) {
  regions$lead <- finding_leads(regions, loci, fit)
  is_lead <- regions$lead == seq_len(nrow(regions))
  regions$ln_odds <- regions$ln_factor + stats::qlogis(selected_share(regions$ln_factor[is_lead]))
  regions$q <- block_q_values(pep_of(regions$ln_odds), regions$lead)
  regions[names(regions) != "best"]
}

#' The likeliest share of selected regions, given their numeric `ln_factors`
#'
#' The prior is worth one selected region, so that a lone one can be found, and ten neutral ones.
#' @noRd
selected_share <- function(ln_factors) {
  factors <- exp(pmin(ln_factors, 100))
  ln_posterior <- function(logit) {
    share <- stats::plogis(logit)
    sum(log1p(share * (factors - 1))) + log(share) + 10 * log1p(-share)
  }
  least <- stats::qlogis(1 / (length(factors) + 12))
  stats::plogis(stats::optimize(ln_posterior, c(least, 0), maximum = TRUE, tol = 1e-6)$maximum)
}

#' @param genes Integer or `NULL`: how many genes were given.
#' @noRd
tell_of_regions <- function(scans, genes, test) {
  empty <- genes - max(vapply(scans, nrow, 0L))
  if (isTRUE(empty > 0L)) {
    inform("Left out {big_number(empty)} of {count_of(genes, 'gene')} with no tested locus.")
  }
  if (!allows_for_structure(test)) {
    inform(
      "The {test$label} test takes the populations as independent, and so do its regions.
       {.fn cline_scan}, {.fn outlier_scan} and a calibrated {.fn bayescenv} allow for structure.",
      "bayescenv_message_structure"
    )
  }
}
