# Data whose populations are related, for the tests that allow for that.

small_simulation <- function(..., loci = 2000, size = 250, seed = 1) {
  simulate_markers(..., loci = loci, size = size, generations = 100, seed = seed, threads = 2)
}

# A neutral hierarchy with strong drift, and a variable that follows its tree.
structured_study <- function() {
  small_simulation("hierarchical", env = "confounded", selected = 0, size = 60, migration = 0.001)
}

structured_fit <- local({
  fit <- NULL
  function() {
    if (is.null(fit)) {
      study <- structured_study()
      fit <<- quietly(bayescenv(study$markers, study$env, method = "quadrature", threads = 2))
    }
    fit
  }
})

# The first allele's counts among 40 genes, populations by loci, after drift in unrelated
# populations. `shift` is added to the logit of their mean frequencies.
island_counts <- function(
  loci,
  shift = 0,
  populations = 16,
  fst = 0.05,
  f = runif(loci, 0.2, 0.8)
) {
  mean <- plogis(matrix(qlogis(f), populations, loci, byrow = TRUE) + shift)
  theta <- 1 / fst - 1
  matrix(rbinom(mean, 40, rbeta(mean, theta * mean, theta * (1 - mean))), populations)
}

called_loci <- function(...) as.integer(quietly(candidates(...))$locus)

clines_of <- function(first, env, ...) {
  quietly(cline_scan(snp_markers(first, 40), env, ..., threads = 2))
}

# The mean error probability of the blocks that are at least as good as each locus. One that does
# not lead its block is counted as one more.
plain_q_values <- function(pep, locus, lead) {
  leads <- pep[which(locus == lead)]
  own <- function(i) mean(c(leads[which(leads <= pep[i])], if (locus[i] != lead[i]) pep[i]))
  vapply(seq_along(pep), function(i) if (is.na(pep[i])) NA_real_ else own(i), 0)
}
