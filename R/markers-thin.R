#' Whether each locus is left when the logical `kept` ones are thinned to the number `distance`
#'
#' The first on each chromosome stays, and then each that lies at least that far from the last.
#' @noRd
thinned_loci <- function(markers, kept, distance) {
  chrom <- markers$chrom
  pos <- if (distance == Inf && !is.null(chrom) && is.null(markers$pos)) {
    rep(1, length(chrom))
  } else {
    markers$pos
  }
  if (all(is.na(pos))) {
    abort_scan(c(
      "Thinning needs the loci's positions, which the markers lack.",
      i = "Give them with {.code read_markers(loci = )}. If the loci's names hold them, give
           {.code loci = \"from_names\"}."
    ))
  }
  if (is.null(chrom)) {
    chrom <- character(length(pos))
  }
  # Position 0 means unknown.
  placed <- which(kept & !is.na(chrom) & pos > 0)
  if (length(placed) < sum(kept)) {
    inform(
      "Thinning kept {count_of(sum(kept) - length(placed), 'locus', 'loci')} with no position."
    )
  }
  placed <- placed[order(chrom[placed], pos[placed], markers$loci[placed], method = "radix")]
  longest <- max(pos[placed], 1)
  along <- cumsum(!duplicated(chrom[placed])) * (2 * longest + 1) + pos[placed]
  following <- findInterval(along + min(distance, longest), along, left.open = TRUE) + 1L
  kept[placed] <- FALSE
  k <- 1L
  while (k <= length(placed)) {
    kept[placed[k]] <- TRUE
    k <- max(following[k], k + 1L)
  }
  kept
}
