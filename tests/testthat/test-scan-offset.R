# Thirty loci follow `heat`. `shade` only goes along with it, and `damp` does nothing.
landscape <- withr::with_seed(2, {
  heat <- rnorm(40)
  env <- data.frame(
    heat = 12 + 3 * heat,
    shade = heat + rnorm(40),
    damp = rnorm(40),
    row.names = paste0("site", 1:40)
  )
  first <- island_counts(1000, outer(heat, rep(c(0.7, 0), c(30, 970))), 40)
  markers <- placed_markers(first[, sample(1000)])
  markers[c("populations", "named_populations")] <- list(rownames(env), TRUE)
  list(markers = markers, env = env, causal = first[, 1:30] / 40, change = env * 0 + rnorm(120))
})
env <- landscape$env
clines <- cline_scan(landscape$markers, env, joint = TRUE, threads = 2)
offset_of <- function(...) suppressWarnings(quietly(genomic_offset(...)))

test_that("the offset is the mean squared change that the true clines ask for", {
  offset <- offset_of(clines, env + landscape$change)
  expect_starts(names(offset), c("population", "offset", "lower", "upper"))
  expect_identical(offset$population, rownames(env))
  truth <- landscape$change$heat^2 * mean(coef(lm(landscape$causal ~ env$heat))[2, ]^2)
  expect_gt(cor(offset$offset, truth), 0.97)
  expect_close(sum(offset$offset) / sum(truth), 1, 0.25)
  expect_true(all(offset$lower < offset$offset & offset$offset < offset$upper))
  expect_close(offset_of(clines, env)[2:4], 0, 1e-15)
  expect_close(offset_of(clines, env + 2 * landscape$change)$offset, 4 * offset$offset, 1e-12)
})

test_that("with one variable, the offset and its interval are those of a direct calculation", {
  fit <- cline_scan(landscape$markers, env["heat"], threads = 2)
  loci <- as.data.frame(fit)
  weights <- plogis(
    qlogis(mean(loci$prob_cline)) + log(dnorm(loci$z, sd = sqrt(5)) / dnorm(loci$z))
  )
  scale <- weighted.mean(loci$slope^2, weights^2) / weighted.mean(loci$slope^2, weights)
  root <- function(kept) {
    sqrt(scale * weighted.mean(loci$slope[kept]^2, weights[kept])) * 2 / sd(env$heat)
  }
  stretch <- rep(1:50, each = 20)
  errors <- vapply(1:50, function(k) root(stretch != k), 0) - root(TRUE)
  totals <- tapply(weights, stretch, sum)
  margin <- sqrt(49 * mean(errors^2)) * qt(0.975, sum(totals)^2 / sum(totals^2) - 1)
  offset <- offset_of(fit, setNames(env$heat + 2, rownames(env)), lag = FALSE)
  expect_close(unlist(offset[7, 2:4]), (root(TRUE) + c(0, -margin, margin))^2, 1e-12)
})

test_that("a population whose genes lag towards the new environment has less to change", {
  withr::local_seed(3)
  heat <- rnorm(40)
  lag <- rnorm(40, sd = 0.4)
  first <- island_counts(1000, outer(heat + lag, rep(c(0.6, 0), c(60, 940))), 40)
  fit <- clines_of(first[, sample(1000)], heat)
  change <- rep(c(-1, 1), 20)
  offset <- offset_of(fit, heat + change)$offset
  expect_gt(cor(offset, (change - lag)^2 - lag^2), 0.8)
  expect_close(offset_of(fit, heat + change, from = heat)$offset, offset, 1e-12)
  expect_close(sd(offset_of(fit, heat + change, lag = FALSE)$offset), 0, 1e-12)
  # Clines that level off are no lag.
  warmer <- transform(coastal$env, temperature = temperature + 1)
  expect_close(sd(offset_of(example_fit("cline"), warmer)$offset), 0, 1e-12)
})

test_that("rows and columns are matched by name, whatever their order and units", {
  new <- env + landscape$change
  offset <- offset_of(clines, new)
  expect_equal(offset_of(clines, cbind(extra = 1, new[40:1, 3:1]))[1:5], offset[1:5])
  kelvin <- function(x) transform(x, heat = 1000 * heat + 273)
  scaled <- cline_scan(landscape$markers, kelvin(env), joint = TRUE, threads = 2)
  expect_close(offset_of(scaled, kelvin(new))$offset, offset$offset, 1e-6)
  expect_refusal(genomic_offset(clines, new[-2]), "lacks a variable of the scan: \"shade\"")
  expect_refusal(genomic_offset(clines, new[-3, ]), "do not match.*site3")
  expect_refusal(
    genomic_offset(clines, replace(new, cbind(5, 1), NA)),
    "\"heat\" for population \"site5\""
  )
  expect_refusal(genomic_offset(example_fit(), coastal$env), "result of cline_scan")
  expect_refusal(genomic_offset(clines), "`new_env` is missing")
})

