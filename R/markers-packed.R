# Where each population is one individual, a count takes four bits: two populations share a byte of
# a raw matrix, the first in its low bits. That keeps thousands of genomes within a laptop's memory.

#' An integer matrix of `counts` from 0 to 15, packed
#' @noRd
pack_counts <- function(counts) {
  if (nrow(counts) %% 2L == 1L) {
    counts <- rbind(counts, 0L)
  }
  array(as.raw(counts[c(TRUE, FALSE)] + 16L * counts[c(FALSE, TRUE)]), dim(counts) %/% 2:1)
}

#' The integer matrix of the counts of `markers` in some integer `columns`, however they are held
#' @noRd
counts_at <- function(markers, columns = seq_len(ncol(markers$counts))) {
  counts <- markers$counts[, columns, drop = FALSE]
  if (!is.raw(counts)) {
    return(counts)
  }
  bytes <- as.integer(counts)
  whole <- array(rbind(bytes %% 16L, bytes %/% 16L), dim(counts) * 2:1)
  whole[seq_along(markers$populations), , drop = FALSE]
}

#' The integer `places`, of loci or columns, as a list of runs that are small enough to unpack
#' @noRd
in_blocks <- function(places, markers) {
  size <- max(1L, 500000L %/% length(markers$populations))
  unname(split(places, (seq_along(places) - 1L) %/% size))
}

#' The sums over populations of the counts of `markers` in some integer `columns`
#' @noRd
column_totals <- function(markers, columns) {
  total <- function(block) colSums(counts_at(markers, block))
  as.double(unlist(lapply(in_blocks(columns, markers), total)))
}

#' The counts of `markers` in some integer `rows`, held as they are
#' @noRd
counts_in <- function(markers, rows) {
  if (is.raw(markers$counts)) {
    return(rust_value(rs_keep_packed(markers$counts, rows)))
  }
  markers$counts[rows, , drop = FALSE]
}

#' The counts of one `population` (integer) of `markers`, as an integer vector
#' @noRd
population_counts <- function(markers, population) {
  as.integer(counts_in(markers, population))
}

#' Whether each population of the `markers` is one individual
#' @noRd
is_individuals <- function(markers) {
  !is.null(markers$individuals) && all(markers$individuals == 1L)
}
