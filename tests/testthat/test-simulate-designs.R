design <- function(..., loci = 400, threads = 1) {
  simulate_markers(loci = loci, populations = 3, generations = 20, seed = 4, threads = threads, ...)
}
sites <- rep(1:3, each = 20)
first_of <- function(markers) counts_at(markers)[, c(TRUE, FALSE)]

test_that("one seed gives individuals the genotypes of the plain call", {
  plain <- design(missing = 0.1)
  apart <- design(missing = 0.1, individuals = TRUE)
  expect_identical(unname(rowsum(counts_at(apart$markers), sites)), plain$markers$counts)
  expect_identical(
    unname(rowsum(heterozygote_counts(apart$markers), sites)),
    plain$markers$heterozygotes
  )
  expect_identical(apart$selected, plain$selected)
  expect_identical(rownames(apart$env), apart$markers$populations)
  expect_identical(apart$markers$samples$site, plain$markers$populations[sites])
  expect_close(stats::sd(apart$env$env - plain$env$env[sites]), 0.1, 0.03)
  expect_identical(design(individuals = TRUE, env_spread = 0)$env$env, plain$env$env[sites])
  # Genotypes are dealt at random, so no individual has more than its share.
  expect_close(apart$markers$samples$missing, 0.1, 0.06)
  expect_close(rowMeans(first_of(apart$markers)), 0.9, 0.2)
})

test_that("pools have the reads that their true genes, depths and errors imply", {
  truth <- first_of(design()$markers) / 40
  pools <- design(pool_size = 40, depth = c(5, 50, 5000), error_rate = 0.05)$markers
  expect_identical(
    unclass(pools)[c("genes", "error_rate")],
    list(genes = rep(40L, 3), error_rate = 0.05)
  )
  depths <- pool_depths(pools)
  expect_close(rowMeans(depths) / c(5, 50, 5000), 1, 0.07)
  chance <- 0.95 * truth + 0.05 * (1 - truth)
  scores <- (first_of(pools) - depths * chance) / sqrt(pmax(depths, 1) * chance * (1 - chance))
  expect_close(rowMeans(scores), 0, 0.15)
  expect_close(rowMeans(scores^2), 1, 0.25)
})

test_that("likelihoods are those of the individuals' reads, and calls are their best", {
  low <- function(...) design(depth = c(1, 3, 60), error_rate = 0.01, loci = 150, ...)$markers
  each <- stored_likelihoods(low(likelihoods = TRUE, individuals = TRUE))
  truth <- first_of(design(individuals = TRUE, loci = 150)$markers)
  has_reads <- lengths(each) == 3
  expect_close(tapply(!has_reads, sites[row(each)], mean), exp(-c(1, 3, 60)), 0.03)
  best <- array(vapply(each, which.max, 0L) - 1L, dim(each))
  expect_identical(best[sites == 3, ], truth[sites == 3, ])
  expect_identical(first_of(low(individuals = TRUE)), best)
  # Of true heterozygotes, the ratio of another genotype's likelihood to theirs averages 1.
  mixed <- do.call(rbind, each[has_reads & truth == 1 & sites[row(each)] == 1])
  expect_close(mean(mixed[, 1] / mixed[, 2]), 1, 0.2)
  phreds <- array(lapply(each, function(own) -10 * log10(rev(own))), dim(each))
  together <- low(likelihoods = TRUE)
  expect_close(stored_likelihoods(together)[[1]], combined_likelihoods(phreds[1:20, 1]), 0.005)
  expect_identical(low(likelihoods = TRUE, threads = 2), together)
})

test_that("impossible designs are refused", {
  expect_refusal(design(pool_size = 40), "`depth` must be the mean reads")
  expect_refusal(design(likelihoods = TRUE, depth = -1), "`depth`")
  expect_refusal(design(pool_size = 41, depth = 9), "even numbers")
  expect_refusal(design(pool_size = 40, depth = 9, sample_size = 40), "half of `pool_size`")
  expect_refusal(design(pool_size = 40, depth = 9, missing = 0.1), "0 for pools")
  expect_refusal(design(pool_size = 40, depth = 9, individuals = TRUE), "different kinds")
  expect_refusal(design(individuals = TRUE, size = 4000, sample_size = 4000), "12,000 individuals")
})
