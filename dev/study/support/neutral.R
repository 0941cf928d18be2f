# The shared random designs without selection, as counts, as pools and as genotype likelihoods.

#' All that the shared `neutral_design()` draws for a `seed`, with its `counts` and each
#' sample's `site`. It leaves the generator seeded.
neutral_draws <- function(seed) {
  script <- new.env()
  sys.source(shared_path("benchmarks", "neutral-designs.R"), script)
  # The function returns only counts. Its frequencies and traits are wanted too.
  draws <- list2env(list(seed = seed))
  draws$counts <- eval(body(script$neutral_design), draws)
  f <- draws$f
  draws$site <- cumsum(c(TRUE, colSums(f[, -1L] != f[, -ncol(f)]) > 0))
  as.list(draws)
}

#' The chance that a read shows the first allele, where a `share` of the genes have it
read_share <- function(share, error_rate = 0.001) share + error_rate * (1 - 2 * share)

#' Mean depths for the sites of `draws`, around one of the `usual` ones, and even or not
site_depths <- function(draws, usual) {
  sample(usual, 1L) * exp(stats::rnorm(draws$sites, 0, sample(c(0, 0.5), 1L)))
}

neutral_counts <- function(draws, min_maf = 0) {
  markers <- count_set(draws$counts, min_maf)$markers
  if (draws$alone) {
    samples <- length(draws$site)
    markers$counts <- bayescenv:::pack_counts(markers$counts)
    markers$individuals <- rep(1L, samples)
    markers$genes <- rep(as.integer(draws$ploidy), samples)
  }
  list(markers = markers, depth = NA_real_)
}

#' Without rare alleles, as the benchmarks are scored
neutral_filtered <- function(draws) neutral_counts(draws, 0.05)

#' A pool for each site. A locus that would have missing genotypes has fewer reads.
neutral_pools <- function(draws) {
  f <- draws$f[, !duplicated(draws$site)]
  genes <- as.integer(draws$ploidy * rowsum(draws$sizes, draws$site))
  depths <- site_depths(draws, c(20, 50, 200))
  n <- array(stats::rpois(length(f), outer(draws$typed, depths)), dim(f))
  share <- stats::rbinom(length(f), genes[col(f)], f) / genes[col(f)]
  alt <- array(stats::rbinom(length(f), n, read_share(share)), dim(f))
  markers <- count_set(list(alt = alt, n = n), 0)$markers
  list(markers = bayescenv:::new_pools(markers, genes, 0.001), depth = mean(depths))
}

#' Diploids at a low depth, read from a Beagle file
#' @param cells Number: to bound that file, loci beyond the first 1,000 are kept only up to so many
#'   genotypes.
neutral_likelihoods <- function(draws, cells = 1e6) {
  column <- rep(seq_along(draws$sizes), draws$sizes)
  loci <- seq_len(min(draws$loci, max(1000, cells %/% length(column))))
  f <- t(draws$f[loci, column])
  depths <- site_depths(draws, c(1, 3, 8))
  most <- 60L
  n <- pmin(stats::rpois(length(f), depths[draws$site[column]]), most) *
    (stats::runif(length(f)) < draws$typed[col(f)])
  first <- stats::rbinom(length(f), n, read_share(stats::rbinom(length(f), 2L, f) / 2))

  # Every cell has the same width, so the file is put together as bytes.
  reads <- expand.grid(first = 0:most, other = 0:most)
  three <- outer(reads$first, read_share(2:0 / 2), \(k, p) p^k) *
    outer(reads$other, read_share(0:2 / 2), \(k, p) p^k)
  text <- sprintf("\t%.4f", t(three / rowSums(three)))
  bytes <- matrix(charToRaw(paste(text, collapse = "")), ncol = nrow(reads))
  cell <- array(1L + first + (most + 1L) * (n - first), dim(f))
  samples <- paste0("s", seq_along(column))
  file <- withr::local_tempfile(fileext = ".beagle")
  out <- file(file, "wb")
  header <- c("marker", "allele1", "allele2", rep(samples, each = 3L))
  writeLines(paste(header, collapse = "\t"), out)
  for (i in loci) {
    writeBin(c(charToRaw(sprintf("locus%d\t0\t1", i)), bytes[, cell[, i]], as.raw(10L)), out)
  }
  close(out)
  pop <- if (!draws$alone) stats::setNames(sprintf("site%02d", column), samples)
  markers <- bayescenv::read_markers(file, pop, "beagle", individuals = draws$alone)
  list(markers = markers, depth = mean(depths))
}

#' A set with a random variable, and the design's `traits`
#' @param observe One of the four functions above.
neutral_set <- function(seed, observe) {
  withr::local_preserve_seed()
  draws <- neutral_draws(seed)
  env <- stats::rnorm(length(draws$site))
  seen <- observe(draws)
  samples <- length(seen$markers$populations)
  loci <- length(seen$markers$loci)
  list(
    markers = seen$markers,
    env = data.frame(env = env[seq_len(samples)]),
    truth = data.frame(env = rep("neutral", loci)),
    traits = data.frame(
      sites = draws$sites,
      individuals = samples > draws$sites,
      ploidy = if (seen$markers$type == "likelihoods") 2 else draws$ploidy,
      site_size = sum(draws$sizes) / draws$sites,
      missing = 1 - mean(draws$typed),
      fst = stats::median(draws$fst),
      most_fst = max(draws$fst),
      two_groups = any(draws$groups[, 1L] != draws$groups[, 2L]),
      rare = mean(draws$p < 0.05),
      depth = seen$depth
    )
  )
}
