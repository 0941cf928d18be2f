# Pools: each population's genes are sequenced together, and the counts are reads.

#' @export
kind_traits.bayescenv_pools <- function(kind) {
  utils::modifyList(traits_of("codominant"), list(adjective = "pooled", unit = "reads"))
}

#' @export
kind_with_fis.bayescenv_pools <- function(kind) {
  abort_scan(c(
    "Fis cannot be estimated from pools, which hide heterozygotes.",
    i = "Leave {.arg estimate_fis} out."
  ))
}
