# A problem is what an engine is given: the result of `locus_data()`, the kind of data, a prior and,
# once `fit_scans()` has added it, one variable's differentiation as `env`. Rust reads it by name.

max_quadrature_genes <- 1e7

#' @param markers A markers object.
#' @param prior The result of `scan_prior()`.
#' @param control The result of `scan_control()`.
#' @noRd
new_problem <- function(markers, prior, control) {
  survey <- marker_totals(markers)
  loci <- loci_to_fit(markers, survey$observed, control$drop_monomorphic)
  kind <- data_kind(markers$type)
  if (control$estimate_fis) {
    kind <- kind_with_fis(kind)
  }
  data <- locus_data(markers, loci)
  c(
    data,
    kind_data(kind, markers, loci),
    list(
      likelihood = kind$name,
      prior = c(prior[c("pi", "p", "alpha_mean", "g_max")], control["latent_bound"]),
      fis_prior = fis_distribution(prior),
      obstacle = quadrature_obstacle(kind, max(survey$genes), max(survey$largest)),
      genes = sum(if (has_hidden_counts(data)) markers$genes else survey$largest)
    )
  )
}

#' Whether the result of `locus_data()`, `data`, holds reads or likelihoods in place of genes
#' @noRd
has_hidden_counts <- function(data) {
  !is.null(data$pools) || !is.null(data[["likelihoods"]])
}

#' Why the quadrature cannot take data of some `kind`, or `NULL`
#' @param genes,sample Numbers: the most that any locus has, and that it has in one population.
#' @noRd
quadrature_obstacle <- function(kind, genes, sample) {
  most <- if (kind_traits(kind)$latent) rs_dominant_limits()$individuals else Inf
  obstacles <- c(
    kind_traits(kind)$obstacle,
    if (sample > most) {
      paste("it takes bands of", most, "individuals a population, not", sample)
    },
    if (genes > max_quadrature_genes) {
      paste("it takes", big_number(max_quadrature_genes), "genes a locus, not", big_number(genes))
    }
  )
  obstacles[1L]
}

#' What a checkpoint must share with a run: all that decides the result, but for the seed
#' @param problems A list with a problem for each variable.
#' @param method String.
#' @param settings A list: the engine's own.
#' @noRd
identify_run <- function(problems, method, settings) {
  problem <- problems[[1L]]
  digest <- function(name) rust_value(rs_digest(problem[[name]]))
  prior <- c(problem$prior, problem$fis_prior)
  # Checkpoints hold these in this order, and the prior without its names.
  parts <- c("counts", "n_alleles", "loci", "heterozygotes")
  order <- c("pi", "p", "alpha_mean", "g_max", "latent_bound", "low", "high", "shape1", "shape2")
  hidden <- c(
    unlist(lapply(problem$pools, format, digits = 15L)),
    unlist(lapply(problem$likelihoods, function(part) rust_value(rs_digest(part))))
  )
  list(
    markers = c(vapply(parts, digest, ""), problem$likelihood, hidden),
    environment = lapply(unname(problems), function(problem) problem$env),
    prior = unlist(prior[union(order, names(prior))], use.names = FALSE),
    method = method,
    settings = settings
  )
}
