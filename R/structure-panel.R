# A scan learns more than the covariance from its loci: how much neutral loci differ in scale, the
# populations' Fst, and how common selection is. A panel of candidates can teach none of that. So a
# structure keeps some of its loci, the reference, which are scanned beside the tested ones.

# With many populations a structure keeps fewer loci, to stay near this size, but not under these.
most_reference_bytes <- 8e6
fewest_reference_alleles <- 4096L

#' How many alleles a scan tests at each of the integer `loci`. Of two, one stands for both.
#' @noRd
tested_alleles <- function(markers, loci) {
  pmax(markers$n_alleles[loci] - (markers$n_alleles[loci] == 2L), 1L)
}

#' Some of the integer `loci` of `markers`, evenly spread, with about a number of `alleles` at most
#' @noRd
spread_loci <- function(markers, loci, alleles) {
  count <- min(floor(alleles / mean(tested_alleles(markers, loci))), length(loci))
  loci[round(seq(1, length(loci), length.out = count))]
}

#' The markers that a structure keeps of the integer `loci`, which are in genome order
#' @noRd
new_reference <- function(markers, loci) {
  markers[c("samples", "depth", "warnings", "typed", "alleles")] <- list(NULL)
  held <- unclass(markers)[c("counts", "heterozygotes", "likelihoods")]
  bytes <- as.double(utils::object.size(held)) / sum(tested_alleles(markers, TRUE))
  room <- max(most_reference_bytes / bytes, fewest_reference_alleles)
  keep_loci(markers, spread_loci(markers, loci, min(room, structure_constants()$sample)))
}

#' What a `structure` says is neutral in the populations of `markers`; `NULL` if it is `NULL`
#' @param needs_genotypes Logical: does the scan read the heterozygotes?
#' @return A list: `omega` and `covariance`, in the markers' order, and the `reference` markers to
#'   scan beside them, or `NULL`.
#' @noRd
neutral_for <- function(structure, markers, needs_genotypes = FALSE) {
  if (is.null(structure)) {
    return(NULL)
  }
  rows <- structure_rows(structure, markers)
  list(
    omega = structure$omega[rows, rows],
    covariance = centred_covariance(structure$covariance[rows, rows], markers$populations),
    reference = reference_for(structure, rows, markers, needs_genotypes)
  )
}

#' A result of `neutral_for()` as a structure again
#' @noRd
neutral_structure <- function(neutral) {
  if (!is.null(neutral)) {
    about <- list(format_version = structure_format_version, named_populations = TRUE, loci = 0L)
    structure(c(neutral, about), class = "bayescenv_structure")
  }
}

#' The loci of a `structure`, in its populations `rows` (integer), that `markers` lack, or `NULL`
#'
#' They only fill the markers up to the number that a model is learned from, so a whole genome is
#' judged by its own loci.
#' @noRd
reference_for <- function(structure, rows, markers, needs_genotypes) {
  polymorphic <- which(marker_totals(markers)$observed >= 2L)
  room <- structure_constants()$sample - sum(tested_alleles(markers, polymorphic))
  if (room <= 0) {
    return(NULL)
  }
  if (is.null(structure[["reference"]])) {
    if (length(polymorphic) < structure$loci / 2) {
      inform_of_covariance_alone(
        "was saved by an earlier release, and holds no loci",
        "Make it again with {.fn population_structure}."
      )
    }
    return(NULL)
  }
  reference <- keep_populations(check_markers(structure$reference), rows)
  difference <- kind_difference(reference, markers, needs_genotypes)
  if (!is.null(difference)) {
    inform_of_covariance_alone(difference, "Learn it from loci that were read as these were.")
    return(NULL)
  }
  is_new <- !locus_fingerprints(reference) %in% locus_fingerprints(keep_loci(markers, polymorphic))
  loci <- which(is_new & marker_totals(reference)$observed >= 2L)
  loci <- loci[is_beyond_errors(reference, loci)]
  if (length(loci) > 0L) {
    loci <- spread_loci(reference, loci, room)
  }
  if (length(loci) > 0L) keep_loci(reference, loci)
}

