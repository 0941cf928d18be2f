# The made-up variables of a negative control. Each deals a real variable's values out anew among
# its units, which are the samples or, for individuals that were measured by site, the sites.

#' A matrix with a row a sample, and a column for each variable of `fit` in each run
#' @param kinds Character: the kind of each run.
#' @noRd
made_up_variables <- function(fit, kinds, threads) {
  covariance <- without_notes(scan_covariance(fit, NULL, threads))
  count <- length(fit$environment$raw)
  values <- matrix(NA_real_, length(fit$populations), count * length(kinds))
  for (group in site_groups(fit$environment$raw)) {
    rows <- group$rows
    part <- list(
      markers = markers_at(fit$markers, rows),
      populations = fit$populations[rows],
      environment = environment_at(fit$environment, rows, group$columns)
    )
    columns <- c(outer(group$columns, count * (seq_along(kinds) - 1L), `+`))
    values[rows, columns] <- dealt_variables(part, kinds, covariance[rows, rows])
  }
  `dimnames<-`(values, list(fit$populations, NULL))
}

#' `made_up_variables()` for a `fit` whose variables have all their values
#' @param covariance The samples' covariance.
#' @noRd
dealt_variables <- function(fit, kinds, covariance) {
  real <- do.call(cbind, lapply(fit$environment$raw, as.double))
  # The contrasts of a factor move together.
  sources <- attr(fit$environment$raw, "sources")$variable
  sources <- if (is.null(sources)) colnames(real) else sources
  sites <- measured_sites(fit$markers, real)
  varies <- colSums(real != real[match(sites, sites), , drop = FALSE]) > 0L
  groups <- unname(split(seq_along(sources), sources %in% sources[varies]))
  dealers <- lapply(groups, function(columns) {
    units <- if (any(varies[columns])) seq_along(sites) else sites
    new_dealer(real[, columns, drop = FALSE], sources[columns], units, covariance)
  })
  held <- covariate_fit(fit)
  draw <- function(kind) {
    for (attempt in seq_len(1000L)) {
      values <- do.call(cbind, lapply(dealers, function(deal) deal(kind)))
      values <- values[, order(unlist(groups)), drop = FALSE]
      # A scan refuses a variable that repeats its covariates.
      rest <- qr.resid(held, scaled_columns(as.data.frame(values)))
      if (all(colMeans(rest^2) > 1e-10)) {
        return(values)
      }
    }
    abort_env(c(
      "The covariates leave nothing of the {kind} variables to test.",
      i = "Scan again with fewer covariates."
    ))
  }
  do.call(cbind, lapply(kinds, draw))
}

#' Each sample's site, numbered from 1. A population is a site of its own.
#' @param real The matrix of the variables.
#' @noRd
measured_sites <- function(markers, real) {
  sites <- if (is_individuals(markers)) individual_sites(markers)
  if (is.null(sites) && has_single_samples(markers)) {
    # Two values are a habitat or a sex, and tell no sites apart.
    counts <- apply(real, 2L, function(values) length(unique(values)))
    shared <- which(counts > 2L & counts <= nrow(real) / 2)
    sites <- do.call(paste, lapply(shared, function(k) match(real[, k], real[, k])))
  }
  if (length(sites) == 0L) seq_len(nrow(real)) else match(sites, unique(sites))
}

#' A function of a kind of control, which gives the matrix `real` with its values dealt out anew
#' @param sources Character: the variable that each column comes from.
#' @param units Integer: each row's unit, numbered in the order in which they first occur.
#' @param covariance The samples' covariance.
#' @noRd
new_dealer <- function(real, sources, units, covariance) {
  real <- real[!duplicated(units), , drop = FALSE]
  root <- covariance_root(rowsum(t(rowsum(covariance, units)), units) / tcrossprod(tabulate(units)))
  columns <- split(seq_along(sources), match(sources, sources))
  # The levels of a factor have no order, so each run gives them another.
  ranks_of <- function(own) rank(real[, own, drop = FALSE] %*% sample.int(length(own)))
  function(kind) {
    if (kind == "shuffled") {
      return(real[sample.int(nrow(real))[units], , drop = FALSE])
    }
    ranks <- vapply(columns, ranks_of, double(nrow(real)))
    among <- covariance_root(stats::cor(ranks))
    noise <- matrix(stats::rnorm(nrow(root) * nrow(among)), nrow(root))
    drawn <- crossprod(root, noise %*% among)
    for (k in seq_along(columns)) {
      real[order(drawn[, k]), columns[[k]]] <- real[order(ranks[, k]), columns[[k]]]
    }
    real[units, , drop = FALSE]
  }
}

#' A matrix whose cross-product is `covariance`, which may be singular
#' @noRd
covariance_root <- function(covariance) {
  # The ridge lets a Cholesky factor stand in for eigenvectors, which thousands of individuals make
  # slow. It also breaks ties at random where the populations have not drifted at all.
  ridge <- diag(max(1e-10 * diag(covariance), 1e-30), nrow(covariance))
  root <- suppressWarnings(chol(covariance + ridge, pivot = TRUE))
  root[seq_len(attr(root, "rank")), order(attr(root, "pivot")), drop = FALSE]
}
