# Data sets with a known truth, and how they are scored.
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

#' The `true` and `false` calls at q <= 0.05, the `causal` loci or genes, and the `auprc`
#' @param q,score Numeric, one a locus. A higher score is better.
#' @param variable Integer: the column of the `set`'s truth.
score_calls <- function(set, q, score = -q, variable = 1L) {
  ranked <- order(-score)
  truth <- set$truth[[variable]]
  if (!is.null(set$gene)) {
    ranked <- ranked[!duplicated(set$gene[ranked])]
    in_gene <- function(kind) set$gene %in% set$gene[truth == kind]
    truth <- ifelse(in_gene("causal"), "causal", ifelse(in_gene("linked"), "linked", "neutral"))
  }
  ranked <- ranked[truth[ranked] != "linked"]
  causal <- truth[ranked] == "causal"
  called <- q[ranked] <= 0.05 & !is.na(q[ranked])
  data.frame(
    true = sum(called & causal),
    false = sum(called & !causal),
    causal = sum(causal),
    auprc = mean((cumsum(causal) / seq_along(causal))[causal])
  )
}

quiet_scan <- function(code) as.data.frame(suppressWarnings(suppressMessages(code)))

#' A row of `score_calls()` for each test of one `variable` (an index) of a `set`
#' @param paper Logical: run `bayescenv()` too?
score_scans <- function(set, variable = 1L, paper = TRUE) {
  env <- set$env[variable]
  clines <- quiet_scan(bayescenv::cline_scan(set$markers, env))
  tests <- list("cline_scan()" = list(clines$q_cline, -log(clines$pep_cline)))
  if (paper) {
    fit <- quiet_scan(bayescenv::bayescenv(set$markers, env, method = "quadrature"))
    tests$q_env <- list(fit$q_env, fit$prob_env - log(fit$pep_env))
    tests$q_calibrated <- list(fit$q_calibrated, tests$q_env[[2L]])
  }
  # A probability near 0 keeps digits that 1 minus it loses.
  tests[[1L]][[2L]] <- tests[[1L]][[2L]] + log(clines$prob_cline)
  rows <- lapply(tests, function(test) score_calls(set, test[[1L]], test[[2L]], variable))
  data.frame(method = names(tests), do.call(rbind, rows), row.names = NULL)
}

#' A table with a row for each value of the column `by` and a column for each method
#' @param cell A function of the summed `true`, `false` and `causal` of a cell, giving its text.
by_method <- function(calls, by, cell = rates_cell) {
  keys <- lapply(calls[c(by, "method")], function(key) factor(key, unique(key)))
  sums <- lapply(calls[c("true", "false", "causal")], tapply, keys, sum)
  cells <- array(do.call(cell, sums), dim(sums$true), dimnames(sums$true))
  table <- data.frame(rownames(cells), replace(cells, is.na(sums$true), ""), check.names = FALSE)
  stats::setNames(table, c(by, colnames(cells)))
}

rates_cell <- function(true, false, causal) {
  sprintf("%.3f / %.3f", false / pmax(true + false, 1), true / causal)
}

counts_cell <- function(true, false, causal) sprintf("%d / %d", true, false)

#' The data frame `calls`, and again with `label` in its column `by`
with_pooled <- function(calls, by, label = "pooled") rbind(calls, replace(calls, by, label))

#' A data frame of a number of `runs` of made-up variables for `markers`, of one `kind`
made_up <- function(markers, kind, runs = 20L) {
  withr::local_seed(300000)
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
