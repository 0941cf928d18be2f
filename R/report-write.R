#' Write a report
#'
#' Writes a scan as one HTML file, to read, to send to a colleague or to attach to a paper. It opens
#' in any browser, and needs no network and no other file.
#'
#' The report has the warnings that reading the markers and scanning them gave, the checks of the
#' data, the populations' structure, the calibration, the plots, the candidates, and a paragraph of
#' methods with its references. A click on a column's name sorts a table.
#'
#' It stays under 10 MB however many loci there are. For that, tables stop at 2,000 rows and the
#' plots at eight variables, and the report says so where they do. [write_results()] writes every
#' row.
#'
#' @inheritParams bayescenv
#' @param fit The result of any scan, or of [read_results()]. That of [region_scan()] reports the
#'   scan behind it too.
#' @param file A string: the path to write, which should end in `.html`.
#' @param ... Not used.
#' @param fdr A number from 0 to 1: the false discovery rate of the candidates.
#' @param title A string, or `NULL` for one that names the variables.
#' @param regions `NULL`, or the result of [region_scan()] for this `fit`.
#' @param offset `NULL`, or the result of [genomic_offset()].
#' @param structure The result of [population_structure()]. `NULL` takes the one that the scan
#'   learned, or else learns it.
#' @param control `NULL`, or the result of [negative_control()] for this `fit`.
#' @return `file`, invisibly. It is written under a temporary name and then renamed, so a failure
#'   leaves what was there.
#' @examples
#' \donttest{
#' clines <- cline_scan(coastal$markers, coastal$env["temperature"], threads = 2)
#' file <- write_report(clines, tempfile(fileext = ".html"))
#' if (interactive()) browseURL(file)
#' }
#' @export
write_report <- function(
  fit,
  file,
  ...,
  fdr = 0.05,
  title = NULL,
  regions = NULL,
  offset = NULL,
  structure = NULL,
  threads = NULL,
  control = NULL
) {
  check_dots_unused(...)
  fit <- as_scan(fit)
  check_writable(check_string(file))
  check_png()
  if (is_regions(fit) && is.null(regions)) {
    regions <- fit
  }
  fit <- source_scan(fit)
  study <- list(
    fit = fit,
    fdr = check_number(fdr, 0, 1),
    regions = if (!is.null(regions)) check_regions_of(regions, fit),
    offset = if (!is.null(offset)) check_class(offset, "bayescenv_offset", "genomic_offset"),
    control = if (!is.null(control)) check_control_of(control, fit),
    threads = if (!is.null(threads)) check_threads(threads)
  )
  title <- if (is.null(title)) report_title(fit) else check_string(title)
  study <- with_notes(add_findings(study, structure))
  write_text(html_page(title, report_lead(study), report_sections(study)), file)
}

check_png <- function() {
  if (!any(capabilities(c("png", "cairo")))) {
    abort(c("This R cannot draw PNG images.", i = "Use an R that was built with cairo."))
  }
}

check_regions_of <- function(regions, fit) {
  regions <- as_scan(check_class(regions, "bayescenv_regions", "region_scan"))
  if (!identical(source_scan(regions)$scans, fit$scans)) {
    abort(
      c(
        "{.arg regions} comes from another scan than {.arg fit}.",
        i = "Give {.code region_scan(fit)}."
      ),
      "bayescenv_error_argument"
    )
  }
  regions
}

check_control_of <- function(control, fit) {
  check_negative_control(control)
  if (is.null(fit$environment) || !identical(attr(control, "scan"), scan_signature(fit))) {
    abort(
      c(
        "{.arg control} comes from another scan than {.arg fit}.",
        i = "Give {.code negative_control(fit)}."
      ),
      "bayescenv_error_argument"
    )
  }
  control
}

report_title <- function(fit) {
  variables <- names(fit$scans)
  if (is_placeholder(variables) || is.null(fit$markers)) {
    return("Genome scan")
  }
  paste(
    "Genome scan for",
    if (length(variables) > 4L) count_of(length(variables), "variable") else toString(variables)
  )
}

#' The list `study`, with what several sections need
#'
#' It gains the `table` of its fit, the `test` that is reported and the rows that it calls
#' (`called`), the markers' `checks` (their summary) and their `covariance`. Each may be `NULL`.
#' @noRd
add_findings <- function(study, structure) {
  fit <- study$fit
  study$table <- scan_table(fit)
  test <- choose_test(fit, NULL)
  study$test <- if (is.null(test$calibrated)) test else calibrated_test(fit, test)
  study$called <- best_rows(fit, study$test, study$fdr, study$table)
  if (!is.null(fit$markers)) {
    study$checks <- summary(fit$markers)
    study$covariance <- scan_covariance(fit, structure, study$threads)
  }
  study
}

report_sections <- function(study) {
  list(
    Warnings = warnings_section(study),
    Data = data_section(study),
    Structure = structure_section(study),
    Calibration = calibration_section(study),
    Plots = plots_section(study),
    Candidates = candidates_section(study),
    "Negative control" = control_section(study),
    Regions = regions_section(study),
    Offset = offset_section(study),
    Methods = methods_section(study)
  )
}

#' What a reader should see first
#' @noRd
report_lead <- function(study) {
  fit <- study$fit
  warnings <- length(report_notes(study)$warning)
  flagged <- sum(candidate_flags(study, unique(study$called$locus)) != "")
  shared <- length(unique(study$called$locus[study$called[["alike"]] != ""]))
  c(
    html_paragraph(
      paste0(scan_title(fit), "."),
      if (!is.null(fit$markers)) paste0(describe_markers(fit$markers), "."),
      class = "note"
    ),
    html_list(c(
      paste0(
        count_of(length(unique(study$called$locus)), "candidate locus", "candidate loci"),
        " at a false discovery rate of ",
        study$fdr,
        if (allows_for_structure(study$test)) ", allowing" else ", without allowing",
        " for population structure."
      ),
      if (shared > 0L) {
        paste(big_number(shared), "of them could follow any of several alike variables.")
      },
      if (flagged > 0L) {
        paste(
          big_number(flagged),
          "of them",
          if (flagged > 1L) "are" else "is",
          "flagged by the checks of the data."
        )
      },
      if (!is.null(study$regions)) {
        paste0(
          count_of(sum(glance(study$regions, study$fdr)$candidates), "finding"),
          " among ",
          describe_regions(study$regions),
          "."
        )
      },
      if (!is.null(study$control)) control_headline(study$control),
      paste0(if (warnings == 0L) "No warning" else count_of(warnings, "warning"), ".")
    ))
  )
}

#' A list of the texts of each `warning` and each `message` that went into a `study`
#' @noRd
report_notes <- function(study) {
  notes <- rbind(study$fit$notes, study$regions$notes, attr(study$offset, "notes"), study$notes)
  words <- scan_description(study$fit)
  verdicts <- words$verdict[grepl("^NOT ", words$verdict)]
  warnings <- unique(c(
    study$fit$markers[["warnings"]],
    notes$text[notes$level == "warning"],
    verdicts,
    words$doubts,
    if (!is.null(study$control)) control_doubts(study$control)
  ))
  list(warning = warnings, message = setdiff(notes$text, warnings))
}

warnings_section <- function(study) {
  notes <- report_notes(study)
  c(
    if (length(notes$warning) == 0L) {
      html_paragraph("Neither reading the markers nor scanning them gave a warning.")
    },
    html_list(notes$warning, "warning"),
    html_details(count_of(length(notes$message), "message"), html_list(notes$message))
  )
}
