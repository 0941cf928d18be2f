# What was known of each sample when it was read.

#' A data frame with a row for each sample that was counted, in the order of its source
#'
#' Its columns are the `sample`, its `population` among the markers', the `site` that an individual
#' came from, the share of the loci that it was `missing` at, and its mean `depth`. What is not
#' known is `NA`. Choosing loci afterwards does not change it.
#' @param groups The result of `assign_populations()`.
#' @param populations Character: the markers' names for the groups.
#' @param missing,depth Numeric, one for each of the source's samples; `depth` may be `NULL`.
#' @noRd
sample_table <- function(groups, populations, missing, depth = NULL) {
  kept <- which(groups$of_sample > 0L)
  depth <- if (is.null(depth)) NA_real_ else replace(depth, is.nan(depth), NA)[kept]
  data.frame(
    sample = as.character(if (is.null(groups$samples)) kept else groups$samples[kept]),
    population = populations[groups$of_sample[kept]],
    site = if (is.null(groups$sites)) NA_character_ else groups$sites,
    missing = missing[kept],
    depth = depth
  )
}

#' The `samples` of markers whose populations had the `old` names and get the `new` ones
#'
#' The samples of other populations are dropped.
#' @noRd
relabel_samples <- function(samples, old, new = old) {
  if (is.null(samples)) {
    return(NULL)
  }
  samples$population <- new[match(samples$population, old)]
  list2DF(lapply(samples, `[`, !is.na(samples$population)))
}

#' The samples of a list of markers (`parts`), with their means over the loci of all
#' @noRd
bind_samples <- function(parts) {
  tables <- lapply(parts, `[[`, "samples")
  if (any(lengths(tables) == 0L)) {
    return(NULL)
  }
  samples <- tables[[1L]]
  keys <- lapply(tables, function(table) make.unique(paste(table$population, table$sample)))
  loci <- lengths(lapply(parts, `[[`, "loci"))
  for (column in c("missing", "depth")) {
    values <- do.call(
      cbind,
      Map(function(x, key) x[[column]][match(keys[[1L]], key)], tables, keys)
    )
    means <- apply(values, 1L, stats::weighted.mean, loci, na.rm = TRUE)
    samples[[column]] <- replace(means, is.nan(means), NA)
  }
  samples
}

#' The site of each of the individuals in `markers`, or `NULL` unless all are known
#' @noRd
individual_sites <- function(markers) {
  samples <- markers[["samples"]]
  sites <- samples$site[match(markers$populations, samples$population)]
  if (!anyNA(sites)) sites
}
