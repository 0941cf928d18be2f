# What both engines give. A posterior is a matrix with a row a locus, and the columns `ln_columns`
# and the means `g`, `alpha` and `fst`.

model_names <- c("neutral", "env", "locus")

# The logs of the models' probabilities, which keep the strongest loci apart.
ln_columns <- paste0("ln_", model_names)

# A fit is trusted if no probability's error, Monte Carlo or numerical, is over this.
largest_error <- 0.02

#' The largest error in a `table` of diagnostics, in words
#' @noRd
describe_error <- function(table) {
  error <- max(table$error)
  if (isTRUE(error < 1e-4)) {
    "under 0.0001"
  } else {
    paste("up to", format(signif(error, 1L), scientific = FALSE))
  }
}

#' A sentence if that error is too large, or else `NULL`
#' @noRd
error_fault <- function(table) {
  error <- max(table$error)
  if (isTRUE(error > largest_error)) {
    sprintf("A probability's error reaches %.2g, over %g.", error, largest_error)
  }
}

#' The `ln_columns` of a `posterior` matrix, as a list by model
#' @noRd
ln_probabilities <- function(posterior) {
  lapply(stats::setNames(ln_columns, model_names), function(column) unname(posterior[, column]))
}

#' The log odds of one `model` (a string) against the others, in a `posterior` matrix
#' @noRd
model_ln_odds <- function(posterior, model) {
  ln <- ln_probabilities(posterior)
  ln[[model]] - ln_mean_exp(ln[names(ln) != model]) - log(2)
}

# The order of the columns in the first release, whose checkpoints and fits may not name them.
unnamed_columns <- list(
  posterior = c(ln_columns, "g", "alpha", "fst"),
  mc_error = model_names,
  moved = c("beta", "loci"),
  proposals = c("g_mean", "g_sd", "alpha_mean", "alpha_sd")
)

#' The list `stored`, with the columns named in each of those matrices that it holds at any depth
#' @noRd
name_stored_columns <- function(stored) {
  for (k in seq_along(stored)) {
    part <- stored[[k]]
    columns <- unnamed_columns[[rlang::names2(stored)[k]]]
    if (rlang::is_bare_list(part)) {
      stored[[k]] <- name_stored_columns(part)
    } else if (!is.null(columns) && is.matrix(part) && is.null(colnames(part))) {
      colnames(stored[[k]]) <- columns
    }
  }
  stored
}
