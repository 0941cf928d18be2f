# region_scan(): what it finds, how well it ranks, and how often it calls a neutral genome.
library(bayescenv)
for (file in c("dev/report.R", Sys.glob("dev/study/support/*.R"))) {
  source(file)
}
quietly <- function(code) suppressWarnings(suppressMessages(code))

#' The scans whose regions are judged, as functions of a set
scans <- list(
  "cline_scan()" = function(set) cline_scan(set$markers, set$env, threads = 1),
  "bayescenv()" = function(set) bayescenv(set$markers, set$env, method = "quadrature", threads = 1),
  "outlier_scan()" = function(set) outlier_scan(set$markers, threads = 1)
)

neutral_calls <- function(history, seed) {
  set <- neutral_genome(history, seed)
  rows <- lapply(names(scans), function(method) {
    called <- glance(quietly(region_scan(scans[[method]](set))))$candidates > 0
    data.frame(history, method, true = 0, false = sum(called), causal = length(called))
  })
  do.call(rbind, rows)
}

designs <- expand.grid(run = 1:20, history = names(histories), stringsAsFactors = FALSE)
calls <- Map(
  function(history, seed) cached("regions", list(history, seed), neutral_calls(history, seed)),
  designs$history,
  400000 + seq_len(nrow(designs))
)
report(
  "Runs with a call on neutral linked genomes",
  by_method(
    with_pooled(do.call(rbind, calls), "history"),
    "history",
    function(true, false, causal) {
      sprintf("%.0f of %.0f", false, causal)
    }
  )
)

need_shared()

#' Each locus's Kendall correlation with the variable of a `set`, but for a constant
kendall <- function(set, frequencies) {
  pairs <- utils::combn(nrow(frequencies), 2L)
  signs <- function(x) sign(x[pairs[1L, ], , drop = FALSE] - x[pairs[2L, ], , drop = FALSE])
  changes <- signs(frequencies)
  as.vector(crossprod(changes, signs(as.matrix(set$env)))) / sqrt(pmax(colSums(changes^2), 1))
}

#' The weighted Z of Booker et al. for each locus's gene, from the loci's `scores` (higher is
#' better)
weighted_z <- function(scores, frequencies, gene) {
  weights <- colMeans(frequencies) * (1 - colMeans(frequencies))
  z <- stats::qnorm(rank(scores) / (length(scores) + 1))
  stats::ave(weights * z, gene, FUN = sum) / sqrt(stats::ave(weights^2, gene, FUN = sum))
}

#' The scores of `region_scan()` and its rivals on a `set`, whose genes are windows of `width` bases
score_regions <- function(set, width) {
  clines <- quietly(scans[[1L]](set))
  loci <- as.data.frame(clines)
  regions <- as.data.frame(region_scan(clines, width))
  set$gene <- paste(loci$chrom, ceiling(loci$pos / width) * width)
  regions <- regions[match(set$gene, paste(regions$chrom, regions$end)), ]
  frequencies <- allele_frequencies(set$markers)
  none <- rep(1, nrow(loci))
  tests <- list(
    "region_scan()" = list(regions$q_region, regions$log10_bf_region),
    "best SNP" = list(loci$q_cline, log(loci$prob_cline) - log(loci$pep_cline)),
    WZA = list(none, weighted_z(abs(kendall(set, frequencies)), frequencies, set$gene)),
    "WZA of p_cline" = list(none, weighted_z(-loci$p_cline, frequencies, set$gene))
  )
  rows <- lapply(tests, function(test) score_calls(set, test[[1L]], test[[2L]]))
  data.frame(method = names(tests), do.call(rbind, rows))
}

wza <- readRDS(shared_path("benchmarks", "wza.rds"))
# Its genes are 10,000 bases long, and count from 0.
wza$pos <- wza$pos + 1
draw <- function(seed) {
  kept <- withr::with_seed(seed, sample(ncol(wza$alt), sample(10:14, 1L)))
  count_set(replace(
    wza,
    c("alt", "n", "env"),
    list(wza$alt[, kept], wza$n[, kept], wza$env[kept, ])
  ))
}
scored <- function(name, set, width) {
  cbind(data = name, cached("regions", c(set, width), score_regions(set, width)))
}
calls <- rbind(
  scored("wza", count_set(wza), 10000),
  scored("dahu", shared_set("dahu"), 2000),
  do.call(rbind, lapply(500000 + 1:20, function(seed) scored("draws", draw(seed), 10000)))
)
report(
  "True / false regions at q <= 0.05",
  by_method(calls[!startsWith(calls$method, "WZA"), ], "data", counts_cell)
)
calls <- rbind(calls, replace(calls[calls$data != "wza", ], "data", "dahu and the draws"))
auprc <- tapply(
  calls$auprc,
  lapply(calls[c("data", "method")], function(x) factor(x, unique(x))),
  mean
)
report("Mean AUPRC", data.frame(data = rownames(auprc), auprc, check.names = FALSE))
