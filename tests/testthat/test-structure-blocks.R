# Twenty populations. Loci 101 to 250 tag one inversion that follows `heat`, each with a few genes
# mistaken; 601 to 640 are copies of one neutral locus; and every 50th from 1001 has its own cline.
inversion_counts <- function(seed) {
  withr::local_seed(seed)
  heat <- as.double(scale(sample(20)))
  first <- island_counts(2000, populations = 20)
  carriers <- c(island_counts(1, 1.2 * heat, 20, f = 0.5))
  first[, 101:250] <- rbinom(3000, carriers, 0.98) + rbinom(3000, 40 - carriers, 0.02)
  first[, 601:640] <- first[, 601]
  first[, seq(1001, 1951, 50)] <- island_counts(20, 0.9 * heat, 20)
  list(first = first, heat = heat)
}

test_that("an inversion is one block, counts once, and lets in no false candidate", {
  false <- diluted <- 0
  for (seed in 1:3) {
    study <- inversion_counts(seed)
    table <- as.data.frame(clines_of(study$first, study$heat))
    best <- 100 + which.min(table$pep_cline[101:250])
    expect_gte(sum(table$block_cline[101:250] == table$locus[best]), 145)
    expect_identical(unique(table$block_cline[601:640]), "601")
    alone <- -c(101:250, 601:640)
    expect_gte(mean(table$block_cline[alone] == table$locus[alone]), 0.99)
    expect_gte(length(unique(table$block_cline[seq(1001, 1951, 50)])), 19)
    expect_close(table$q_cline, with(table, plain_q_values(pep_cline, locus, block_cline)), 1e-9)
    expect_gte(sum(table$q_cline[seq(1001, 1951, 50)] <= 0.05), 17)
    neutral <- -c(101:250, seq(1001, 1951, 50))
    false <- false + sum(table$q_cline[neutral] <= 0.05)
    diluted <- diluted + sum(q_values(table$pep_cline)[neutral] <= 0.05)
  }
  # About 21 true findings a scan allow one false one; 170 allow nine.
  expect_lte(false, 6)
  expect_gte(diluted, 18)
})

test_that("a block is found where its loci are scattered, and by the scan for outliers", {
  study <- inversion_counts(4)
  shuffled <- withr::with_seed(1, sample(2000))
  table <- as.data.frame(clines_of(study$first[, shuffled], study$heat))
  expect_lte(length(unique(table$block_cline[shuffled %in% 101:250])), 50)
  outliers <- quietly(outlier_scan(snp_markers(study$first, 40), threads = 2))
  table <- as.data.frame(outliers)
  expect_gte(max(table(table$block_outlier[101:250])), 140)
  expect_identical(unique(table$block_outlier[601:640]), "601")
  plain <- plain_q_values(plogis(-outliers$scans$none$ln_odds), table$locus, table$block_outlier)
  expect_close(table$q_outlier, plain, 1e-9)
})

test_that("a block spans the stretches that loci are scored in, but not two chromosomes", {
  withr::local_seed(5)
  heat <- as.double(scale(1:20))
  first <- island_counts(4300, populations = 20)
  carriers <- c(island_counts(1, 1.2 * heat, 20, f = 0.5))
  first[, 4001:4200] <- rbinom(4000, carriers, 0.98) + rbinom(4000, 40 - carriers, 0.02)
  expect_length(unique(as.data.frame(clines_of(first, heat))$block_cline[4081:4110]), 1)

  data <- list(loci = 1:9, chromosome_starts = c(1L, 5L), settings = list())
  data$settings$constants <- structure_constants()
  task <- block_task(data, list(), data.frame(locus = 3:6))
  expect_identical(diff(task$arguments[[2]]$place) > 250, c(FALSE, TRUE, FALSE))
})

test_that("many clines that share a response unlike the variable are found", {
  withr::local_seed(6)
  # Selection follows the variable, and moves whole groups of populations too. Ten loci follow it
  # closely enough to be clear at once.
  group <- rep(1:12, each = 5)
  heat <- rnorm(60)
  response <- 0.36 * heat + 1.1 * rnorm(12)[group]
  shift <- matrix(rnorm(12 * 3000, sd = 0.15), 12)[group, ]
  shift[, 1:60] <- shift[, 1:60] + response + outer(heat, rep(c(0.7, 0), c(10, 50)))
  called <- called_loci(clines_of(island_counts(3000, shift, 60, fst = 0.02), heat))
  expect_gte(sum(called <= 60), 54)
  expect_lte(sum(called > 60), 6)
})

test_that("loci that differ along the main axis of drift are not credited to a made-up variable", {
  withr::local_seed(7)
  dune <- rep(c(-1, 1), 10)
  selected <- rep(c(1, 0), c(90, 2910))
  drift <- outer(dune, rnorm(3000, sd = 0.25) + selected * sample(c(-1, 1), 3000, TRUE))
  made_up <- data.frame(matrix(rnorm(400), 20))
  clines <- clines_of(island_counts(3000, drift, 20, fst = 0.01), made_up)
  expect_lte(sum(glance(clines)$candidates > 0), 2)
})
