simulate <- function(..., seed = 1, threads = 2) {
  simulate_markers(..., seed = seed, threads = threads)
}

second_allele <- function(markers) markers$counts[, c(FALSE, TRUE)]
genes <- function(markers) second_allele(markers) + markers$counts[, c(TRUE, FALSE)]

test_that("neutral Fst follows the coalescent recursion, overall and by pair", {
  for (scenario in names(default_migration)) {
    markers <- simulate(scenario, loci = 3000, selected = 0, sample_size = 200)$markers
    differ <- expected_differences(scenario, default_migration[[scenario]])
    expect_equal(expected_fst(differ), 0.1, tolerance = 0.01)
    expect_equal(observed_fst(markers), expected_fst(differ), tolerance = 0.03)
    for (pair in list(1:2, c(6, 7), c(1, 16))) {
      expect_equal(observed_fst(markers, pair), expected_fst(differ[pair, pair]), tolerance = 0.08)
    }
  }
})

test_that("islands reach Wright's equilibrium", {
  sim <- simulate("island", 400, 0, populations = 40, size = 100, migration = 0.02)
  expect_equal(observed_fst(sim$markers), 1 / (1 + 4 * 100 * 0.02 * 40 / 39), tolerance = 0.05)
})

test_that("each population drifts at the rate of its own size", {
  size <- c(20, 100, 1000)
  markers <- simulate(
    loci = 20000,
    selected = 0,
    populations = 3,
    size = size,
    migration = 0,
    generations = 30
  )$markers
  ancestral <- 2 * (1 / 4 - 0.8^2 / 12)
  expected <- ancestral * (1 - 1 / (2 * size))^30
  expect_equal(rowMeans(markers$heterozygotes) / 20, expected, tolerance = 0.01)
})

test_that("selection moves frequencies as the genotypes' fitnesses predict", {
  env <- c(a = 2, b = 11, c = 5)
  sim <- simulate(
    loci = 6000,
    selected = 3000,
    env = env,
    size = 1e5,
    sample_size = 1e4,
    selection = 0.1,
    migration = 0,
    generations = 25
  )
  x <- (env - mean(env)) / sd(env)
  s <- 0.1 * (1 - exp(-x)) / (1 + exp(-x))
  p <- matrix(seq(0.1, 0.9, length.out = 801), 3, 801, byrow = TRUE)
  for (generation in 1:25) {
    p <- (p^2 * (1 + s) + p * (1 - p)) / (p^2 * (1 + s) + 2 * p * (1 - p) + (1 - p)^2 * (1 - s))
  }
  seen <- second_allele(sim$markers) / 2e4
  chosen <- sim$markers$loci %in% sim$selected
  expect_equal(diff(rowMeans(seen[, chosen])), diff(rowMeans(p)), tolerance = 0.02)
  expect_lt(max(abs(diff(rowMeans(seen[, !chosen])))), 0.001)
  expect_identical(sim$env, data.frame(env = env))
  expect_identical(sim$markers$populations, names(env))
})

test_that("a seed fixes the result at any thread count, and set.seed() gives one", {
  small <- function(...) simulate("hierarchical", loci = 60, populations = 5, ...)
  expect_identical(small(threads = 1), small(threads = 2))
  expect_false(identical(small(seed = 1)$markers, small(seed = 2)$markers))
  expect_identical(withr::with_seed(3, small(seed = NULL)), withr::with_seed(3, small(seed = NULL)))
})

test_that("samples may be uneven and incomplete", {
  sizes <- c(3, 10, 40)
  whole <- simulate(loci = 50, populations = 3, sample_size = sizes)$markers
  expect_true(all(genes(whole) == 2 * sizes))
  gappy <- simulate(loci = 2000, populations = 3, sample_size = sizes, missing = 0.3)$markers
  expect_equal(rowMeans(genes(gappy)), 2 * sizes * 0.7, tolerance = 0.02)
  in_homozygotes <- second_allele(gappy) - gappy$heterozygotes
  expect_true(all(in_homozygotes >= 0 & in_homozygotes %% 2 == 0))
})

test_that("the gradient is standardised, and ordered only when confounded", {
  ordered <- simulate(loci = 10, env = "confounded")$env$env
  expect_equal(ordered, as.double(scale(1:16)))
  shuffled <- simulate(loci = 10)$env$env
  expect_true(is.unsorted(shuffled))
  expect_identical(sort(shuffled), ordered)
})

test_that("a faulty design is refused, by the argument's name", {
  refused <- function(pattern, ...) expect_error(simulate(...), pattern, class = "bayescenv_error")
  refused("scenario", "continent")
  refused("selected", loci = 10, selected = 11)
  refused("size", size = c(100, 200))
  refused("sample_size", sample_size = NA_real_)
  refused("sample of 20", size = 10)
  refused("env", env = "random")
  refused("env", env = 1:3, populations = 4)
  refused("constant", env = c(1, 1, 1))
  refused("missing", env = c(1, NA, 3))
  refused("repeats", env = c(a = 1, a = 2, b = 3))
  refused("too many", loci = 1e8)
})
