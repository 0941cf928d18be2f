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

#' All of adegenet's `eHGDP`, against latitude
human_microsatellites <- function() {
  humans <- get(utils::data("eHGDP", package = "adegenet", envir = environment()))
  markers <- suppressMessages(as_markers(humans))
  list(markers = markers, env = data.frame(latitude = humans@other$popInfo$Latitude))
}

paper_sized <- function() {
  simulate_markers("island", seed = 1)
}

#' The path of a saved list of `markers` and `env`, which the function `make` gives
saved_once <- function(name, make) {
  file <- file.path(bench_directory, paste0(name, ".rds"))
  if (!file.exists(file)) {
    saveRDS(withr::with_seed(1, make()), paste0(file, ".part"), compress = FALSE)
    file.rename(paste0(file, ".part"), file)
  }
  file
}

#' A list of `markers` and `env`, drawn from the F model
#'
#' Like the paper's human data, it has Fst from 0.01 to 0.1 and minor allele frequencies from 0.05.
#' 1% of genotypes are missing, and 1% of loci follow `env`.
#' @param loci,populations Whole numbers.
#' @param sizes Integer: the numbers of individuals that a population may have.
f_model_data <- function(loci, populations, sizes = 8:48) {
  set.seed(1)
  individuals <- sample(sizes, populations, replace = TRUE)
  beta <- stats::qlogis(exp(stats::runif(populations, log(0.01), log(0.1))))
  env <- as.vector(scale(stats::rnorm(populations)))
  f <- stats::runif(loci, 0.05, 0.95)
  g <- stats::rbinom(loci, 1L, 0.01) * stats::runif(loci, 0, 2)
  counts <- matrix(0L, populations, 2L * loci)
  for (j in seq_len(populations)) {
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
  list(markers = markers, env = data.frame(env))
}

#' The path of such data with a number of `loci` in 26 populations
genome_file <- function(loci) {
  saved_once(sprintf("genome-%d", loci), function() f_model_data(loci, 26L))
}

#' Simulated individuals from 20 populations, with a share of genotypes `missing`
individuals_file <- function(individuals, loci, missing) {
  saved_once(paste("individuals", individuals, loci, missing, sep = "-"), function() {
    simulate_markers(
      loci = loci,
      selected = loci / 200,
      populations = 20,
      sample_size = individuals / 20,
      size = 100,
      generations = 10,
      selection = 0.2,
      missing = missing,
      individuals = TRUE
    )
  })
}

#' The list `data`, with so many `variables`: its own, and shuffles of that
with_variables <- function(data, variables) {
  set.seed(1)
  own <- data$env[[1L]]
  data$env <- data.frame(own, shuffled = matrix(replicate(variables, sample(own)), length(own)))
  data$env <- data$env[seq_len(variables)]
  data
}
