#' Numbered chromosomes in order, then the others as they came
#' @noRd
order_chromosomes <- function(names) {
  stems <- sub("[0-9]+$", "", names)
  numbers <- as_number(substring(names, nchar(stems) + 1L))
  names[order(names == "?", is.na(numbers), match(stems, stems), numbers)]
}

# What programs write for the chromosome of a locus that is on none: PLINK's and TASSEL's 0, Stacks'
# un, and the chrUn or chr00 into which an assembly strings its unplaced scaffolds in no order.
no_chromosome <- paste0(
  "^(chr(om(osome)?)?)?[ ._-]?(0+|un|unk|unknown|unplaced|unmapped|unassigned|unanchored)$",
  "|^([.?*-]|-[19]|n/?a|none|null|)$"
)

#' The `markers` with `NA` for each chromosome that is none, and with no places if none is left
#'
#' Loci there are not neighbours, so they must not be thinned or joined into regions.
#' @noRd
without_false_places <- function(markers) {
  names <- unique(markers$chrom)
  false <- names[grepl(no_chromosome, names, ignore.case = TRUE)]
  if (length(false) == 0L) {
    return(markers)
  }
  unplaced <- markers$chrom %in% false
  inform(
    "Took chromosome {name_some(false)} to mean unknown, which leaves
     {count_of(sum(unplaced), 'locus', 'loci')} with no place in the genome."
  )
  markers$chrom[unplaced] <- NA
  if (all(is.na(markers$chrom))) {
    markers[c("chrom", "pos")] <- list(NULL)
  }
  markers
}

#' The `chrom` and `pos` that the loci's `names` (character) spell, with `NA` where they do not
#' @noRd
places_in_names <- function(names) {
  # A second locus at one place got a suffix when it was read.
  stems <- sub("_[0-9]{1,2}$", "", names, perl = TRUE)
  names <- ifelse(stems %in% names, stems, names)
  alleles <- "(?:[_:/>-][ACGTN*]+){0,2}"
  pattern <- sprintf("^(?|([^:]+):([0-9]+)(?:[:_].*)?|(.+)[_.-](?:pos)?([0-9]+)%s)$", alleles)
  names[!grepl(pattern, names, perl = TRUE)] <- NA
  chrom <- sub(pattern, "\\1", names, perl = TRUE)
  # TASSEL puts S before the chromosome, which it writes in capitals.
  tassel <- "^S(?=[0-9]|CHR|SCAF|CONTIG|LG|N[CW]_|UN|[XYZW]$)"
  places <- list(
    chrom = sub(tassel, "", chrom, perl = TRUE),
    pos = as_number(sub(pattern, "\\2", names, perl = TRUE))
  )
  first <- which(!is.na(names))[1L]
  if (is.na(first)) {
    abort(
      c(
        "No locus has a name such as {.val S10_770318} or {.val chr10:770318}.",
        i = "Give {.arg loci} a table with the columns locus, chrom and pos."
      ),
      "bayescenv_error_argument"
    )
  }
  inform(
    "Took the places of {big_number(sum(!is.na(names)))} of {big_number(length(names))} loci from
     their names: {name_some(names[first])} is at {big_number(places$pos[first])} on chromosome
     {name_some(places$chrom[first])}."
  )
  places
}
