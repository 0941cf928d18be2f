# Markers with positions, and scans of them that several files share.

# The first allele's counts `first` (populations by loci), a locus every 1,000 bases.
placed_markers <- function(first, chrom = "1", genes = 40) {
  markers <- snp_markers(first, genes)
  markers$loci <- paste0("snp", seq_len(ncol(first)))
  markers$chrom <- rep_len(chrom, ncol(first))
  markers$pos <- 1000 * stats::ave(seq_len(ncol(first)), markers$chrom, FUN = seq_along)
  markers
}

# Two chromosomes of 1,000 loci. Loci 301 to 400 are an inversion that follows `heat`. Loci 1505 and
# 1535 follow it each by itself, and so does 1805, with a neighbour on either side that copies it.
inversion_study <- local({
  study <- NULL
  function() {
    if (is.null(study)) {
      withr::local_seed(4)
      heat <- seq(-1.5, 1.5, length.out = 24)
      first <- island_counts(2000, populations = 24)
      clines <- island_counts(4, 1.1 * heat, 24, f = rep(0.5, 4))
      copies <- function(k, count) {
        of <- function(size) rbinom(24 * count, size, 0.04)
        clines[, k] - of(clines[, k]) + of(40 - clines[, k])
      }
      first[, 301:400] <- copies(1, 100)
      first[, c(1505, 1535, 1805)] <- clines[, 2:4]
      first[, c(1795, 1815)] <- copies(4, 2)
      markers <- placed_markers(first, rep(c("chr1", "chr2"), each = 1000))
      env <- data.frame(heat, damp = rnorm(24), shade = heat + rnorm(24))
      clines <- quietly(cline_scan(markers, env["heat"], threads = 2))
      study <<- list(markers = markers, env = env, clines = clines)
    }
    study
  }
})
