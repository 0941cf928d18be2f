# Designs that strain a test in one way each. Every family is a function of a seed that gives a set.

#' A family from `simulate_markers()`, with 40 of 3,000 loci selected
wright_fisher <- function(...) {
  function(seed) {
    simulated_set(bayescenv::simulate_markers(..., loci = 3000, selected = 40, seed = seed))
  }
}

#' Mostly rare alleles in 16 unrelated populations, and a variable with a few extreme sites
rare_alleles <- function(seed, loci = 8000, selected = 60) {
  withr::local_seed(seed)
  env <- as.double(scale(exp(stats::rnorm(16))))
  mean <- c(stats::runif(selected, 0.1, 0.5), exp(stats::runif(loci - selected, -5.3, -0.7)))
  shifted <- stats::plogis(stats::qlogis(mean) + outer(seq_len(loci) <= selected, env))
  alt <- stats::rbinom(shifted, 40, stats::rbeta(shifted, 9 * shifted, 9 * (1 - shifted)))
  truth <- rep(c("causal", "neutral"), c(selected, loci - selected))
  count_set(list(alt = matrix(alt, loci), n = 40 + 0 * shifted, env = env, truth = truth), 0)
}

#' Blocks of SNPs on six haplotypes each, along a chain of 20 populations, scored by block
#'
#' Fifteen blocks have a haplotype that follows the variable. Two long ones, like inversions, have
#' drifted four times as far as the rest.
linked_blocks <- function(seed, blocks = 500, selected = 15) {
  withr::local_seed(seed)
  env <- as.double(scale(seq_len(20) + stats::rnorm(20, sd = 6)))
  sizes <- c(1 + stats::rgeom(blocks - 2, 0.1), 200, 200)
  kinship <- chol(0.7^abs(outer(1:20, 1:20, `-`)))
  block <- function(k) {
    drift <- matrix(stats::rnorm(120), 6) %*% kinship * if (sizes[k] == 200) 1.6 else 0.4
    drift[1L, ] <- drift[1L, ] + (k <= selected) * (1 + env)
    chances <- stats::rgamma(6, 2) * exp(drift)
    haplotypes <- apply(chances, 2L, stats::rmultinom, n = 1, size = 40)
    carriers <- matrix(stats::runif(6 * sizes[k]) < 0.3, sizes[k])
    carriers[1L, ] <- 1:6 == 1L
    carriers %*% haplotypes
  }
  gene <- rep(seq_len(blocks), sizes)
  alt <- do.call(rbind, lapply(seq_len(blocks), block))
  truth <- ifelse(gene <= selected, "causal", "neutral")
  count_set(list(alt = alt, n = 40 + 0 * alt, env = env, truth = truth, gene = gene))
}

families <- list(
  "samples of 2 to 40, a fifth missing" = wright_fisher(
    "stepping_stone",
    env = "confounded",
    sample_size = rep(c(2, 10, 40, 20), 4),
    missing = 0.2
  ),
  "rare alleles, a skewed variable" = rare_alleles,
  "linked blocks and inversions" = linked_blocks,
  "4 populations" = wright_fisher(populations = 4, selection = 0.05),
  "8 populations" = wright_fisher("stepping_stone", populations = 8, selection = 0.03),
  "100 populations of 5" = wright_fisher(
    "stepping_stone",
    populations = 100,
    size = 100,
    sample_size = 5,
    migration = 0.05,
    generations = 100
  ),
  "Fst 0.005, samples of 100" = wright_fisher(
    migration = 0.09,
    sample_size = 100,
    selection = 0.04
  ),
  "Fst 0.6, islands" = wright_fisher(size = 50, migration = 0.0025, selection = 0.05),
  "Fst 0.6, a confounded hierarchy" = wright_fisher(
    "hierarchical",
    env = "confounded",
    size = 100,
    migration = 0.001,
    selection = 0.05
  )
)
