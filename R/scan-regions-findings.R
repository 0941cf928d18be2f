# Which regions carry the same signal. Only allele counts by population are at hand, so two loci
# count as linked if their frequencies rise and fall together across the populations.

linkage_rules <- list(
  # Regions with a lower Bayes factor are never joined.
  least_factor = 3,
  # The most tested regions from one part of a finding to the next.
  reach = 25L,
  # The chance that two adjacent, unlinked loci are joined by what the variable leaves of them.
  chance = 0.01,
  # Squared correlations: the least that counts however many populations there are; one that joins
  # adjacent regions whatever its cause; and one that does so in a run of three or more.
  least = 0.1,
  pair = 0.8,
  run = 0.5
)

#' For each of the `regions` of one variable, the row of the best region of its finding
#' @param regions The result of `combine_evidence()` for the `loci` of a `fit`.
#' @noRd
finding_leads <- function(regions, loci, fit) {
  leads <- seq_len(nrow(regions))
  notable <- which(regions$ln_factor >= log(linkage_rules$least_factor))
  pairs <- near_pairs(notable, regions$chrom)
  if (nrow(pairs) == 0L) {
    return(leads)
  }
  linked <- if (is.null(fit$markers)) {
    pairs$second - pairs$first == 1L & regions$start[pairs$second] <= regions$end[pairs$first] + 1
  } else {
    are_linked(pairs, notable, regions, loci, fit)
  }
  group <- connect(leads, pairs[linked, ])
  ranked <- order(-regions$ln_factor)
  ranked[match(group, group[ranked])]
}

#' The pairs, `first` and `second`, of the rising integer `rows` that are near each other
#' @param chrom Character: the chromosomes of all regions.
#' @noRd
near_pairs <- function(rows, chrom) {
  later <- findInterval(rows + linkage_rules$reach, rows) - seq_along(rows)
  pairs <- data.frame(
    first = rep(rows, later),
    second = rows[sequence(later, seq_along(rows) + 1L)]
  )
  pairs[chrom[pairs$first] == chrom[pairs$second], ]
}

#' The lowest of the integer `nodes` (1 to their number) that `pairs` lead to from each
#' @noRd
connect <- function(nodes, pairs) {
  repeat {
    ends <- cbind(nodes[pairs$first], nodes[pairs$second])
    ends <- ends[ends[, 1L] != ends[, 2L], , drop = FALSE]
    if (nrow(ends) == 0L) {
      return(nodes)
    }
    nodes[pmax(ends[, 1L], ends[, 2L])] <- pmin(ends[, 1L], ends[, 2L])
    while (any(nodes[nodes] != nodes)) {
      nodes <- nodes[nodes]
    }
  }
}

#' Whether the best loci of each of the `pairs` of `regions` are linked
#' @param notable Integer: the rows of `regions` that have evidence.
#' @noRd
are_linked <- function(pairs, notable, regions, loci, fit) {
  used <- unique(c(pairs$first, pairs$second))
  patterns <- locus_patterns(fit$markers, loci$index[regions$best[used]])
  squared <- function(patterns) {
    squared_correlations(patterns, match(pairs$first, used), match(pairs$second, used))
  }
  others <- loci$index[background_loci(loci, regions[notable, ], nrow(patterns))]
  drift <- drift_filter(locus_patterns(fit$markers, others), explaining_variables(fit, loci))
  gap <- pairs$second - pairs$first
  by_chance <- stats::qbeta(
    linkage_rules$chance / seq_len(max(gap)),
    0.5,
    drift$freedom / 2,
    lower.tail = FALSE
  )
  shares_drift <- squared(drift$apply(patterns)) > pmax(by_chance[gap], linkage_rules$least)
  # A strong cline leaves too little of a locus to go by.
  in_run <- (pairs$first - 1L) %in% notable | (pairs$second + 1L) %in% notable
  is_copy <- squared(patterns) >= ifelse(in_run, linkage_rules$run, linkage_rules$pair)
  shares_drift | is_copy & gap == 1L
}

