genotypes <- data.frame(
  pop = rep(c("n", "s", "e"), each = 2),
  common = c("A/A", "A/C", "C/C", "A/C", "A/A", "A/A"),
  rare = c("A/C", rep("A/A", 5)),
  sparse = c(NA, NA, NA, "G/T", "G/G", "T/T"),
  triple = c("A/C", "A/A", "C/C", "A/C", "G/G", "A/G")
)
markers <- quietly(as_markers(genotypes))

test_that("subsets equal the markers of the same subset of genotypes", {
  # The samples keep the shares that were missing when they were read.
  expect_subset <- function(subset, table) {
    expected <- quietly(as_markers(table))
    expected$samples$missing <- markers$samples$missing[seq_len(nrow(table))]
    expect_identical(subset, expected)
  }
  expect_subset(markers[c("sparse", "common"), ], genotypes[c(1, 4, 2)])
  expect_subset(markers[-2, 1:2], genotypes[1:4, -3])
  expect_identical(dim(markers[c(TRUE, FALSE, TRUE, TRUE), "s"]), c(3L, 1L))
  expect_refusal(markers["absent", ], "no locus \"absent\"")
  expect_refusal(markers[, 4], "no population \"4\"")
  expect_refusal(markers[c(1, 1), ], "repeats")
  expect_refusal(markers[1], "loci, populations")
})

test_that("each filter removes its loci, and says how many", {
  kept <- function(...) quietly(filter_markers(markers, ...))$loci
  expect_identical(kept(min_maf = 0.1), c("common", "sparse", "triple"))
  expect_identical(kept(min_maf = 1 / 12, max_missing = 0.5), markers$loci)
  expect_identical(kept(max_missing = 0.49, biallelic = TRUE), c("common", "rare"))
  expect_match(
    messages_of(filter_markers(markers, 0.1, 0.2)),
    "Kept 2 of 4.*1 with over 20% missing.*1 with a minor"
  )
  expect_refusal(filter_markers(markers[2, ], 0.5), "every locus")
})

test_that("the summary gives sample sizes and missingness by population", {
  expect_equal(
    summary(markers)$populations[1:4],
    data.frame(
      population = c("n", "s", "e"),
      individuals = 2L,
      genes = 4L,
      missing = c(0.25, 0.125, 0)
    )
  )
  expect_snapshot({
    markers
    summary(markers)
  })
})

test_that("allele frequencies are in the shape that vegan takes", {
  frequencies <- allele_frequencies(markers, impute = FALSE)
  expect_identical(
    colnames(frequencies),
    c("common.A", "rare.A", "sparse.G", "triple.A", "triple.C")
  )
  expect_equal(frequencies["n", ], c(0.75, 0.75, NA, 0.75, 0.25), ignore_attr = TRUE)
  expect_equal(quietly(allele_frequencies(markers))["n", "sparse.G"], 0.5)
  skip_if_not_installed("vegan")
  ordination <- vegan::rda(allele_frequencies(coastal$markers), coastal$env["temperature"])
  expect_gte(sum(names(sort(-abs(ordination$CCA$v[, 1])))[1:20] %in% coastal$selected), 18)
})
