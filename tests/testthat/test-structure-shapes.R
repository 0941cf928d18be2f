heat <- as.double(scale(1:24))
planted <- rep(cline_shape_names, each = 15)
first <- withr::with_seed(1, {
  shifts <- list(0.8 * heat, 0.9 * (heat^2 - 1), 2 * (1:24 <= 6) - 0.5, 2 * (1:24 > 18) - 0.5)
  clines <- lapply(shifts, function(shift) island_counts(15, shift, 24))
  do.call(cbind, c(clines, list(island_counts(2000, populations = 24))))
})
any <- clines_of(first, heat, shape = "any")

test_that("each shape is found and named, where a linear scan misses both extremes", {
  table <- as.data.frame(any)
  found <- table$q_cline[1:60] <= 0.05
  expect_gte(min(tapply(found, planted, sum)), 12)
  expect_gte(mean(table$shape_cline[1:60][found] == planted[found]), 0.9)
  expect_lte(sum(table$q_cline[-(1:60)] <= 0.05), 6)
  linear <- as.data.frame(clines_of(first, heat))
  expect_identical(sum(linear$q_cline[16:30] <= 0.05), 0L)
  expect_false("shape_cline" %in% names(linear))
  expect_close(table$slope, linear$slope, 1e-9)
  expect_close(mean(table$p_cline[-(1:60)] <= 0.05), 0.035, 0.02)
  expect_output(print(summary(any)), "Shapes.*shape_cline")
  expect_identical(nrow(quietly(negative_control(any, runs = 1, seed = 1, threads = 2))), 2L)
  expect_refusal(clines_of(first, heat, shape = "bent"), "shape.*linear.*any")
})

test_that("turning the variable round swaps the thresholds and nothing else", {
  table <- as.data.frame(any)
  turned <- as.data.frame(clines_of(first, -heat, shape = "any"))
  expect_close(turned$prob_cline, table$prob_cline, 0.01)
  sure <- table$prob_cline > 0.9
  swapped <- stats::setNames(cline_shape_names[c(1, 2, 4, 3)], cline_shape_names)
  expect_identical(turned$shape_cline[sure], unname(swapped[table$shape_cline[sure]]))
})

test_that("the odds of shapes add up, and the likeliest gives the score", {
  shape <- function(odds, factor, p) {
    list(ln_odds = log(odds), ln_factor = log(factor), p = p, z = odds, best = 1:2)
  }
  merged <- merge_shapes(list(
    linear = shape(c(3, 1), c(30, 10), c(0.01, 0.5)),
    "high threshold" = shape(c(1, 5), c(100, 500), c(0.2, 0.1))
  ))
  expect_close(exp(merged$ln_odds), c(4, 6), 1e-12)
  expect_close(exp(merged$ln_factor), c(4, 6) / 0.11, 1e-9)
  expect_close(merged$p, 1 - c(0.99, 0.9)^2, 1e-12)
  expect_identical(merged[c("z", "shape")], list(z = c(3, 5), shape = c(1L, 4L)))
})

test_that("shapes that the samples cannot tell apart are left out", {
  shapes <- function(x, free = identity) names(variable_shapes(x, free))
  expect_identical(shapes(heat), cline_shape_names)
  expect_identical(shapes(rep(0:1, c(5, 15))), "linear")
  expect_identical(shapes(rep(0:1, 10)), "linear")
  expect_identical(shapes(c(-2, -1, 0, 1, 2)), "linear")
  expect_identical(shapes(as.double(1:8)), c("linear", "extremes"))
  expect_false("extremes" %in% shapes(heat, function(x) qr.resid(qr(cbind(1, heat^2)), x)))
})

test_that("shapes compete across variables in a joint scan", {
  env <- data.frame(heat, wet = rep(c(-1, 0.5, 1, -0.5), 6))
  found <- candidates(clines_of(first, env, joint = TRUE, shape = "any"))
  own <- found[as.integer(found$locus) <= 60, ]
  expect_gte(nrow(own), 50)
  expect_identical(unique(own$variable), "heat")
})
