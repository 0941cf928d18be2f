# The tests that users run today, each as its own manual shows. Both take individuals' genotypes.

latent_factors <- c(1, 2, 3, 5, 7, 10, 15)

#' A simulation's polymorphic `genotypes` (individuals by loci) and each individual's `env`
#' @param sim The result of `simulate_markers()`, with no missing genotypes.
individual_data <- function(sim) {
  individuals <- rowSums(sim$markers$counts[, 1:2]) / 2
  genotypes <- withr::with_seed(1, individual_genotypes(sim$markers, individuals))
  colnames(genotypes) <- sim$markers$loci
  varies <- colMeans(genotypes^2) > colMeans(genotypes)^2
  list(genotypes = genotypes[, varies], env = as.matrix(rep(sim$env$env, individuals)))
}

#' Each locus's q-value from LEA's lfmm2, with genomic control and Benjamini-Hochberg's rule
#' @param data The result of `individual_data()`.
#' @param factors A whole number: the latent factors, K.
lfmm2_q <- function(data, factors) {
  model <- LEA::lfmm2(data$genotypes, data$env, K = factors)
  test <- LEA::lfmm2.test(model, data$genotypes, data$env, genomic.control = TRUE)
  stats::setNames(stats::p.adjust(as.vector(test$pvalues), "BH"), colnames(data$genotypes))
}

#' Each locus's q-value from its score on the constrained axis of vegan's RDA, judged likewise
rda_q <- function(data) {
  ordination <- vegan::rda(data$genotypes, data$env, scale = TRUE)
  squares <- (ordination$CCA$v[, 1] - stats::median(ordination$CCA$v[, 1]))^2
  inflation <- stats::median(squares) / stats::qchisq(0.5, 1)
  stats::p.adjust(stats::pchisq(squares / inflation, 1, lower.tail = FALSE), "BH")
}

#' The true and false calls of a `method` (a string) at q <= 0.05
#' @param q Numeric, named by locus.
count_calls <- function(method, q, sim) {
  called <- names(q)[which(q <= 0.05)]
  true <- sum(called %in% sim$selected)
  data.frame(method, true, false = length(called) - true, causal = length(sim$selected))
}

#' The calls of RDA and, where LEA is installed, of lfmm2, on one row of a table of designs
peer_calls <- function(design) {
  sim <- simulated(design)
  delayedAssign("data", individual_data(sim))
  # A peer's calls depend on the data and not on the rest of our package, which changes more often.
  inputs <- c(unclass(sim$markers)[c("counts", "heterozygotes", "loci")], sim[c("env", "selected")])
  by_peer <- function(step, package, value) {
    cached(
      step,
      inputs,
      value,
      versions_of(package),
      paste0("dev/study/support/", c("peers.R", "genotypes.R"))
    )
  }
  lfmm2_calls <- function(factors) {
    count_calls(paste("lfmm2, K =", factors), lfmm2_q(data, factors), sim)
  }
  rbind(
    by_peer("rda", "vegan", count_calls("RDA", rda_q(data), sim)),
    if (requireNamespace("LEA", quietly = TRUE)) {
      by_peer("lfmm2", "LEA", do.call(rbind, lapply(latent_factors, lfmm2_calls)))
    }
  )
}
