# These give an expected Fst of 0.1 under the default design.
default_migration <- c(island = 0.0033, stepping_stone = 0.0046, hierarchical = 0.0041)

most_simulated_populations <- 1000
most_simulated_cells <- 2e8

#' Simulate markers under local adaptation
#'
#' Simulates unlinked SNPs in Wright-Fisher populations, some of them selected along an
#' environmental gradient. The defaults follow the polygenic scenarios of de Villemereuil and
#' Gaggiotti (2015), and `selected = 1` gives the monogenic ones. Use it to see what a scan can
#' find with your own numbers of populations and individuals.
#'
#' @section Model:
#' Every population starts from one ancestor, whose allele frequencies are uniform from 0.1 to 0.9.
#' Each generation brings selection, migration, mutation (at a rate of 1e-7) and drift.
#'
#' * `"island"`: immigrants come equally from all other populations.
#' * `"stepping_stone"`: populations form a chain, and each neighbour supplies half of `migration`.
#' * `"hierarchical"`: the ancestor splits into 2, 4, 8, ... populations at equal intervals. A
#'   population's sister supplies twice as many immigrants as its two cousins together, and so on
#'   up the tree. An ancestor has the mean size and environment of its descendants.
#'
#' In a population with environment `x`, the genotypes with two, one and no copies of a selected
#' locus's second allele have fitnesses `1 + s`, `1` and `1 - s`, where
#' `s = selection * tanh(x / 2)`. Loci are placed 10 kb apart on ten chromosomes, for plotting only.
#'
#' @section Designs:
#' With the same `seed` and samples, every design has the same true genes, so that they can be
#' compared. The number of reads is Poisson, with the mean `depth`.
#'
#' | arguments | markers |
#' |---|---|
#' | none | genotypes, known without error |
#' | `pool_size`, `depth` | the reads of a pool from each population |
#' | `likelihoods = TRUE`, `depth` | the genotype likelihoods of each individual's reads |
#' | `depth` alone | the likeliest genotypes, called from those same reads |
#' | `individuals = TRUE` | any but pools, with each individual as its own population |
#'
#' @param scenario A string: `"island"`, `"stepping_stone"` or `"hierarchical"`.
#' @param loci A whole number: how many SNPs to simulate.
#' @param selected A whole number: how many of them are under selection. It may be 0.
#' @param populations A whole number from 2 to 1,000. By default it is the length of a numeric
#'   `env`, or else 16. `loci * populations` may be at most 200 million.
#' @param size Whole numbers up to a million, one for all populations or one for each: the diploid
#'   individuals in a population.
#' @param sample_size Whole numbers, likewise: the individuals that are genotyped.
#' @param missing A number from 0 to 1: the chance that a genotype is missing.
#' @param env `"independent"` for evenly spaced values in random order; `"confounded"` for the same
#'   values in order along the chain or the tree; or a numeric vector with a value for each
#'   population, whose names, if any, name the populations. Selection acts on the values once they
#'   are standardised to mean 0 and standard deviation 1.
#' @param selection A number from 0 to 0.99: the strength of selection. `NULL` takes 0.1 for one
#'   selected locus and 0.02 for more.
#' @param migration A number from 0 to 1: the share of a population that immigrates each
#'   generation. `NULL` takes 0.0033 (island), 0.0046 (stepping stone) or 0.0041 (hierarchical),
#'   which give an Fst of 0.1 with the other defaults.
#' @param generations A whole number: the generations since the ancestor.
#' @param seed A whole number, or `NULL` to draw one from R's generator. One seed gives one result
#'   at any number of threads.
#' @param threads A whole number, or `NULL` for all the cores that R may use.
#' @param individuals Logical: keep the individuals apart? There may be 10,000 of them.
#' @param pool_size `NULL`, or even numbers up to 5,000, one for all populations or one for each:
#'   the genes in a pool. It stands for twice `sample_size`.
#' @param likelihoods Logical: give genotype likelihoods?
#' @param depth `NULL`, or numbers from 0 to a million, one for all populations or one for each: the
#'   mean reads of a pool, or of an individual.
#' @param error_rate A number from 0 to 0.25: the chance that a read shows the wrong allele.
#' @param env_spread A number: how much the environments of individuals vary around their
#'   population's, as a share of the standard deviation between populations. Selection acts on the
#'   population's.
#' @return A list of
#'   * `markers`: the allele counts, as from [read_markers()];
#'   * `env`: a data frame with a row for each population or individual, and one column, `env`;
#'   * `selected`: the names of the selected loci.
#' @references de Villemereuil, P. and Gaggiotti, O. E. (2015) A new FST-based method to uncover
#'   local adaptation using environmental variables. \doi{10.1111/2041-210X.12418}
#' @examples
#' # What would ten populations of 12 individuals reveal?
#' sim <- simulate_markers(
#'   "island", loci = 1000, selected = 20, populations = 10, sample_size = 12,
#'   seed = 1, threads = 2
#' )
#' found <- candidates(cline_scan(sim$markers, sim$env, threads = 2))$locus
#' mean(sim$selected %in% found)
#' @export
simulate_markers <- function(
  scenario = c("island", "stepping_stone", "hierarchical"),
  loci = 5000,
  selected = min(50, loci %/% 10),
  populations = if (is.numeric(env)) length(env) else 16,
  size = 500,
  sample_size = 20,
  missing = 0,
  env = "independent",
  selection = NULL,
  migration = NULL,
  generations = 200,
  seed = NULL,
  threads = NULL,
  individuals = FALSE,
  pool_size = NULL,
  likelihoods = FALSE,
  depth = NULL,
  error_rate = 0.001,
  env_spread = 0.1
) {
  scenario <- check_choice(scenario, names(default_migration))
  loci <- check_count(loci, 1)
  selected <- check_count(selected, 0, loci)
  populations <- check_count(populations, 2, most_simulated_populations)
  check_simulated_cells(loci, populations)
  given <- check_simulated_env(env, populations)
  if (is.null(selection)) {
    selection <- if (selected == 1L) 0.1 else 0.02
  }
  if (is.null(migration)) {
    migration <- default_migration[[scenario]]
  }
  check_number(env_spread, 0)
  observation <- simulated_observation(
    individuals,
    pool_size,
    likelihoods,
    depth,
    error_rate,
    populations
  )
  if (!is.null(pool_size)) {
    own <- if (!base::missing(sample_size)) sample_size
    sample_size <- pooled_individuals(pool_size, own, missing, populations)
  }
  design <- list(
    scenario = scenario,
    loci = as.double(loci),
    selected = as.double(selected),
    size = check_individuals(size, populations),
    sample_size = check_individuals(sample_size, populations),
    missing = check_number(missing, 0, 1),
    env = if (is.null(given)) env else as.double(scale(given$env)),
    selection = check_number(selection, 0, 0.99),
    migration = check_number(migration, 0, 1),
    generations = as.double(check_count(generations))
  )
  check_samples_fit(design$sample_size, design$size)
  check_observable(observation, design$sample_size, loci)
  result <- run_job(rs_simulate(c(design, observation), check_seed(seed), check_threads(threads)))

  env <- if (is.null(given)) data.frame(env = result$env) else given
  if (!has_row_names(env)) {
    rownames(env) <- numbered("pop", populations)
  }
  sample_size <- as.integer(design$sample_size)
  markers <- simulated_markers(result, loci, rownames(env), sample_size, observation)
  if (individuals) {
    own <- rep(env$env, sample_size) + env_spread * stats::sd(env$env) * result$deviations
    env <- data.frame(env = own, row.names = markers$populations)
  }
  list(markers = markers, env = env, selected = markers$loci[result$selected])
}

