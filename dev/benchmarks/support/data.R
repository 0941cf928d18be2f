#' A case of the shared reference data, with its `expected` results; `NULL` if they are absent
#' @param name String: its folder.
reference_case <- function(name) {
  folder <- file.path(Sys.getenv("BAYESCENV_SHARED"), "reference", name)
  if (!dir.exists(folder)) {
    return(message("Skipping ", name, ": there is no folder ", folder))
  }
  list(
    markers = read_markers(dir(folder, "^counts", full.names = TRUE)),
    env = read_env(file.path(folder, "env.txt")),
    expected = utils::read.csv(file.path(folder, "expected.csv"))
  )
}

paper_sized <- function() {
  simulate_markers("island", seed = 1)
}

#' The path of a saved list of `markers` and `env`, drawn from the F model in 26 populations
#'
#' Like the paper's human data, it has 8 to 48 individuals a population, Fst from 0.01 to 0.1 and
#' minor allele frequencies from 0.05. 1% of genotypes are missing, and 1% of loci follow `env`.
#' @param loci A whole number.
genome_file <- function(loci) {
  file <- file.path(bench_directory, sprintf("genome-%d.rds", loci))
  if (file.exists(file)) {
    return(file)
  }
  set.seed(1)
  individuals <- sample(8:48, 26L, replace = TRUE)
  beta <- stats::qlogis(exp(stats::runif(26L, log(0.01), log(0.1))))
  env <- as.vector(scale(stats::rnorm(26L)))
  f <- stats::runif(loci, 0.05, 0.95)
  g <- stats::rbinom(loci, 1L, 0.01) * stats::runif(loci, 0, 2)
  counts <- matrix(0L, 26L, 2L * loci)
  for (j in 1:26) {
    theta <- exp(-beta[j] - g * abs(env[j]))
    genes <- 2L * stats::rbinom(loci, individuals[j], 0.99)
    first <- stats::rbinom(loci, genes, stats::rbeta(loci, theta * f, theta * (1 - f)))
    counts[j, ] <- rbind(first, genes - first)
  }
  chrom <- ceiling(seq_len(loci) / loci * 22)
  markers <- bayescenv:::new_markers(
    counts,
    rep(2L, loci),
    paste0("rs", seq_len(loci)),
    chrom = as.character(1:22)[chrom],
    pos = 300 * sequence(tabulate(chrom))
  )
  saveRDS(list(markers = markers, env = data.frame(env)), paste0(file, ".part"), compress = FALSE)
  file.rename(paste0(file, ".part"), file)
  file
}
