# Data sets with a known truth.
#
# A set is a list of `markers`, `env` (a column a variable), `truth` (likewise: "causal", "linked"
# or "neutral" for each locus) and, if it is scored by gene, each locus's `gene`.

shared_path <- function(...) file.path(Sys.getenv("BAYESCENV_SHARED", "../shared"), ...)

#' End a study, saying so, if the shared data are not there
need_shared <- function() {
  if (!dir.exists(shared_path("benchmarks"))) {
    message("There is no folder ", shared_path("benchmarks"), ", so this study was left out.")
    quit()
  }
}

#' A set from a list of matrices `alt` and `n` (loci by populations), and whatever else it has
#' @param min_maf Number: rarer loci are left out.
count_set <- function(data, min_maf = 0.05) {
  frequency <- rowSums(data$alt) / rowSums(data$n)
  kept <- which(pmin(frequency, 1 - frequency) >= max(min_maf, 1e-9))
  alt <- t(data$alt[kept, ])
  counts <- matrix(as.integer(rbind(alt, t(data$n[kept, ]) - alt)), nrow(alt))
  truth <- if (is.null(data$truth_by_var)) data$truth else data$truth_by_var
  list(
    markers = bayescenv:::new_markers(
      counts,
      rep(2L, length(kept)),
      chrom = if (!is.null(data$chrom)) as.character(data$chrom[kept]),
      pos = if (!is.null(data$pos)) as.double(data$pos[kept])
    ),
    env = if (!is.null(data$env)) data.frame(env = data$env, row.names = NULL),
    truth = if (!is.null(truth)) as.data.frame(truth)[kept, , drop = FALSE],
    gene = data$gene[kept]
  )
}

shared_set <- function(name) count_set(readRDS(shared_path("benchmarks", paste0(name, ".rds"))))

#' A set from the result `sim` of `simulate_markers()`
simulated_set <- function(sim) {
  truth <- ifelse(sim$markers$loci %in% sim$selected, "causal", "neutral")
  list(markers = sim$markers, env = sim$env, truth = data.frame(truth))
}

#' A data frame of a number of `runs` of made-up variables for `markers`, of one `kind`
made_up <- function(markers, kind, runs = 20L, seed = 300000) {
  withr::local_seed(seed)
  frequencies <- bayescenv::allele_frequencies(markers)
  means <- colMeans(frequencies)
  varies <- means > 0 & means < 1
  # Random sums of the standardised frequencies have the populations' covariance.
  root <- scale(frequencies[, varies], means[varies], sqrt(means * (1 - means))[varies])
  if (kind == "shuffled") {
    root <- diag(nrow(root))
  }
  data.frame(unname(root %*% matrix(stats::rnorm(ncol(root) * runs), ncol(root))))
}
