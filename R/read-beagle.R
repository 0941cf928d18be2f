#' Markers from a list of `inputs`, each a Beagle file of genotype likelihoods
#' @noRd
read_beagles <- function(inputs, options) {
  parts <- lapply(inputs, function(input) {
    if (grepl("[.]gprobs([.]|$)", basename(input$file))) {
      warn_misread(
        "{.file {input$file}} holds imputed probabilities by its name, and not likelihoods. They
         share information between populations, which lowers Fst.",
        "Give the file that was imputed from."
      )
    }
    groups <- find_groups(options, beagle_samples(input, options), input)
    read_site_file(input, "beagle", groups, options)
  })
  join_site_files(parts, inputs, options)$markers
}

is_beagle <- function(lines) {
  header <- "^[#\"]*marker[\"\\s,;]+allele[1A][\"\\s,;]+allele[2B][\"\\s,;]"
  any(grepl(header, utils::head(lines, 20L), ignore.case = TRUE, perl = TRUE)) ||
    are_beagle_rows(utils::head(lines[!startsWith(lines, "#")], 20L))
}

#' Whether the starts of some `lines` each have a marker, two alleles, and likelihoods in threes
#' @noRd
are_beagle_rows <- function(lines) {
  start <- "^[^\\s,;]+([\\s,;]+[0-3ACGT]){2}[\\s,;]+"
  if (!all(grepl(start, lines, perl = TRUE))) {
    return(FALSE)
  }
  rows <- lapply(strsplit(sub(start, "", lines, perl = TRUE), "[ \t,;]+"), as_number)
  # The last value may have been cut.
  values <- unlist(lapply(rows, function(row) row[seq_len((length(row) - 1L) %/% 3L * 3L)]))
  length(values) > 0L &&
    isTRUE(any(values > 0 & values < 1) && all(abs(colSums(matrix(values, 3L)) - 1) < 0.02))
}

#' The samples (see `assign_populations()`) of a Beagle file
#' @noRd
beagle_samples <- function(input, options) {
  columns <- header_samples(input, rs_read_beagle_columns)
  samples <- list(count = columns$count %/% 3L)
  if (is.null(columns$names)) {
    return(samples)
  }
  names <- beagle_names(matrix(columns$names, 3L), input)
  # ANGSD only numbers its samples, from Ind0; a file that was cut from another has some of those.
  # A map that lacks them goes by position, even if it has a numbering of its own from Ind1.
  are_placeholders <- all(grepl("^Ind(0|[1-9][0-9]*)$", names))
  is_numbered <- are_placeholders && names[1L] != "Ind1"
  by_position <- are_placeholders &&
    !is.null(options$pop) &&
    !mentions(options$pop, if (names[1L] == "Ind0") "Ind0" else names, input) &&
    is.null(samples_misfit(options, samples, input)())
  c(samples, if (!by_position) list(names = names, are_numbered = is_numbered))
}

#' The individual that each column of the character matrix `header` names three times
#' @noRd
beagle_names <- function(header, input) {
  # R and other programs tell the three columns apart by a suffix.
  stems <- array(sub("[._(][A-Za-z0-9]{1,3}[)]?$", "", header), dim(header))
  for (names in list(header, rbind(header[1L, ], stems[-1L, , drop = FALSE]), stems)) {
    if (all(names == rep(names[1L, ], each = 3L))) {
      return(names[1L, ])
    }
  }
  abort_input(
    input,
    NULL,
    "Its header does not name each individual three times: it starts {name_some(header, 6L)}.",
    "Give a file of likelihoods, as {.code angsd -doGlf 2} writes it, and not one of dosages."
  )
}

#' Whether the user's `pop` has any of the character vector `name` among its names or its cells
#' @noRd
mentions <- function(pop, name, input) {
  words <- if (is_path(pop, 2L)) {
    suppressMessages(read_sheet(new_input(pop, input$encoding))$words)
  } else {
    c(names(pop), rownames(pop), unlist(lapply(if (is.list(pop)) pop else list(pop), as.character)))
  }
  count_matches(name, unique(words)) > 0L
}
