# The formats that Rust streams a site at a time: VCF, BCF, sync and Beagle.

#' The names that the Rust function `reader` finds in a file's header, as a list of samples (see
#' `assign_populations()`)
#' @noRd
header_samples <- function(input, reader) {
  header <- read_with(input, reader)
  names <- decode_words(header$words, input)[header$codes]
  list(count = length(names), names = if (any(names != "")) names)
}

#' The places of the first records of a file of text, which its first so many `columns` give
#' @noRd
first_places <- function(input, columns = 2L) {
  if (starts_with_bytes(read_start(input), "424346")) {
    return(character())
  }
  # A VCF's header may list a million contigs.
  for (most in c(2000L, 50000L, 2000000L)) {
    head <- read_with(input, rs_read_head, most, .Machine$integer.max, 200L)
    lines <- head$words$text[head$codes]
    lines <- lines[!startsWith(lines, "#")]
    if (length(lines) >= 1000L || length(head$codes) < most) {
      break
    }
  }
  values <- strsplit(gsub("\"", "", lines, fixed = TRUE), "[ \t,;]+")
  places <- vapply(values, `[`, "", 1L)
  if (columns == 2L) {
    # R writes 100000 as 1e+05.
    places <- sprintf("%s %.0f", places, as_number(vapply(values, `[`, "", 2L)))
  }
  places[seq_along(places) > 1L | grepl("[0-9]", places)]
}

#' @param fault `NULL`, or the `problem` and the `line` of the first of so many records (`count`).
#' @noRd
warn_of_odd_records <- function(count, fault, input) {
  if (!is.null(fault)) {
    line <- if (!is.null(fault$line)) paste0("Line ", big_number(fault$line), ": ")
    fault$problem <- paste0(if (count > 1) "This is the first. ", line, fault$problem)
    warn(
      c(
        "Left out {count_of(count, 'record')} of {.file {input$file}} that could not be read.",
        i = "{fault$problem}"
      ),
      "bayescenv_warning_records"
    )
  }
}

#' Read one file
#' @param what String: as for `rs_read_sites()`.
#' @return A list: the `markers`, or `NULL` if there are none, and the `notes` on what was left out.
#' @noRd
read_site_file <- function(input, what, groups, options) {
  sites <- read_with(
    input,
    rs_read_sites,
    # A pool that is fixed for one allele may differ from those of other files.
    paste0(if (isTRUE(options$is_part)) "all ", what),
    groups$of_sample,
    options$pass_only,
    options$min_depth,
    options$min_count
  )
  warn_of_odd_records(sites$notes$odd, sites$fault, input)
  if (length(sites$names) == 0L) {
    return(list(notes = sites$notes))
  }
  words <- decode_words(sites$words, input)
  loci <- list(loci = words[sites$names], alleles = words[sites$alleles])
  # Only some of a Beagle file's names may hold a position.
  if (!any(words[unique(sites$chromosomes)] == "")) {
    loci[c("chrom", "pos")] <- list(words[sites$chromosomes], sites$positions)
  }
  markers <- if (what %in% c("sync", "reads")) {
    loci$loci <- distinct_locus_names(loci$loci)
    rlang::exec(new_markers, sites$table$counts, sites$table$n_alleles, !!!loci)
  } else {
    rlang::exec(
      markers_from_table,
      c(sites$table, list(depths = sites$depths)),
      groups,
      !!!loci,
      type = if (is.null(sites$likelihoods)) "codominant" else "likelihoods",
      likelihoods = sites$likelihoods,
      depth = if (!all(is.na(sites$site_depths))) {
        replace(sites$site_depths, is.na(sites$site_depths), NA)
      }
    )
  }
  list(markers = markers, notes = sites$notes)
}

#' Join what `read_site_file()` gave for each of the `inputs`, and say what was left out
#' @param field String: what a record of a VCF must have.
#' @param cure String: a cli template, for files in which none has it.
#' @return A list of the `markers` and the `notes`.
#' @noRd
join_site_files <- function(parts, inputs, options, field = NULL, cure = NULL) {
  notes <- as.list(Reduce(`+`, lapply(parts, function(part) unlist(part$notes))))
  markers <- lapply(parts, function(part) part$markers)
  is_read <- lengths(markers) > 0L
  if (!any(is_read) && notes$one_allele + notes$many_alleles + notes$rare > 0) {
    problem <- "None of its sites has two alleles{if (notes$rare > 0) ' with enough reads'}."
    abort_input(inputs[[1L]], NULL, problem, "Check the file and {.arg min_count}.")
  }
  if (!any(is_read)) {
    problem <- "It has no records with {field}{if (notes$failed > 0) ' that passed'}."
    abort_input(inputs[[1L]], NULL, problem, cure)
  }
  markers <- bind_loci(markers[is_read], inputs[is_read])
  report_sites(notes, options, sub(".*[(](.*)[)]", "\\1", field))
  list(markers = markers, notes = notes)
}

#' @param what String: a cli template that follows the `count`, if that is not 0.
#' @noRd
tell_count <- function(count, what) {
  if (isTRUE(count > 0)) inform(paste0("{big_number(count)}{cli::qty(count)} ", what))
}

report_alleles <- function(notes) {
  tell_count(notes$one_allele, "site{?s} had only one allele, and {?was/were} left out.")
  tell_count(
    notes$many_alleles,
    "site{?s} had more than two alleles that are too common for errors, and {?was/were} left out."
  )
  tell_count(
    notes$trimmed,
    "site{?s} kept {?its/their} two commonest alleles, and lost a rare one."
  )
}

report_sites <- function(notes, options, field) {
  tell_count(
    notes$without_genotypes,
    paste("record{?s} had no", field, "field, and {?was/were} skipped.")
  )
  tell_count(
    notes$unseen_alleles,
    "allele{?s} that no sample has {?was/were} left out of multi-allelic records."
  )
  report_alleles(notes)
  tell_count(
    notes$from_depth,
    "homozygous call{?s} had no likelihoods, and got them from {?its/their} depth."
  )
  if (isTRUE(notes$from_call > 0)) {
    warn_misread(
      "{big_number(notes$from_call)} {cli::qty(notes$from_call)}call{?s} had a genotype but no
       likelihoods, and {?was/were} taken as certain.",
      "Merging VCFs leaves such calls. Call all the samples together, if you can."
    )
  }
  tell_count(
    notes$rare,
    paste(
      "site{?s} had under",
      options$min_count,
      "reads of the rarer allele, and {?was/were} left out."
    )
  )
  tell_count(
    notes$failed,
    paste(
      "record{?s} failed a filter, and {?was/were}",
      if (options$pass_only) "skipped." else "kept; {.code pass_only = TRUE} skips such records."
    )
  )
  reads <- if (options$min_depth == 1L) {
    "no reads"
  } else {
    paste("fewer than", options$min_depth, "reads")
  }
  tell_count(
    notes$shallow,
    paste0(
      "call{?s} had ",
      reads,
      " (DP), and {?was/were} taken as missing; {.code min_depth = 0} keeps such calls."
    )
  )
  if (options$min_depth > 1L) {
    tell_count(
      notes$without_depth,
      "record{?s} {?gives/give} no depth (DP or AD), so {.arg min_depth} could not apply."
    )
  }
}
