# The sections of a report that give what was found. `study` is from `add_findings()`.

most_plotted_variables <- 8L

#' A result `x` with only the variables that get plots: those with most `called` rows (a data frame)
#' @noRd
plotted_variables <- function(x, called) {
  variables <- names(x$scans)
  counts <- tabulate(match(called$variable, variables), length(variables))
  keep_variables(x, variables[rank(-counts, ties.method = "first") <= most_plotted_variables])
}

calibration_section <- function(study) {
  fit <- study$fit
  kinds <- scan_kinds(fit, study$table)
  counts <- count_candidates(study$table, kinds, sort(unique(c(0.01, 0.05, 0.1, study$fdr))))
  shown <- plotted_variables(fit, study$called)
  c(
    if (allows_for_structure(study$test)) {
      html_paragraph(
        "Shared history can pass for selection, so each locus was judged against neutral loci with",
        "these populations' structure.",
        if (study$test$model == "calibrated") {
          "The candidates below are the calibrated ones. The published test takes the populations as
           independent, and its other candidates are not safe."
        }
      )
    } else {
      html_paragraph(
        "This scan is not calibrated. It takes the populations as independent, and if they are
         related many of its candidates can be false. cline_scan(), outlier_scan() and bayescenv()
         with calibration allow for structure.",
        class = "warning"
      )
    },
    html_table(counts),
    if ("qq" %in% scan_plots(fit)) {
      html_figure(
        plot_qq(shown, study$fdr),
        "P-values against those of neutral loci. Most should follow the dashed line, with the
         candidates above it at the right. Leaving it early means many selected or linked loci, or
         structure that the model misses.",
        if (isTRUE(fit[["joint"]])) "Each variable's p-values take no account of its rivals.",
        height = if (length(shown$scans) > 3L) 6.5 else 4
      )
    },
    if (ncol(fit$diagnostics) > 1L) html_details("Diagnostics", html_table(fit$diagnostics))
  )
}

#' A Manhattan plot for each of the plotted variables of a result `x`
#' @param called A data frame: its candidates.
#' @param caption String.
#' @noRd
manhattan_figures <- function(x, called, fdr, caption) {
  shown <- plotted_variables(x, called)
  figure <- function(variable) {
    marks <- if (variable %in% called$variable) "Triangles are candidates."
    html_figure(plot(shown, fdr = fdr, variable = variable), caption, marks, height = 3.6)
  }
  c(
    unlist(lapply(names(shown$scans), figure)),
    if (length(shown$scans) < length(x$scans)) {
      html_paragraph(
        "Only the",
        length(shown$scans),
        "variables with most candidates are plotted.",
        class = "note"
      )
    }
  )
}

plots_section <- function(study) {
  fit <- study$fit
  if (!is.null(scan_description(fit)$instead)) {
    return(NULL)
  }
  called <- study$called
  # Each of these is as large as a Manhattan plot, so only three variables get one.
  variables <- if (!is.null(fit$markers)) utils::head(unique(called$variable), 3L)
  best_loci <- function(variable) {
    loci <- utils::head(called$locus[called$variable == variable], 4L)
    html_figure(
      plot_loci(keep_variables(fit, variable), loci, study$test),
      "The best candidates. A trend across many populations is more convincing than one that rests
       on one or two.",
      height = if (length(loci) > 3L) 6.5 else 4
    )
  }
  c(
    manhattan_figures(fit, called, study$fdr, "The evidence at each locus."),
    unlist(lapply(variables, best_loci))
  )
}

#' The flags of the `loci` (names) in the checks of a `study`
#' @noRd
candidate_flags <- function(study, loci) {
  study$checks$loci$flags[match(loci, study$checks$loci$locus)]
}

#' The data frame `rows` of candidates as a table, with the checks of their `loci` (names)
#' @noRd
checked_table <- function(study, rows, loci, id) {
  checks <- study$checks$loci
  if (!is.null(checks)) {
    checks <- checks[
      match(loci, checks$locus),
      intersect(c("flags", "maf", "missing", "depth", "fis"), names(checks))
    ]
    # The flags come early, where they are seen without scrolling.
    rows <- cbind(rows[1:2], checks["flags"], rows[-(1:2)], checks[-1L])
  }
  html_table(rows, id = id)
}

