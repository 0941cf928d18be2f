# Which format a file of markers has. Most formats bear a mark; the others are weighed.

#' @return The name of one of the `marker_formats()`.
#' @noRd
detect_format <- function(input, options) {
  if (!is_excel(input)) {
    refuse_unread_binary(input)
    start <- read_start(input)
    binary <- c(bed = starts_with_bytes(start, "6c1b"), bcf = starts_with_bytes(start, "424346"))
    if (any(binary)) {
      return(names(which(binary)))
    }
  }
  # PLINK 2's tables start as a VCF's header does.
  if (!is.null(program_header(input))) {
    return("table")
  }
  starts <- substr(read_head(input), 1L, 2000L)
  marked <- Position(function(has_mark) has_mark(starts, input), format_marks)
  if (!is.na(marked)) {
    return(names(format_marks)[marked])
  }
  if (is_excel(input) || has_frequency_header(starts, options)) {
    return("table")
  }
  refuse_unread_text(input)
  detect_unmarked_format(input, options)
}

# For each format with a mark, a function of the starts of a file's first `lines` that looks for it.
format_marks <- list(
  vcf = function(lines, input) any(grepl("^##fileformat=VCF|^#CHROM", lines)),
  sync = function(lines, input) {
    !is_excel(input) && (is_sync(lines) || has_extension(input, "sync"))
  },
  beagle = function(lines, input) !is_excel(input) && (is_beagle(lines) || has_triples(lines)),
  bayescan = function(lines, input) has_population_blocks(lines),
  hapmap = function(lines, input) is_hapmap(lines),
  dart = function(lines, input) is_dart(lines),
  genalex = function(lines, input) is_genalex(read_head(input, 3L)),
  genepop = function(lines, input) !is_excel(input) && is_genepop(input, lines),
  fstat = function(lines, input) !is_excel(input) && is_fstat(lines),
  treemix = function(lines, input) is_treemix(lines),
  ped = function(lines, input) {
    has_extension(input, "ped") || fits_companion(input, 6L, "map", 4:3)
  },
  tped = function(lines, input) {
    has_extension(input, "tped") || fits_companion(input, 4L, "tfam", 6L)
  },
  structure = function(lines, input) {
    is_stacks(lines) || has_extension(input, c("str", "stru", "structure", "strct_in"))
  }
)

has_population_blocks <- function(lines) {
  any(grepl("^\\s*\\[\\s*pop\\s*\\]", lines, ignore.case = TRUE, perl = TRUE))
}

has_frequency_header <- function(lines, options) {
  headers <- strsplit(gsub("\"", "", utils::head(lines, 3L), fixed = TRUE), "[ \t,;]+")
  has_reads <- !is.null(options$pool_size) && any(grepl("[0-9][/:|][0-9]|\t[0-9]+,[0-9]", lines))
  has_reads || any(vapply(headers, holds_frequencies, NA, options))
}

#' Whether `lines` have a name, two alleles, and likelihoods that add up to 1 in threes
#' @noRd
has_triples <- function(lines) {
  lines <- utils::head(lines, 20L)
  if (!all(grepl("^\\S+(\\s+[0-3ACGT]){2}(\\s+[-+.0-9eE]+){3}", lines, perl = TRUE))) {
    return(FALSE)
  }
  # A long line may have been cut within its last value.
  values <- unlist(lapply(strsplit(lines, "\\s+"), function(row) {
    as_number(row[3L + seq_len(3L * min(length(row) %/% 3L - 1L, 20L))])
  }))
  isTRUE(all(abs(colSums(matrix(values, 3L)) - 1) < 0.02) && any(values %% 1 > 0))
}

is_treemix <- function(lines) {
  lines <- utils::head(lines[!startsWith(lines, "#")], 3L)
  length(lines) > 1L &&
    !grepl(",", lines[1L], fixed = TRUE) &&
    all(grepl("^\\s*[0-9]+,[0-9]+\\s+[0-9]+,[0-9]+(\\s|$)", lines[-1L], perl = TRUE))
}

is_genepop <- function(input, lines) {
  # With a line a locus, the first "Pop" can be far down.
  names <- sub("\\s*,\\s*$", "", trimws(utils::head(lines[-1L], 60L)))
  if (
    length(lines) > 50L && all(nchar(names) < 100L) && !any(grepl("[\t,;]|( [-0-9]+){3}$", names))
  ) {
    lines <- read_lines(input, 2000000L, 40000000L)
  }
  after_pop <- grep("^\\s*pop[^,]*$", lines[-1L], ignore.case = TRUE, perl = TRUE) + 2L
  # The genotypes may start on the line after the name.
  individuals <- paste(lines[after_pop], lines[after_pop + 1L])
  any(grepl(",\\s*[0-9]{2,}(\\s|$)", lines[after_pop], perl = TRUE)) ||
    any(grepl("^[^,]*,\\s*[0-9]{2,}(\\s|$)", individuals, perl = TRUE))
}