#' The frequencies of the integer `loci` on the arcsine scale, populations by loci, about their
#' means
#' @noRd
locus_patterns <- function(markers, loci) {
  patterns <- asin(sqrt(tested_frequencies(markers, loci)))
  patterns <- sweep(patterns, 2L, colMeans(patterns, na.rm = TRUE))
  replace(patterns, is.na(patterns), 0)
}

#' The squared correlations between the integer columns `first` and `second` of centred `patterns`
#' @noRd
squared_correlations <- function(patterns, first, second) {
  units <- unit_columns(patterns)
  chunks <- split(seq_along(first), seq_along(first) %/% ceiling(1e6 / nrow(units)))
  product <- function(k) colSums(units[, first[k], drop = FALSE] * units[, second[k], drop = FALSE])
  unlist(lapply(chunks, product), use.names = FALSE)^2
}

unit_columns <- function(x) {
  sweep(x, 2L, pmax(sqrt(colSums(x^2)), 1e-8), `/`)
}

#' Rows of `loci` that are evenly spread, and if possible outside the `notable` regions
#' @param populations Integer: their number.
#' @noRd
background_loci <- function(loci, notable, populations) {
  sorted <- order(loci$chrom, loci$pos, loci$locus, method = "radix")
  # Enough to show the main axes of drift, and quick to decompose.
  wanted <- min(max(2e5 %/% populations, 600L), 4000L)
  rows <- sorted[unique(round(seq(1, length(sorted), length.out = wanted)))]
  is_inside <- function(row) {
    any(
      notable$chrom == loci$chrom[row] &
        notable$start <= loci$pos[row] &
        notable$end >= loci$pos[row]
    )
  }
  outside <- rows[!vapply(rows, is_inside, NA)]
  if (length(outside) >= fewest_structure_loci) outside else rows
}

#' The matrix of what the `fit` tested the `loci` against, with a row a population
#' @noRd
explaining_variables <- function(fit, loci) {
  variable <- as.character(loci$variable[1L])
  tables <- fit$environment[intersect(c("raw", "differentiation"), names(fit$environment))]
  columns <- lapply(tables, function(table) {
    if (variable %in% names(table)) table[variable] else table
  })
  columns <- lapply(do.call(c, unname(columns)), function(x) {
    as.double(x) / max(abs(as.double(x)), 1e-300)
  })
  do.call(cbind, c(list(rep(1, length(fit$populations))), columns))
}

#' What takes the `variables` (a matrix) and the main axes of drift out of loci's patterns
#' @param background The patterns of ordinary loci, in genome order.
#' @return A list: the function `apply`, and the degrees of `freedom` of a correlation between two
#'   unlinked loci after it.
#' @noRd
drift_filter <- function(background, variables) {
  fit <- qr(variables)
  background <- unit_columns(qr.resid(fit, background))
  # Half of the loci show the axes, and the other half what chance leaves.
  learning <- seq_len(ncol(background)) %% 2L == 1L
  parts <- svd(background[, learning, drop = FALSE], nv = 0L)
  usual <- stats::median(parts$d[parts$d > 1e-6])
  main <- utils::head(which(parts$d > usual), 30L)
  axes <- parts$u[, main, drop = FALSE]
  apply <- function(patterns) {
    patterns <- qr.resid(fit, patterns)
    patterns - axes %*% ((1 - usual / parts$d[main]) * crossprod(axes, patterns))
  }
  half <- seq_len(sum(!learning) %/% 2L)
  chance <- squared_correlations(
    apply(background[, !learning, drop = FALSE]),
    half,
    half + length(half)
  )
  room <- nrow(variables) - fit$rank
  list(apply = apply, freedom = max(min(1 / mean(as.double(chance)), room, na.rm = TRUE) - 1, 1e-3))
}