test_that("`from` gives the offsets of other places, with NA where they have no data", {
  cells <- data.frame(heat = c(11, 12, NA), shade = 0, damp = 0, x = 1:3, y = 5)
  offset <- offset_of(clines, transform(cells, heat = heat + 1), from = cells)
  expect_identical(offset$x, c(1, 2, 3))
  expect_close(
    offset$offset[1:2],
    offset_of(clines, transform(env, heat = heat + 1), lag = FALSE)$offset[1],
    1e-12
  )
  expect_true(is.na(offset$offset[3]))
  expect_refusal(genomic_offset(clines, cells[1:2, ], from = cells), "has 2 rows.*3 sites")
})

test_that("environments unlike the sampled ones get a warning and a mark", {
  expect_no_warning(genomic_offset(clines, `rownames<-`(env[40:1, ], rownames(env))))
  new <- replace(env, cbind(2, 1), max(env$heat) + 0.5 * diff(range(env$heat)))
  expect_warning(
    offset <- genomic_offset(clines, new),
    "site2.*50%.*heat",
    class = "bayescenv_warning_extrapolation"
  )
  expect_identical(which(offset$outside), 2L)
  expect_match(attr(offset, "notes")$text, "outside the sampled one at 1 site of 40")
  along <- cbind(1:20, 1:20 + c(-0.5, 0.5))
  expect_identical(is_novel_mix(rbind(c(2, 19), c(19, 19)), along), c(TRUE, FALSE))
  empty <- cline_scan(landscape$markers, env["damp"], threads = 2)
  expect_warning(genomic_offset(empty, env), "only drift", class = "bayescenv_warning_offset")
})

test_that("factors change by their levels, and covariates stay as they are", {
  habitats <- data.frame(
    side = factor(env$heat > 12, labels = c("shore", "dune")),
    row.names = rownames(env)
  )
  fit <- quietly(cline_scan(landscape$markers, habitats, covariates = env["damp"], threads = 2))
  all_dune <- data.frame(side = rep("dune", 40), row.names = rownames(env))
  offset <- offset_of(fit, all_dune, lag = FALSE)$offset
  expect_identical(offset > 0, habitats$side == "shore")
  steps <- coef(lm(landscape$causal ~ habitats$side + env$damp))[2, ]
  expect_close(max(offset) / mean(steps^2), 1, 0.3)
  expect_refusal(
    genomic_offset(fit, transform(all_dune, side = "bog")),
    "holds \"bog\".*\"shore\", \"dune\""
  )
})

test_that("a new environment is put on the scanned principal axes, and not on its own", {
  axes <- env_pca(env, 2)
  new <- env + landscape$change
  expected <- predict(prcomp(env, scale. = TRUE), new)[, 1:2]
  expect_close(abs(predict(axes, new[3:1])), abs(expected), 1e-12)
  expect_close(predict(axes["PC2"], env), axes$PC2, 1e-12)
  fit <- cline_scan(landscape$markers, axes, joint = TRUE, threads = 2)
  expect_gt(min(offset_of(fit, predict(axes, new), lag = FALSE)$offset), 0)
  expect_refusal(genomic_offset(fit, env_pca(new, 2)), "axes of its own")
})

test_that("the plot is a map if there are coordinates, and intervals otherwise", {
  withr::local_pdf(NULL)
  new <- env + landscape$change
  places <- data.frame(Lat = 50 + sqrt(1:40), Long = sin(1:40), row.names = rownames(env))
  offset <- offset_of(clines, new, coordinates = places[40:1, ])
  map <- plot(offset)
  expect_identical(map$data$y, places[map$data$population, "Lat"])
  expect_no_warning(ggplot2::ggplotGrob(map))
  expect_identical(plot(offset, "interval")$data$offset, sort(offset$offset))
  expect_refusal(plot(offset_of(clines, new), "map"), "needs coordinates")
  expect_refusal(genomic_offset(clines, new, coordinates = env), "longitude")
  cells <- cbind(expand.grid(x = 1:10, y = 1:10), heat = 12, shade = 0, damp = 0)
  grid <- plot(offset_of(clines, transform(cells, heat = 12 + x), from = cells))
  expect_s3_class(grid$layers[[1]]$geom, "GeomTile")
  expect_no_warning(ggplot2::ggplotGrob(grid))
})

test_that("on the snow slug, the offset explains more of the loss of fitness than LEA's does", {
  slug <- function(name) {
    read.csv(shared_file("benchmarks", "snow-slug", paste0(name, ".csv")), sep = ";")[-1]
  }
  data <- readRDS(shared_file("benchmarks", "polygenic.rds"))
  markers <- snp_markers(t(data$alt), t(data$n))
  fit <- suppressWarnings(quietly(cline_scan(
    markers,
    slug("observed_environment"),
    joint = TRUE,
    threads = 2
  )))
  offset <- offset_of(fit, slug("predicted_environment"))
  expect_gt(cor(offset$offset, log(slug("relative_fitness")$x))^2, 0.777)
})
