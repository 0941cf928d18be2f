# Pools and individuals at the size of whole genomes, each scan in a new R process on one thread.

#' A million SNPs from the F model in 20 samples of 40 genes; if `pooled`, read at depths 25 and 200
twenty_samples <- function(pooled, loci = 1e6) {
  env <- as.vector(scale(1:20))
  f <- stats::runif(loci, 0.05, 0.95)
  g <- stats::rbinom(loci, 1L, 0.01) * stats::runif(loci, 0, 2)
  counts <- matrix(0L, 20L, 2L * loci)
  for (j in 1:20) {
    theta <- exp(3 - g * abs(env[j]))
    first <- stats::rbinom(loci, 40L, stats::rbeta(loci, theta * f, theta * (1 - f)))
    depth <- stats::rpois(loci, if (j %% 2L == 0L) 200 else 25)
    reads <- stats::rbinom(loci, depth, 0.001 + 0.998 * first / 40)
    counts[j, ] <- if (pooled) rbind(reads, depth - reads) else rbind(first, 40L - first)
  }
  pools <- if (pooled) list(type = "pools", genes = rep(40L, 20L), error_rate = 0.001)
  list(markers = do.call(bayescenv:::new_markers, c(list(counts, rep(2L, loci)), pools)), env = env)
}

timed <- function(data, file, scan) {
  run <- measure_apart(scan_file, list(file, scan))
  data.frame(data, scan, "CPU s" = run$value, "peak MB" = run$peak, check.names = FALSE)
}

lfmm2_seconds <- function(file) {
  data <- readRDS(file)
  genotypes <- round(2 * suppressMessages(allele_frequencies(data$markers)))
  env <- as.matrix(data$env)
  measure(function() LEA::lfmm2.test(LEA::lfmm2(genotypes, env, K = 5), genotypes, env), 1L)$cpu
}

genes <- saved_once("twenty-genes", function() twenty_samples(FALSE))
pools <- saved_once("twenty-pools", function() twenty_samples(TRUE))
table <- rbind(
  timed("1,000,000 x 20, genotypes", genes, "quadrature"),
  timed("1,000,000 x 20, pools", pools, "quadrature")
)
report("Pools", cbind(table, "against genotypes" = table[["CPU s"]] / table[["CPU s"]][1L]))

# lfmm2 takes no missing genotypes.
few <- individuals_file(500L, 40000L, 0)
table <- timed("40,000 x 500", few, "cline_scan()")
if (requireNamespace("LEA", quietly = TRUE)) {
  peer <- lfmm2_seconds(few)
  report(
    paste("Against lfmm2 with its test, using", basename(extSoftVersion()[["BLAS"]])),
    data.frame(lfmm2 = peer, ours = table[["CPU s"]], ratio = peer / table[["CPU s"]])
  )
}
table <- rbind(
  table,
  timed("the same, 1% missing", individuals_file(500L, 40000L, 0.01), "cline_scan()"),
  timed("500,000 x 2,000, 1% missing", individuals_file(2000L, 500000L, 0.01), "cline_scan()")
)
report("Individuals", table)
