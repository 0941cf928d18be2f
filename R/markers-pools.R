# Pools: each population's genes are sequenced together, and the counts are reads.

#' @export
kind_traits.bayescenv_pools <- function(kind) {
  utils::modifyList(traits_of("codominant"), list(unit = "reads"))
}

#' @export
kind_with_fis.bayescenv_pools <- function(kind) {
  abort_scan(c(
    "Fis cannot be estimated from pools, which hide heterozygotes.",
    i = "Leave {.arg estimate_fis} out."
  ))
}

#' @export
kind_samples.bayescenv_pools <- function(kind, markers) {
  sizes <- paste(big_number(unique(range(markers$genes))), collapse = " to ")
  paste(count_of(length(markers$genes), "pool"), "of", sizes, "genes")
}

#' The `markers`, whose counts are reads at two alleles a locus, as pools of so many `genes`
#' @noRd
new_pools <- function(markers, genes, error_rate) {
  markers[c("type", "genes", "error_rate")] <- list("pools", genes, error_rate)
  markers
}

#' The genes that the user's `pool_size` gives each population of the `markers`
#' @noRd
pool_sizes <- function(pool_size, markers) {
  populations <- markers$populations
  sizes <- given_sizes(pool_size, populations, "genes", "pool_size")
  sizes <- match_sizes(sizes, populations, markers$named_populations, "pool_size")
  check_pool_sizes(sizes, populations)
}

check_pool_sizes <- function(sizes, populations) {
  meaning <- "the genes in the pool, which is twice its diploid individuals"
  sizes <- check_sizes(sizes, populations, c(2L, size_limit("pool_genes")), "pool_size", meaning)
  if (any(sizes %% 2L == 1L)) {
    inform(
      "{.arg pool_size} is odd for {name_some(populations[sizes %% 2L == 1L], 3L)}. It counts genes,
       so a pool of diploids has twice its individuals."
    )
  }
  sizes
}

check_error_rate <- function(error_rate) {
  check_number(error_rate, 0, 0.25)
}

#' The reads of pooled `markers`, populations by loci
#' @noRd
pool_depths <- function(markers) {
  markers$counts[, c(TRUE, FALSE), drop = FALSE] + markers$counts[, c(FALSE, TRUE), drop = FALSE]
}
