# The genomic offset of a change d is the weighted mean over loci of (b d - e)^2 - e^2, where b
# holds a locus's slopes and e is the population's departure from its cline. That is
# d'Gd - 2c'd, so sums of G and c over stretches of the genome give the estimate and its jackknife.

offset_constants <- list(
  # The prior of a cline is the share that the scan expects, up to the paper's pi. It is no less
  # than this many loci, or this share if that is fewer.
  most_share = 0.1,
  fewest = 10,
  least_share = 0.01,
  # The variance that a cline adds to a locus's score.
  signal = 4,
  # How firmly a locus's slopes are held to those of the variable that it follows best.
  ridge = 0.3,
  # The loci that are kept, and the stretches that they are cut into.
  loci = 10000L,
  stretches = 50L
)

#' The chance that each fitted locus (a row) of a cline scan `fit` follows each variable
#'
#' The scan's own probabilities can be 0 for every locus of a trait that has very many, since those
#' look like an axis of drift. Their scores still rank them, so the prior here is the same for every
#' variable.
#' @noRd
cline_chances <- function(fit) {
  constants <- offset_constants
  z <- scan_columns(fit, "z")
  expected <- sum(pmin(rowSums(stats::plogis(scan_columns(fit, "ln_odds")), na.rm = TRUE), 1))
  share <- max(
    min(expected / nrow(z), constants$most_share),
    min(constants$fewest / nrow(z), constants$least_share)
  )
  ln_odds <- stats::qlogis(share) -
    log(ncol(z)) +
    (z^2 * constants$signal / (1 + constants$signal) - log1p(constants$signal)) / 2
  ln_odds[is.na(ln_odds)] <- -Inf
  exp(ln_odds - ln_mean_exp(c(as.data.frame(ln_odds), 0)) - log(ncol(z) + 1))
}

#' The string `column` of each variable's scan in a `fit`, as a matrix with a row a fitted locus
#' @noRd
scan_columns <- function(fit, column) {
  do.call(cbind, lapply(unname(fit$scans), function(scan) scan[[column]]))
}

#' The loci of a cline scan `fit` that matter, in genome order
#' @return A list of matrices: their `chances` and `slopes` (a column a variable), and their
#'   `frequencies` (a column a locus).
#' @param values A matrix: the variables as they were tested.
#' @param sites Integer: the populations that its rows are.
#' @param ratios Numeric: each variable's unit in `values`, over that in its scan.
#' @noRd
offset_loci <- function(fit, values, sites, ratios) {
  chances <- cline_chances(fit)
  markers <- fit$markers
  keys <- lapply(Filter(length, unclass(markers)[c("chrom", "pos", "loci")]), `[`, fit$fitted)
  sorted <- do.call(order, c(unname(keys), method = "radix"))
  rows <- sorted[rank(-rowSums(chances)[sorted], ties.method = "first") <= offset_constants$loci]
  chances <- chances[rows, , drop = FALSE]
  alleles <- scan_columns(fit, "allele")[rows, , drop = FALSE]
  allele <- alleles[cbind(seq_along(rows), max.col(chances, "first"))]
  allele[is.na(allele)] <- 1L
  frequencies <- tested_frequencies(markers, fit$fitted[rows], allele)[sites, , drop = FALSE]
  slopes <- sweep(scan_columns(fit, "slope")[rows, , drop = FALSE], 2L, ratios, `*`)
  # Of many alleles, each variable may have had another tested.
  centred <- sweep(frequencies, 2L, colMeans(frequencies, na.rm = TRUE))
  plain <- crossprod(replace(centred, is.na(centred), 0), sweep(values, 2L, colSums(values^2), `/`))
  slopes <- ifelse(alleles == allele, slopes, plain)
  list(chances = chances, slopes = replace(slopes, is.na(slopes), 0), frequencies = centred)
}

