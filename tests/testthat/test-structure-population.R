structure_of <- function(first) {
  as.matrix(quietly(population_structure(snp_markers(first, 40), threads = 2)))
}

test_that("the covariance is that of population-genetic theory", {
  differ <- expected_differences("hierarchical", 0.0041, size = 250, generations = 100)
  centring <- diag(16) - 1 / 16
  expected <- -centring %*% differ %*% centring / mean(differ)
  sim <- small_simulation("hierarchical", selected = 0, loci = 4000)
  expect_close(as.matrix(quietly(population_structure(sim$markers, threads = 2))), expected, 0.012)
})

test_that("selected loci and a linked block do not shape it", {
  withr::local_seed(1)
  neutral <- island_counts(3000)
  clean <- structure_of(neutral)
  plain <- function(first) {
    cov(t(scale(first, scale = sqrt(colMeans(first) * (40 - colMeans(first))))))
  }
  selected <- cbind(neutral, island_counts(250, scale(1:16)[, 1]))
  copies <- rbinom(16 * 800, 40, plogis(rep(c(-0.7, 0.7), 8)))
  linked <- cbind(neutral, matrix(copies, 16))
  for (first in list(selected, linked)) {
    expect_gt(max(abs(plain(first) - clean) * (1 - diag(16))), 0.02)
    expect_close(structure_of(first), clean, 0.005)
  }
})

test_that("it says whether the populations are related", {
  withr::local_seed(2)
  unrelated <- snp_markers(island_counts(2000, fst = rep(c(0.02, 0.2), 8)), 40)
  expect_output(print(population_structure(unrelated, threads = 2)), "nearly independently")
  related <- quietly(population_structure(small_simulation("hierarchical")$markers, threads = 2))
  expect_output(print(related), "too high for tests")
  # With equal drift and samples, the inflation follows from the eigenvalues.
  variances <- eigen(as.matrix(related))$values[1:15] + 0.9 / 40
  expect_close(related$inflation, mean(variances^2) / mean(variances)^2, 0.05)
})

test_that("a given structure is used, and not learned again", {
  study <- structured_study()
  scores <- function(...) {
    quietly(cline_scan(study$markers, c(1:15, 40), ..., threads = 2))$scans[[1]]$z
  }
  own <- quietly(population_structure(study$markers, threads = 2))
  unrelated <- population_structure(
    quietly(as_markers(coastal$markers, pop = colnames(study$markers))),
    threads = 2
  )
  se <- function(structure) {
    mean(
      as.data.frame(quietly(cline_scan(
        study$markers,
        1:16,
        structure = structure,
        threads = 2
      )))$slope_se,
      na.rm = TRUE
    )
  }
  expect_gt(cor(scores(structure = own), scores()), 0.98)
  expect_gt(se(own) / se(unrelated), 1.5)
})

test_that("scans take a structure by the populations' names, and refuse another's", {
  markers <- coastal$markers[1:400, ]
  structure <- population_structure(coastal$markers[401:1000, 16:1], threads = 2)
  clines <- quietly(cline_scan(markers[, 1:12], coastal$env[1], structure = structure, threads = 2))
  expect_output(print(clines), "Structure: +as given")
  in_order <- population_structure(coastal$markers[401:1000, ], threads = 2)
  again <- quietly(cline_scan(markers[, 1:12], coastal$env[1], structure = in_order, threads = 2))
  expect_close(clines$scans[[1]]$z, again$scans[[1]]$z, 0.02)
  expect_gte(sum(candidates(clines)$locus %in% coastal$selected), 5)
  few <- population_structure(markers[, 1:5], threads = 2)
  expect_refusal(outlier_scan(markers, structure = few), "Only in `markers`")
  expect_refusal(outlier_scan(markers, structure = diag(16)), "population_structure")
  expect_refusal(population_structure(markers[1:20, ]), "at least 50")
})