candidates_section <- function(study) {
  fit <- study$fit
  test <- study$test
  columns <- intersect(c("variable", "locus", "chrom", "pos", test$shown), names(study$called))
  table_of <- function(rows, id) checked_table(study, rows[columns], rows$locus, id)
  paper <- if (test$model == "calibrated") {
    best_rows(fit, choose_test(fit, "env"), study$fdr, study$table)
  }
  paper <- paper[paper$q_calibrated > study$fdr, , drop = FALSE]
  c(
    if (nrow(study$called) == 0L) {
      html_paragraph(
        paste0("No locus has ", test$q, " at or under ", study$fdr, "."),
        "That does not show that none is selected, since small effects need many populations."
      )
    } else {
      html_paragraph(
        paste0("The loci with ", test$q, " at or under ", study$fdr, ", best first."),
        "If the model holds, about",
        percent(study$fdr),
        "of them are false. Linked loci repeat one signal.",
        if (any(study$called[["alike"]] != "")) {
          "Each locus is under its likeliest variable. The data do not tell that from the variables
           in the column alike."
        },
        if (!is.null(study$checks)) {
          "A flag may mean a sex-linked, duplicated or badly typed locus; check it before you follow
           it up."
        }
      )
    },
    table_of(study$called, "candidate-loci"),
    if (!is.null(paper)) {
      html_details(
        paste(count_of(nrow(paper), "candidate"), "of the published test that calibration rejects"),
        table_of(paper, NULL)
      )
    }
  )
}

control_section <- function(study) {
  control <- study$control
  if (is.null(control)) {
    return(NULL)
  }
  variables <- names(plotted_variables(study$fit, study$called)$scans)
  c(
    html_paragraph(
      "The scan was repeated with made-up variables, which select nothing. Shuffled ones deal the
       real values out at random, and structured ones follow the populations' history. The table
       counts the runs with any candidate at a false discovery rate of",
      paste0(control_fdr, ","),
      "and those with as many as the real variable."
    ),
    html_table(control_table(control)),
    html_tag("p", control_conclusions(control)),
    html_figure(
      plot_control(control, variables),
      "The candidates of each made-up variable. Most should have none, and the real variable's line
       should lie above nearly all.",
      height = if (length(variables) > 3L) 6.5 else 3.6
    )
  )
}

#' One sentence on a negative `control`
#' @noRd
control_headline <- function(control) {
  sprintf(
    "In the negative control, %s of %s gave a candidate.",
    big_number(sum(control$candidates > 0L)),
    count_of(nrow(control), "made-up variable")
  )
}

#' The conclusions of a negative `control` that count as warnings
#' @noRd
control_doubts <- function(control) {
  conclusions <- control_conclusions(control)
  unname(conclusions[names(conclusions) %in% c("unsafe", "noisy")])
}

regions_section <- function(study) {
  regions <- study$regions
  if (is.null(regions)) {
    return(NULL)
  }
  found <- best_rows(regions, choose_test(regions, NULL), study$fdr)
  columns <- c(
    "variable",
    "region",
    "chrom",
    "start",
    "end",
    "regions",
    "loci",
    "best_locus",
    "prob_region",
    "q_region",
    "members",
    if (any(found[["alike"]] != "")) "alike"
  )
  c(
    html_paragraph(
      paste0("The evidence was combined over ", describe_regions(regions), "."),
      "Nearby regions that carry the same signal are one finding, named after the best of them.",
      if (nrow(found) == 0L) paste0("None has q_region at or under ", study$fdr, ".")
    ),
    checked_table(study, found[columns], found$best_locus, "findings"),
    manhattan_figures(regions, found, study$fdr, "The evidence in each region.")
  )
}

offset_section <- function(study) {
  offset <- study$offset
  if (is.null(offset)) {
    return(NULL)
  }
  c(
    html_paragraph(
      "The offset ranks sites by how far their allele frequencies would have to change to suit the
       new environment. It is not a loss of fitness or a risk of extinction. It assumes that
       populations are now adapted to these variables, and ignores plasticity, gene flow and
       further evolution."
    ),
    if (!is.null(coordinate_columns(offset))) {
      html_figure(plot(offset, "map"), "A map of the offsets.", height = 5.5)
    },
    html_figure(
      plot(offset, "interval"),
      "The offsets. Their intervals show how much they depend on which loci were typed.",
      height = ranked_height(nrow(offset))
    ),
    html_details(
      "The offsets, highest first",
      html_table(as.data.frame(offset)[order(-offset$offset), ], 500L)
    )
  )
}
