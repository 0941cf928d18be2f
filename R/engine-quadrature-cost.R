# What the quadrature will take, in memory and in time.

#' Whether the quadrature averages a `problem` over its populations' parameters, or holds them at
#' their mode
#' @noRd
is_averaged <- function(problem) {
  length(problem$loci) <= rs_few_loci() || traits_of(problem$likelihood)$latent
}

#' The coefficients count what Rust and R hold for a locus and a point of beta, copies included
#' @noRd
quadrature_memory <- function(problem, variables, control, threads) {
  loci <- as.double(length(problem$loci))
  populations <- as.double(length(problem$populations))
  tables <- 0
  likelihoods <- 0
  if (has_hidden_counts(problem)) {
    # With few loci, each thread has tables of its own.
    tables <- rs_table_bytes(problem$genes, populations, loci, !is.null(problem$pools))
    tables <- tables * if (is_averaged(problem)) threads else 1
    likelihoods <- 4 * problem$genes + 42 * populations
  }
  alleles <- mean(problem$n_alleles[problem$loci])
  block <- min(loci, rs_block_loci()) * (alleles * (2500 + 3 * populations) + likelihoods)
  rows <- min(8e3 * problem$genes, 5e7)
  scratch <- threads * (block + rows) + 64 * populations^2
  points <- if (is_averaged(problem)) 2e7 * control$resolution else 0
  frequencies <- 0
  if (traits_of(problem$likelihood)$latent) {
    # Dominant markers take more points. Each thread has some loci at all of them, in eight states.
    cells <- min(min(loci, rs_dominant_limits()$loci) * populations, 4 * problem$genes)
    batch <- 1e7 + 7e4 * populations + cells * (5000 + 16 * problem$genes / populations)
    points <- points + 2.4e4 * min(loci, rs_few_loci()) + threads * batch
    frequencies <- 8 * populations * (3 + variables)
  }
  copies <- if (is.null(control$checkpoint)) 1 else 2
  list(bytes = tables + scratch + points + loci * (250 + frequencies + 48 * copies * variables))
}

#' A sentence on how long the quadrature would take, or `NULL` if it cannot run
#'
#' It times the search on a sample of loci, and scales that by the loci that a whole run visits.
#' @param problems A list with a problem for each variable.
#' @param cores A whole number.
#' @noRd
quadrature_advice <- function(problems, cores) {
  problem <- problems[[1L]]
  if (!is.null(problem$obstacle)) {
    return(NULL)
  }
  loci <- length(problem$loci)
  places <- round(seq(1, loci, length.out = min(loci, 2048L)))
  started <- seconds_now()
  search <- new_task("rs_search_start", problem, 1, list(), list(), places = places)
  # Its failure must not end the run that asked.
  if (is.null(tryCatch(run_task(search, 1L), bayescenv_error = function(error) NULL))) {
    return(NULL)
  }
  # The search takes about eight passes, and a pass's tables cost as much as 120 loci.
  each <- (seconds_now() - started) / 8 / (length(places) + 120)
  visits <- 3e4 + loci * if (traits_of(problem$likelihood)$latent) 35 else 2.3
  variables <- 1 + (length(problems) - 1) * if (is_averaged(problem)) 0.8 else 0.35
  seconds <- each * visits * variables / min(cores, ceiling(loci / 2048))
  paste0(
    "{.code method = \"quadrature\"} gives the same posterior in about ",
    describe_seconds(seconds),
    "."
  )
}
