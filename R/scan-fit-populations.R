#' The neutral Fst of each population
#'
#' A population's Fst measures how far drift has taken it from the pool of migrants that all
#' populations share. It is estimated from all loci, with the outliers' effects set apart.
#'
#' @param fit The result of [bayescenv()] or [bayescan()].
#' @return A data frame with a row for each variable and population: `variable`, `population`, the
#'   posterior mean `fst`, the bounds `lower` and `upper` of its 95% interval and, with
#'   `scan_control(estimate_fis = TRUE)`, the posterior mean `fis`.
#' @examples
#' population_fst(bayescan(coastal$markers, method = "quadrature", threads = 2))
#' @export
population_fst <- function(fit) {
  fit <- check_fit(fit)
  columns <- c("fst", "lower", "upper", if (traits_of(fit$likelihood)$estimates_fis) "fis")
  rows <- Map(
    function(variable, scan) {
      data.frame(
        variable,
        population = scanned_populations(fit, variable),
        scan$populations[columns],
        row.names = NULL
      )
    },
    names(fit$scans),
    fit$scans
  )
  do.call(rbind, unname(rows))
}

#' @rdname allele_frequencies
#' @export
allele_frequencies.bayescenv_fit <- function(x, ..., variable = NULL) {
  check_dots_unused(...)
  x <- check_fit(x)
  variable <- check_variable(x, variable)
  means <- x$scans[[variable]]$frequencies
  if (is.null(means)) {
    abort(
      c(
        "This fit has no latent frequencies, since its alleles were counted directly.",
        i = "Use {.code allele_frequencies(markers)}."
      ),
      "bayescenv_error_argument"
    )
  }
  loci <- x$markers$loci
  names <- list(scanned_populations(x, variable), loci)
  frequencies <- matrix(NA_real_, nrow(means), length(loci), dimnames = names)
  frequencies[, x$fitted] <- means
  frequencies
}
