# Where regions lie, and which loci they hold. Spans are a data frame of `name`, `chrom`, `start`
# and `end`; `loci` is the result of `placed_evidence()`.

# Each locus of each region takes about 100 bytes while the evidence is combined.
most_region_members <- 5e7

#' The windows of `width` bases that hold any of the `loci`
#' @noRd
windows_of <- function(loci, width) {
  window <- ceiling(loci$pos / width)
  first <- !duplicated(match(loci$chrom, unique(loci$chrom)) * max(window) + window)
  chrom <- loci$chrom[first]
  end <- window[first] * width
  data.frame(chrom, start = end - width + 1, end, name = place_names(chrom, end - width + 1, end))
}

#' The data frame `genes`, once its chromosomes are known to be those of the `loci`
#' @noRd
genes_among <- function(loci, genes) {
  own <- unique(loci$chrom)
  theirs <- unique(genes$chrom)
  if (identical(own, "")) {
    abort_scan(c(
      "The markers have positions but no chromosomes, so they cannot be placed in genes.",
      i = "Give them with {.code read_markers(loci = )}, and scan again."
    ))
  }
  lone <- list(own = setdiff(own, theirs), theirs = setdiff(theirs, own))
  folded <- lapply(lone, fold_chromosomes)
  twins <- match(folded$own, folded$theirs)
  if (!all(is.na(twins))) {
    lone <- list(own = lone$own[!is.na(twins)], theirs = lone$theirs[twins[!is.na(twins)]])
  }
  spellings <- c(
    x = "The markers have {name_some(lone$own, 5L)}.",
    x = if (length(lone$theirs) > 0L) "The genes have {name_some(lone$theirs, 5L)}."
  )
  cure <- "Read the genes with {.fn read_genes}, and spell their {.field chrom} as the markers do.
           Check that both come from one assembly."
  if (!all(is.na(twins)) || !any(own %in% theirs)) {
    problem <- "The chromosomes of {.arg genes} and of the markers are not spelled alike."
    abort(c(problem, spellings, i = cure), "bayescenv_error_argument")
  }
  share <- mean(loci$chrom %in% lone$own)
  # Most assemblies have small scaffolds with no gene, and others with no marker.
  if (share > 0.02 && length(lone$theirs) > 0L) {
    problem <- "{percent(share)} of the loci are on chromosomes that {.arg genes} does not name."
    warn(c(problem, spellings, i = cure), "bayescenv_warning_chromosomes")
  } else if (share > 0) {
    inform("No gene is on {name_some(lone$own, 5L)}, where {percent(share)} of the loci are.")
  }
  genes
}

#' Chromosomes' `names` without what differs between databases
#' @noRd
fold_chromosomes <- function(names) {
  names <- sub("^(chromosome|chrom|chr|lg)[ ._-]?", "", fold_case(names))
  fold_spelling(sub("^([a-z_]+[0-9]{5,})[.][0-9]+$", "\\1", names))
}

#' Which `loci` lie within `flank` bases of which `spans`
#'
#' @return A list. `spans` are those that have any, in genome order, with the number of their `loci`
#'   and the rank along the genome of the `first`. `region` and `locus` pair their rows with those
#'   of `loci`.
#' @noRd
span_members <- function(loci, spans, flank) {
  chromosomes <- order_chromosomes(sort(unique(loci$chrom), method = "radix"))
  spans <- spans[spans$chrom %in% chromosomes, ]
  longest <- max(loci$pos) + 1
  along <- function(chrom, pos) {
    match(chrom, chromosomes) * (longest + 1) + pmin(pmax(pos, 0), longest)
  }
  spans <- spans[order(along(spans$chrom, spans$start), spans$end, spans$name, method = "radix"), ]
  places <- along(loci$chrom, loci$pos)
  sorted <- order(places, loci$locus, method = "radix")
  places <- places[sorted]
  # A simulated position with a fraction belongs to the base that it falls in.
  spans$first <- findInterval(along(spans$chrom, spans$start - flank - 1), places) + 1L
  spans$loci <- findInterval(along(spans$chrom, spans$end + flank), places) - spans$first + 1L
  spans <- spans[spans$loci > 0L, ]
  rownames(spans) <- NULL
  check_members(sum(as.double(spans$loci)))
  list(
    spans = spans,
    region = rep(seq_len(nrow(spans)), spans$loci),
    locus = sorted[sequence(spans$loci, spans$first)]
  )
}

check_members <- function(members) {
  if (members == 0) {
    abort(
      c(
        "No tested locus lies in any of the genes.",
        i = "Check that both come from one assembly, or count nearby loci with {.arg flank}."
      ),
      "bayescenv_error_argument"
    )
  }
  if (members > most_region_members) {
    abort(
      c(
        "The regions overlap so much that they hold {big_number(members)} loci between them; the
         limit is {big_number(most_region_members)}.",
        i = "Use a smaller {.arg flank}, or fewer regions."
      ),
      "bayescenv_error_argument"
    )
  }
}