detect_unmarked_format <- function(input, options) {
  lines <- read_head(input)
  data <- trimws(substr(lines[!grepl("^\\s*[#[]", lines, perl = TRUE)], 1L, 8000L))
  if (length(data) == 0L) {
    return("bayescan")
  }
  if (all(grepl("^[0-9]+$", data, perl = TRUE))) {
    return("geno")
  }
  is_spaced <- c(input$sep, guess_separator(input))[1L] %in% c(" ", "\t")
  # A long line may have been cut within its last value.
  rows <- strsplit(
    gsub("\"", "", data, fixed = TRUE),
    if (is_spaced) "[ \t]+" else " *[,;] *",
    perl = TRUE
  )
  rows <- lapply(rows, utils::head, 500L)
  readings <- if (is_number_matrix(rows, is_spaced, input, options)) {
    numeric_readings(read_numbers(input), options)
  } else if (is_spaced) {
    labelled_readings(rows, input, options)
  }
  if (is.null(readings)) "table" else choose_reading(readings, list(), input)$arguments$format
}

#' Whether a file with these first `rows` (a list) holds only numbers, and none that name loci
#' @noRd
is_number_matrix <- function(rows, is_spaced, input, options) {
  if (!all(grepl("^([-+.0-9eE]+|NA)$", unlist(rows), perl = TRUE)) || !is.null(options$header)) {
    return(FALSE)
  }
  # A table's loci may be called by rising numbers.
  if (!is_spaced) {
    return(
      isTRUE(is.unsorted(as_number(rows[[1L]]), strictly = TRUE)) || anyNA(as_number(rows[[1L]]))
    )
  }
  # STRUCTURE's row of names is short; a row that is short by one has more likely lost a value.
  cells <- read_numbers(input)
  lacking <- body_width(cells) - cells$widths[1L]
  lacking == 0L || lacking == 1L && rows_per_individual(cell_column(cells, 1L)[-1L]) == 1L
}

#' The readings of a file with labels whose first `rows` (a list) are split by spaces or tabs
#' @noRd
labelled_readings <- function(rows, input, options) {
  body <- rows[seq_along(rows) > 1L | length(rows) == 1L]
  values <- unlist(lapply(body, function(row) {
    utils::tail(row, max(1L, length(row) - if (length(row) > 20L) most_label_columns else 3L))
  }))
  numbers <- as_number(values)
  is_packed <- all(nchar(values[numbers > 0], keepNA = FALSE) %in% c(2L, 4L, 6L)) &&
    mean(nchar(values) >= 4L) > 0.5
  as_table <- new_reading(list(format = "table"), "a table with a column a locus")
  is_table <- !is.null(find_long_columns(rows[[1L]])) ||
    !is.null(c(options$notation, options$header, options$rows)) ||
    mean(is.na(numbers) & values != "NA") > 0.001 ||
    is_packed
  if (is_table) {
    return(list(as_table))
  }
  signs <- structure_signs(input, rows, values)
  as_table$doubts <- c(format = signs$for_it)
  list(
    as_table,
    new_reading(
      list(format = "structure"),
      "STRUCTURE's alleles",
      doubts = c(format = signs$against)
    )
  )
}

#' What speaks `for_it` and `against` a file of labels and whole numbers being STRUCTURE's
#' @param values Character: some of those numbers.
#' @noRd
structure_signs <- function(input, rows, values) {
  ends_in_name <- function(row) !grepl("^([-0-9]+|NA)$", row[length(row)])
  has_header <- ends_in_name(rows[[1L]])
  body <- rows[seq_along(rows) > has_header]
  body <- body[lengths(body) == max(0L, lengths(body))]
  named <- rows_per_individual(vapply(body, `[`, "", 1L))
  is_dosage <- like_dosages(values) && !has_paired_zeros(body, named)
  as_dosages <- list(against = "its values look like copies of an allele")
  if (has_table_header(read_head(input, 2L), rows[[1L]], is_dosage)) {
    return(list(against = "its header is a table's"))
  }
  # A table's header may lack one name, as R writes it; a title above it has far fewer.
  cells <- without_remarks(read_cells(input))
  has_title <- length(rows) > 2L && ends_in_name(rows[[2L]])
  if (body_width(cells) - cells$widths[1L] > 1L && !has_title) {
    list(for_it = "its first row has fewer names than there are columns")
  } else if (is_dosage) {
    # Three alleles may be numbered 0, 1 and 2 too.
    if (named != 2L) as_dosages
  } else if (named > 1L) {
    list(for_it = "each name has several rows")
  } else if (has_header) {
    list(against = "its header names every column")
  } else {
    list(for_it = "it has no header")
  }
}

#' Whether a file's first `lines`, whose first has the words `header`, start as only a table does
#' @noRd
has_table_header <- function(lines, header, is_dosage) {
  first <- fold_header(header[1L])
  tabs <- nchar(gsub("[^\t]", "", lines))
  # A locus's second column may have a blank for its name.
  has_blanks <- grepl("[^\t]\t\t[^\t]", lines[1L]) && isTRUE(diff(tabs) %in% 0:1)
  first %in%
    c(population_headers, metadata_headers) ||
    first %in% sample_headers && is_dosage ||
    has_blanks
}

#' Whether the zeros in a list of `rows` fill both genes of genotypes, as a code for missing does
#' @param named Integer: the rows that each name takes.
#' @noRd
has_paired_zeros <- function(rows, named) {
  zeros <- do.call(cbind, rows) == "0"
  # In each column of `marked`, after `skip` labels.
  in_pairs <- function(marked, skip) {
    paired <- skip + seq_len(max(0L, nrow(marked) - skip) %/% 2L * 2L)
    isTRUE(come_together(matrix(marked[paired, ], 2L), 1L))
  }
  in_pairs(zeros, 1L) || in_pairs(zeros, 2L) || named == 2L && in_pairs(t(zeros), 0L)
}