#' `count` names that start with the string `prefix` and sort in order
#' @noRd
numbered <- function(prefix, count) {
  sprintf("%s%0*d", prefix, nchar(count), seq_len(count))
}

#' @param result The list that `rs_simulate()` gives.
#' @param loci Integer: their number.
#' @param populations Character: their names.
#' @param individuals Integer: their sample sizes.
#' @param observation The result of `simulated_observation()`.
#' @noRd
simulated_markers <- function(result, loci, populations, individuals, observation) {
  chrom <- ((seq_len(loci) - 1) * min(10, loci)) %/% loci + 1
  if (observation$individuals) {
    sites <- rep(populations, individuals)
    populations <- paste(sites, numbered("", max(individuals))[sequence(individuals)], sep = "_")
    individuals <- rep(1L, length(sites))
  }
  is_pooled <- observation$sequencing == "pools"
  markers <- new_markers(
    counts = result$counts,
    n_alleles = rep(2L, loci),
    loci = numbered("snp", loci),
    populations = populations,
    chrom = as.character(as.integer(chrom)),
    pos = 1e4 * sequence(tabulate(chrom)),
    type = if (is.null(result$likelihoods)) "codominant" else "likelihoods",
    heterozygotes = result$heterozygotes,
    individuals = if (!is_pooled) individuals,
    genes = 2L * individuals,
    likelihoods = result$likelihoods
  )
  if (observation$individuals) {
    groups <- list(of_sample = seq_along(sites), samples = populations, sites = sites)
    markers$samples <- sample_table(groups, populations, missing_shares(markers)$population)
  }
  if (is_pooled) new_pools(markers, markers$genes, observation$error_rate) else markers
}

check_simulated_cells <- function(loci, populations) {
  if (as.double(loci) * populations > most_simulated_cells) {
    abort(
      c(
        "{big_number(loci)} loci in {populations} populations are too many to simulate.",
        i = "Keep {.code loci * populations} at or under {big_number(most_simulated_cells)}."
      ),
      "bayescenv_error_argument"
    )
  }
}

#' A numeric `env` as a data frame, or `NULL` for a named pattern
#' @noRd
check_simulated_env <- function(env, populations) {
  if (rlang::is_string(env, c("independent", "confounded"))) {
    return(NULL)
  }
  if (!is.numeric(env) || length(dim(env)) > 1L || length(env) != populations) {
    wanted <- paste("\"independent\", \"confounded\" or a vector of", populations, "numbers")
    abort_argument(env, "env", wanted)
  }
  if (anyDuplicated(names(env))) {
    abort_env(c(
      "{.arg env} repeats the name {name_some(names(env)[duplicated(names(env))])}.",
      i = "Give each population a name of its own."
    ))
  }
  check_env_values(env_table(stats::setNames(as.double(raw_values(env)), names(env))), "env")
}

check_samples_fit <- function(sample_size, size) {
  over <- which(sample_size > size)[1L]
  if (!is.na(over)) {
    abort(
      c(
        "Population {over} has {big_number(size[over])} individuals, but a sample of
       {big_number(sample_size[over])}.",
        i = "Lower {.arg sample_size} or raise {.arg size}."
      ),
      "bayescenv_error_argument"
    )
  }
}
