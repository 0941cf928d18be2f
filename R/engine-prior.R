#' Priors of a scan
#'
#' Each locus is neutral with probability `1 - pi`, follows the environment with probability
#' `pi * (1 - p)`, and has an effect of its own, unrelated to the environment, with probability
#' `pi * p`.
#'
#' @param pi A number from 0 to 1: the prior probability that a locus is not neutral. 0 fits the
#'   neutral model alone.
#' @param p A number from 0 to 1: the prior preference for the locus-specific model over the
#'   environment. A lower `p` finds more loci, and more false ones.
#' @param alpha_mean A number from -10 to 10: the mean of the locus-specific effect alpha, whose
#'   prior is normal with variance 1.
#' @param g_max A number from 0.001 to 1000: the effect of the environment, g, is uniform from 0 to
#'   this.
#' @param fis_range Two numbers from 0 to 1: the bounds of a uniform prior of the inbreeding
#'   coefficient Fis. Equal bounds hold Fis fixed. Only dominant markers and
#'   `scan_control(estimate_fis = TRUE)` use Fis.
#' @param fis_mean,fis_sd Numbers, both or neither: the mean and standard deviation of a beta prior
#'   of Fis, in place of the uniform one.
#' @param ... Not used.
#' @return A list of class `bayescenv_prior`.
#' @examples
#' scan_prior()
#' scan_prior(pi = 0.5, p = 0)
#' @export
scan_prior <- function(
  pi = 0.1,
  p = 0.5,
  alpha_mean = -1,
  g_max = 10,
  ...,
  fis_range = c(0, 1),
  fis_mean = NULL,
  fis_sd = NULL
) {
  check_dots_unused(...)
  prior <- list(
    pi = check_number(pi, 0, 1),
    p = check_number(p, 0, 1),
    alpha_mean = check_number(alpha_mean, -10, 10),
    g_max = check_number(g_max, 0.001, 1000)
  )
  structure(
    c(prior, check_fis_prior(fis_range, fis_mean, fis_sd)),
    class = "bayescenv_prior",
    # Lets update() tell a mean of -1 that was asked for from the default.
    alpha_chosen = if (!missing(alpha_mean) && alpha_mean == -1) TRUE
  )
}

check_fis_prior <- function(fis_range, fis_mean, fis_sd) {
  if (
    !is.numeric(fis_range) ||
      length(fis_range) != 2L ||
      !identical(is.unsorted(c(0, fis_range, 1)), FALSE)
  ) {
    abort_argument(fis_range, "fis_range", "two numbers from 0 to 1, the lower first")
  }
  if (!is.null(fis_mean) || !is.null(fis_sd)) {
    if (any(fis_range != c(0, 1))) {
      abort(
        "Give either {.arg fis_range} or {.arg fis_mean} and {.arg fis_sd}, not both.",
        "bayescenv_error_argument"
      )
    }
    fis_mean <- check_number(fis_mean, 1e-6, 1 - 1e-6)
    # No distribution on (0, 1) with this mean is wider.
    fis_sd <- check_number(fis_sd, 1e-6, signif(0.99 * sqrt(fis_mean * (1 - fis_mean)), 3L))
  }
  list(fis_range = as.double(fis_range), fis_mean = fis_mean, fis_sd = fis_sd)
}

#' Check a `prior` again, since it is a list that users can edit
#' @noRd
check_prior <- function(prior) {
  prior <- do.call(scan_prior, unclass(check_class(prior, "bayescenv_prior", "scan_prior")))
  structure(prior, alpha_chosen = NULL)
}

#' The prior probabilities of the neutral, environment and locus-specific models
#' @param prior The result of `scan_prior()`.
#' @noRd
model_priors <- function(prior) {
  c(neutral = 1 - prior$pi, env = prior$pi * (1 - prior$p), locus = prior$pi * prior$p)
}

#' The bounds of Fis, and the two shapes of its beta distribution between them
#' @noRd
fis_distribution <- function(prior) {
  if (is.null(prior$fis_mean)) {
    return(list(low = prior$fis_range[1L], high = prior$fis_range[2L], shape1 = 1, shape2 = 1))
  }
  mean <- prior$fis_mean
  size <- mean * (1 - mean) / prior$fis_sd^2 - 1
  list(low = 0, high = 1, shape1 = mean * size, shape2 = (1 - mean) * size)
}

#' The prior in words, as strings named `models`, `effects` and `fis`
#' @noRd
describe_prior <- function(prior) {
  models <- model_priors(prior)
  labels <- c("neutral", "environment", "locus-specific")
  effects <- c(
    paste0("g ~ Uniform(0, ", prior$g_max, ")"),
    paste0("alpha ~ Normal(", prior$alpha_mean, ", 1)")
  )[models[-1L] > 0]
  fis <- if (!is.null(prior$fis_mean)) {
    paste0("Fis ~ Beta(mean ", prior$fis_mean, ", sd ", prior$fis_sd, ")")
  } else if (diff(prior$fis_range) > 0) {
    paste0("Fis ~ Uniform(", toString(prior$fis_range), ")")
  } else {
    paste("Fis =", prior$fis_range[1L])
  }
  c(
    models = toString(paste(labels, signif(models, 3L))),
    effects = toString(c("beta ~ Normal(-1, 1)", effects)),
    fis = fis
  )
}

#' @export
print.bayescenv_prior <- function(x, ...) {
  words <- describe_prior(x)
  writeLines(c(
    paste0("Prior with pi = ", signif(x$pi, 3L), " and p = ", signif(x$p, 3L)),
    paste("Model probabilities:", words[["models"]]),
    paste("Parameters:", words[["effects"]]),
    paste("Where inbreeding is modelled:", words[["fis"]])
  ))
  invisible(x)
}