#' @param reason,cure Strings; the second is a cli template.
#' @noRd
inform_of_covariance_alone <- function(reason, cure) {
  inform(
    c(
      "{.arg structure} {reason}, so only its covariance is used.",
      i = "The rest of what is neutral is learned from {.arg markers}. If those are a panel of
           candidates, the scan will miss most of them.",
      i = cure
    ),
    "bayescenv_message_structure"
  )
}

#' Why the loci of `reference` cannot be scanned together with those of `markers`, or `NULL`
#' @noRd
kind_difference <- function(reference, markers, needs_genotypes) {
  differs <- function(part) !isTRUE(all.equal(unname(reference[[part]]), unname(markers[[part]])))
  if (differs("type") || has_single_samples(reference) != has_single_samples(markers)) {
    "comes from another kind of data"
  } else if (markers$type == "pools" && (differs("genes") || differs("error_rate"))) {
    "comes from pools of other sizes, or with another error rate"
  } else if (needs_genotypes && is.null(heterozygote_counts(reference))) {
    "holds no genotypes to estimate Fis from"
  }
}

#' A number for each locus of `markers` that its counts decide, whatever the order of its alleles
#'
#' Names cannot tell whether two sets share a locus: files number their loci, or name them alike.
#' @noRd
locus_fingerprints <- function(markers) {
  # Whole weights keep the sums exact. These are far from any pattern that counts could cancel.
  weights <- floor(2^24 * (sqrt(seq_along(markers$populations) + pi) * 1e4) %% 1) + 1
  blocks <- in_blocks(seq_len(ncol(markers$counts)), markers)
  sums <- unlist(lapply(blocks, function(columns) colSums(weights * counts_at(markers, columns))))
  locus <- rep(seq_along(markers$loci), markers$n_alleles)
  rising <- order(locus, sums)
  as.vector(rowsum(sqrt(as.double(sums[rising])), locus[rising]))
}

#' The integer `loci` of `markers` and then all of the `reference`, as markers for an engine
#'
#' Names and positions are kept, even where they clash, since they only put the loci in order.
#' @noRd
join_reference <- function(markers, loci, reference) {
  parts <- list(keep_loci(markers, loci), reference)
  if (is.raw(markers$counts) != is.raw(reference$counts)) {
    parts <- lapply(parts, unpacked_markers)
  }
  shared <- c("populations", "individuals", "dosages", "genes")
  joined <- bind_loci(lapply(parts, function(part) {
    part[shared] <- unclass(markers)[shared]
    part[c("samples", "typed", "alleles")] <- list(NULL)
    replace(part, "loci", list(as.character(seq_along(part$loci))))
  }))
  replace(joined, "loci", list(c(markers$loci[loci], reference$loci)))
}

#' One result of `run_structure_tests()` for `data`, without the reference loci, which come last
#' @param data The result of `checked_structure_data()`.
#' @noRd
drop_reference <- function(scan, data) {
  if (length(data$fitted) < length(data$loci)) {
    by_locus <- lengths(scan) == length(data$loci) & !names(scan) %in% c("mixture", "covariance")
    scan[by_locus] <- lapply(scan[by_locus], `[`, seq_along(data$fitted))
  }
  scan
}

#' One member of a fit's `scans` (see `new_fit()`), with the loci at the integer `places` (or `NA`)
#' @noRd
select_fit_loci <- function(scan, places) {
  rows <- function(values) values[places, , drop = FALSE]
  columns <- function(values) values[, places, drop = FALSE]
  cut <- function(parts, names, keep) {
    names <- intersect(names, names(Filter(length, parts)))
    replace(parts, names, lapply(parts[names], keep))
  }
  scan <- cut(scan, c("posterior", "mc_error"), rows)
  scan <- cut(scan, "frequencies", columns)
  scan <- cut(scan, "p_calibrated", function(p) p[places])
  scan <- cut(scan, "pilot", function(pilot) cut(pilot, "proposals", rows))
  cut(scan, "chains", function(chains) lapply(chains, cut, c("g", "alpha"), columns))
}

#' The line of a description that says what a scan `x` took from a given structure, or `NULL`
#' @noRd
describe_neutral <- function(x) {
  reference <- x[["neutral"]]$reference
  if (!is.null(reference)) {
    c(Structure = paste("as given, with", count_of(nrow(reference), "other locus", "other loci")))
  } else if (isTRUE(x[["given_structure"]]) || !is.null(x[["neutral"]])) {
    c(Structure = "as given")
  }
}
