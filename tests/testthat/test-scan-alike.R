# The first 30 loci follow heat, and the next 30 wet.
alike_study <- withr::with_seed(9, {
  env <- data.frame(heat = as.double(scale(1:16)), wet = rep(c(-1, 1), each = 2, times = 4))
  first <- cbind(island_counts(30, env$heat), island_counts(30, env$wet), island_counts(740))
  list(markers = placed_markers(first), env = env, noise = rnorm(16))
})

joint_with <- function(..., covariates = NULL) {
  env <- data.frame(alike_study$env, ...)
  quietly(cline_scan(alike_study$markers, env, joint = TRUE, covariates = covariates, threads = 2))
}
heat <- alike_study$env$heat
place_of <- function(loci) match(loci, alike_study$markers$loci)
copies <- joint_with(cold = -heat, kelvin = 3 * heat + 280)

test_that("copies of a variable keep its loci, under the first of them", {
  expect_false(any(place_of(quietly(candidates(copies, model = "cline"))$locus) <= 30))
  found <- quietly(candidates(copies))
  warm <- found[place_of(found$locus) <= 30, ]
  expect_gte(nrow(warm), 27)
  expect_identical(unique(warm$variable), "heat")
  expect_identical(unique(lapply(strsplit(warm$alike, ", "), sort)), list(c("cold", "kelvin")))
  expect_identical(unique(found$alike[found$variable == "wet"]), "")
  expect_lte(sum(place_of(found$locus) > 60), 6)
  expect_identical(anyDuplicated(found$locus), 0L)
})

test_that("a near copy is never named alone, even if it wins every locus", {
  for (noise in c(-0.02, 0.02)) {
    found <- quietly(candidates(joint_with(height = noise * alike_study$noise - heat)))
    warm <- found[place_of(found$locus) <= 30, ]
    expect_gte(nrow(warm), 27)
    expect_identical(warm$alike, ifelse(warm$variable == "heat", "height", "heat"))
  }
})

test_that("the likeliest variable takes the probabilities of those like it, and no others", {
  table <- as.data.frame(joint_with(height = 0.1 * alike_study$noise - heat))
  expect_identical(tail(names(table), 5)[1:4], c("prob_any", "q_any", "prob_alike", "q_alike"))
  own <- expected <- matrix(table$prob_cline, ncol = 3)
  for (locus in seq_len(nrow(own))) {
    best <- which.max(own[locus, ])
    if (best != 2) {
      expected[locus, c(best, 4 - best)] <- c(sum(own[locus, -2]), 0)
    }
  }
  expect_close(table$prob_alike, c(expected), 1e-9)
  pep <- 1 - expected[, 1]
  # Rounding would tie the loci whose PEP is next to 1.
  apart <- which(pep < 0.999)
  expect_close(table$q_alike[apart], vapply(pep[apart], function(p) mean(pep[pep <= p]), 0), 1e-6)
})

test_that("without alike variables a joint scan's candidates are those of q_cline", {
  clines <- joint_with()
  table <- as.data.frame(clines)
  expect_identical(table$q_alike, table$q_cline)
  found <- quietly(candidates(clines))
  expect_identical(found, quietly(candidates(clines, model = "alike")))
  expect_identical(unique(found$alike), "")
  expect_identical(candidates(clines, fdr = 0)$alike, character())
})

test_that("variables are alike by what the covariates leave of them", {
  batch <- alike_study$noise
  expect_length(alike_pairs(joint_with(mixed = heat + 5 * batch)), 0)
  held <- joint_with(mixed = heat + 5 * batch, covariates = data.frame(batch))
  expect_identical(alike_pairs(held), "heat and mixed")
})

test_that("every view of the scan shows those loci", {
  found <- quietly(candidates(copies))
  counts <- c(table(factor(found$variable, names(copies$scans))), use.names = FALSE)
  expect_identical(glance(copies)$candidates, counts)
  expect_identical(subset(summary(copies)$counts, kind == "cline")[["q <= 0.05"]], counts)
  expect_output(print(copies), paste0("Alike: +heat and cold.*heat +cline +", counts[1]))
  expect_true(any(summary(copies)$top$alike != ""))

  # One variable by itself still has its rivals' probabilities.
  alone <- keep_variables(copies, "heat")
  expect_identical(sum(ranked_loci(alone, choose_test(alone, NULL), 0.05)$q <= 0.05), counts[1])
  expect_identical(scan_evidence(alone, "alike"), lapply(scan_evidence(copies, "alike"), head, 800))
  file <- withr::local_tempfile(fileext = ".csv")
  write_results(copies, file, variable = "heat", fdr = 0.05)
  expect_identical(read.csv(file)$alike, found$alike[found$variable == "heat"])

  regions <- region_scan(copies, width = 1)
  findings <- quietly(candidates(regions))
  expect_setequal(findings$variable, c("heat", "wet"))
  expect_gte(sum(findings$regions[findings$variable == "heat"]), 27)
  expect_match(findings$alike[findings$variable == "heat"], "cold")
  expect_identical(unique(quietly(candidates(region_scan(copies, 1, model = "any")))$alike), "")

  page <- readLines(quietly(write_report(regions, withr::local_tempfile(), threads = 2)))
  expect_match(grep("^<li>", page, value = TRUE)[1], paste0("^<li>", nrow(found), " candidate"))
  expect_true(any(startsWith(page, paste0("<li>", counts[1], " of them could follow"))))
})