#' What the offsets of a cline scan `fit` are worked out from
#' @return A list: the `units` of the variables' slopes; for each of the `stretches` its `weight`,
#'   its `metric` G and its `lag` c (a row a population); and the `trust` in those lags.
#' @param whole The scan before `complete_sites()`.
#' @noRd
offset_model <- function(fit, whole = fit) {
  raw <- fit$environment$raw
  is_contrast <- c(attr(raw, "contrast"), logical(ncol(raw)))[seq_along(raw)]
  covariates <- fit$environment$covariates
  held <- if (!is.null(covariates)) contrast_columns(covariates)
  design <- cline_designs(structure(raw, contrast = is_contrast), held, TRUE)[[1L]]
  values <- scale(do.call(cbind, design$variables), scale = FALSE)
  spread <- function(x) diff(range(x)) / diff(range(standard_scores(x)))
  units_of <- function(raw) ifelse(is_contrast, 1, vapply(lapply(raw, stats::na.omit), spread, 0))
  sites <- match(fit$populations, whole$populations)
  loci <- offset_loci(whole, values, sites, units_of(raw) / units_of(whole$environment$raw))
  slopes <- partial_slopes(loci, values)
  weights <- rowSums(loci$chances)
  known <- qr(do.call(cbind, c(design$covariates, list(1, cline_shapes(values, slopes, weights)))))
  lags <- loci$frequencies - tcrossprod(values, slopes)
  lags <- qr.resid(known, replace(lags, is.na(lags), 0))
  # Many neutral loci have a little weight each. They hardly change the sites' order, but they would
  # pull the mean down, so its scale is set by the loci that are likeliest to have a cline.
  sizes <- colSums(tcrossprod(values, slopes)^2)
  dilution <- stats::weighted.mean(sizes, weights) / stats::weighted.mean(sizes, weights^2)
  stretch <- ceiling(seq_along(weights) * offset_constants$stretches / length(weights))
  stretches <- lapply(unname(split(seq_along(weights), stretch)), function(k) {
    weighted <- weights[k] * slopes[k, , drop = FALSE]
    list(
      weight = sum(weights[k]) * dilution,
      metric = crossprod(weighted, slopes[k, , drop = FALSE]),
      lag = lags[, k, drop = FALSE] %*% weighted
    )
  })
  list(
    units = units_of(raw),
    stretches = stretches,
    trust = lag_trust(lapply(stretches, `[[`, "lag"), values, nrow(values) - known$rank)
  )
}

#' The slopes of the `loci` (see `offset_loci()`) on each of the `values` with the others held still
#'
#' This is ridge regression towards the slope on the locus's own variable. A variable's penalty
#' falls as its clines grow, so one that selects nothing takes little from those that it goes along
#' with.
#' @noRd
partial_slopes <- function(loci, values) {
  spreads <- apply(values, 2L, stats::sd)
  slopes <- sweep(loci$slopes, 2L, spreads, `*`)
  own <- slopes * loci$chances / pmax(rowSums(loci$chances), 1e-300)
  size <- colSums(loci$chances * slopes^2) + 1e-300
  penalties <- offset_constants$ridge / pmax(size / mean(size), 1e-6)
  partial <- solve(
    stats::cor(values) + diag(penalties, length(size)),
    t(slopes) + penalties * t(own)
  )
  t(partial / spreads)
}

#' Polynomials in each main direction of the `values` that the loci's `slopes` follow
#'
#' Clines level off near 0 and 1. Every locus then leaves its straight line at the same sites, and
#' that is no lag.
#' @noRd
cline_shapes <- function(values, slopes, weights) {
  root <- eigen(crossprod(weights * slopes, slopes), symmetric = TRUE)
  parts <- svd(values %*% sweep(root$vectors, 2L, sqrt(pmax(root$values, 0)), `*`), nv = 0L)
  axes <- parts$u[, parts$d^2 >= parts$d[1L]^2 / 20, drop = FALSE]
  cbind(axes, axes^2, axes^3)
}

#' The share of the populations' lags that the stretches of the genome agree on
#'
#' Drift and sampling give each stretch a lag of its own, and the squares of those add up. Migration
#' gives them all the same one. A share that chance could well give counts as 0.
#' @param lags A list of matrices, populations by variables.
#' @param freedom Integer: the degrees of freedom that the populations' lags have.
#' @noRd
lag_trust <- function(lags, values, freedom) {
  covariance <- stats::cov(values)
  size <- function(lag) sum(lag %*% covariance * lag)
  ratio <- size(Reduce(`+`, lags)) / sum(vapply(lags, size, 0))
  if (freedom > 0 && isTRUE(ratio > stats::qchisq(0.99, freedom) / freedom)) 1 - 1 / ratio else 0
}

#' The `offset` of each row of the matrix `change`, with its `lower` and `upper` bounds
#' @param model The result of `offset_model()`.
#' @param populations Integer: the sampled population that each row is, or `NA`.
#' @noRd
jackknifed_offsets <- function(model, change, populations) {
  lagging <- which(!is.na(populations))
  # The interval is worked out for the root, whose errors are nearer to normal.
  root <- function(stretches) {
    total <- function(part) Reduce(`+`, lapply(stretches, `[[`, part))
    squares <- rowSums(change %*% total("metric") * change)
    along <- rowSums(
      total("lag")[populations[lagging], , drop = FALSE] * change[lagging, , drop = FALSE]
    )
    squares[lagging] <- squares[lagging] - 2 * model$trust * along
    sqrt(pmax(squares, 0) / max(total("weight"), 1e-300))
  }
  whole <- root(model$stretches)
  count <- length(model$stretches)
  variance <- 0
  for (k in seq_len(count)) {
    variance <- variance + (root(model$stretches[-k]) - whole)^2 * (count - 1) / count
  }
  # A few stretches may hold all the clines.
  weights <- vapply(model$stretches, `[[`, 0, "weight")
  margin <- sqrt(variance) *
    stats::qt(0.975, max(sum(weights)^2 / sum(weights^2) - 1, 1, na.rm = TRUE))
  list(
    offset = unname(whole^2),
    lower = unname(pmax(whole - margin, 0)^2),
    upper = unname((whole + margin)^2)
  )
}
