# How the simulated samples are observed: as genotypes, pools or likelihoods, together or apart.

most_simulated_individuals <- 1e6

#' The part of a design that `simulate_markers()`'s arguments of the same names give
#' @param populations Integer: their number.
#' @noRd
simulated_observation <- function(
  individuals,
  pool_size,
  likelihoods,
  depth,
  error_rate,
  populations
) {
  given <- c(
    individuals = check_flag(individuals),
    likelihoods = check_flag(likelihoods),
    pool_size = !is.null(pool_size)
  )
  check_one_design(given, c(1L, 1L, 2L))
  sequencing <- c("pools", "likelihoods", "calls", "none")[c(
    given[["pool_size"]],
    likelihoods,
    !is.null(depth),
    TRUE
  )][1L]
  is_valid <- is.numeric(depth) &&
    length(depth) %in% c(1L, populations) &&
    isTRUE(all(depth >= 0 & depth <= 1e6))
  if (sequencing != "none" && !is_valid) {
    wanted <- paste("the mean reads: one number from 0 to a million, or", populations, "of them")
    abort_argument(depth, "depth", wanted)
  }
  list(
    individuals = individuals,
    sequencing = sequencing,
    depth = rep_len(as.double(c(depth, 0[is.null(depth)])), populations),
    error_rate = check_error_rate(error_rate)
  )
}

#' The diploids in each pool
#' @param sample_size What the user gave beside `pool_size`, or `NULL`.
#' @noRd
pooled_individuals <- function(pool_size, sample_size, missing, populations) {
  genes <- check_individuals(pool_size, populations)
  if (any(genes %% 2 == 1 | genes > size_limit("pool_genes"))) {
    wanted <- paste("even numbers of genes, up to", big_number(size_limit("pool_genes")))
    abort_argument(pool_size, "pool_size", wanted)
  }
  if (!is.null(sample_size) && any(check_individuals(sample_size, populations) != genes / 2)) {
    abort_argument(sample_size, "sample_size", "half of `pool_size`, or be left out")
  }
  if (check_number(missing, 0, 1) > 0) {
    abort_argument(missing, "missing", "0 for pools, which have no genotypes")
  }
  genes / 2
}

#' Refuse samples of so many `individuals` (numeric) and `loci` if markers cannot hold them
#' @noRd
check_observable <- function(observation, individuals, loci) {
  sizes <- c(
    "individuals" = observation$individuals * sum(individuals),
    "counts of individuals" = observation$individuals * 2 * sum(individuals) * loci,
    "genes with likelihoods in a population" = (observation$sequencing == "likelihoods") *
      (!observation$individuals) *
      2 *
      max(individuals)
  )
  limits <- size_limit(c("populations", "packed_counts", "likelihood_genes"))
  over <- which(sizes > limits)[1L]
  if (!is.na(over)) {
    abort(
      c(
        "That would give {big_number(sizes[over])} {names(sizes)[over]}; the limit is
         {big_number(limits[over])}.",
        i = "Lower {.arg sample_size}."
      ),
      "bayescenv_error_argument"
    )
  }
}

#' Numbers of individuals, one for each population
#' @noRd
check_individuals <- function(x, populations, arg = deparse(substitute(x))) {
  if (!is.numeric(x) || !length(x) %in% c(1L, populations)) {
    abort_argument(x, arg, paste("one whole number, or", populations, "of them"))
  }
  counts <- vapply(x, check_count, 0, 1, most_simulated_individuals, arg, USE.NAMES = FALSE)
  rep_len(counts, populations)
}
