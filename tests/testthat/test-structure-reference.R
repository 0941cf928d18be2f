# The package against its plain twin in helper-reference.R: stage by stage, and from end to end.

# All that this file knows of the package's engine. It gives the stages of a scan of `markers` in
# the twin's terms: of a joint cline scan for a `design` from ref_design(), or else of an outlier
# scan. `tests` have a value an allele, from before genomic control, and `loci` a row a locus.
package_stages <- function(markers, design = NULL) {
  data <- structure_data(markers, seq_along(markers$loci))
  columns <- function(x) unname(as.list(as.data.frame(x)))
  sides <- if (is.null(design)) 1 else 2
  plan <- cline_design(columns(design$variables), columns(design$covariates))
  plan <- if (sides == 2) plan else outlier_design
  initial <- run_job(rs_initial_fit(data, 1L))
  learned <- run_job(rs_learn(data, initial, list(plan), 1L))[[1]]
  scored <- run_job(rs_score(data, list(learned), 1L))
  plan <- c(plan, list(ld_weights = scored$ld_weights[[1]], scores = scored$scores))
  judged <- run_job(rs_judge(c(scored, data["settings"]), list(plan), 1L))

  # The initial fit is only bytes. Learning that stops at once gives its model back, and it ends
  # with the LD weights.
  data$settings$constants$tolerance <- Inf
  unlearned <- run_job(rs_learn(data, initial, list(outlier_design), 1L))[[1]]
  alleles <- length(scored$share)
  last <- tail(initial$bytes, 8 * alleles)
  ld_weights <- readBin(last, "double", alleles, endian = "little")

  model <- function(own) {
    neutral <- rs_model_parts(own)$neutral
    axes <- neutral$covariance[[1]]$axes
    residual <- unlist(neutral$covariance$LowRank[c("residual_drift", "total", "chance")])
    list(
      noise = unlist(axes$noise),
      drift = unlist(axes$drift),
      axes = matrix(unlist(axes$to_axes[[1]]), length(axes$drift)),
      residual = if (length(residual)) as.list(setNames(residual, c("drift", "total", "chance"))),
      scale_shares = unlist(neutral$shares)
    )
  }
  mixture <- function(own) {
    renamed <- list(log_odds = own$mixture$ln_odds, shape = own$mixture$gamma_shape, sides = sides)
    c(own$mixture[c("power", "shift", "centre", "spread")], renamed)
  }
  loci <- function(own) {
    data.frame(
      log_odds = own$ln_odds,
      log_factor = own$ln_factor,
      p = own$p,
      z = own$z,
      best = own$best
    )
  }
  parts <- rs_model_parts(learned)
  pattern <- unlist(parts$scan$Outlier$pattern)
  list(
    fst = unlist(parts$neutral$fst),
    initial = list(model = model(unlearned), ld_weights = ld_weights),
    model = model(learned),
    blends = learned$smoothings,
    learned = lapply(parts$scan$Cline$learned, unlist),
    pattern = if (is.null(pattern)) numeric(ncol(markers)) else pattern,
    ld_weights = plan$ld_weights,
    tests = scored$scores,
    mixtures = lapply(judged, mixture),
    loci = lapply(judged, loci)
  )
}

# The package has two large approximations. Given the same, the twin can be compared tightly.
approximated <- function(data) replace(data, c("solver", "bin"), list(stopped_solve, binned))

# Conjugate gradients that stop where the package's do.
stopped_solve <- function(a, b) {
  x <- b / diag(a)
  residual <- drop(b - a %*% x)
  step <- residual / diag(a)
  gain <- sum(residual * step)
  while (gain > 1e-3) {
    bent <- drop(a %*% step)
    x <- x + step * gain / sum(step * bent)
    residual <- residual - bent * gain / sum(step * bent)
    before <- gain
    gain <- sum(residual^2 / diag(a))
    step <- residual / diag(a) + step * gain / before
  }
  x
}

# Each allele with the mean score of its bin, and the mean information and frequency of its class.
binned <- function(test, heterozygosity, weights) {
  class <- 4 * floor(0.5 - 5 * log(heterozygosity)) + floor(0.5 + 3 * test$information)
  mean_by <- function(x, group) {
    group <- match(group, unique(group))
    (rowsum((weights + 1e-30) * x, group) / rowsum(weights + 1e-30, group))[group]
  }
  list(
    z = mean_by(test$z, 1000 * class + floor(10 * pmin(pmax(test$z, -8), 40))),
    information = mean_by(test$information, class),
    heterozygosity = mean_by(heterozygosity, class)
  )
}

# Samples of `genes` from four related groups, each with its `own` drift too. They have all that the
# corrections are there for: two variables that follow the groups, loci with a cline in each,
# outliers, rare and fixed alleles, a linked block, missing samples and loci with three alleles.
# `middle` is the logit of the frequency at the middle of a cline.
draw_related <- function(samples, genes, loci, effect, own = 0.3, middle = 0) {
  withr::local_seed(1)
  group <- sort(rep_len(1:4, samples))
  genes <- rep_len(genes, samples)
  env <- scale(cbind(heat = group + rnorm(samples), rain = group %% 2 + rnorm(samples)))
  draw_copies <- function(kind) {
    drift <- 0.5 * rnorm(2)[(group + 1) %/% 2] + 0.5 * rnorm(4)[group] + rnorm(samples, 0, own)
    logits <- switch(
      kind,
      neutral = rnorm(1, 0, 1.7) + drift,
      outlier = 4 * drift,
      rnorm(1, middle, 0.5) + drift + sample(c(-1, 1), 1) * effect * env[, kind]
    )
    rbinom(samples, genes, plogis(logits))
  }
  kinds <- rep_len(c("heat", "rain", "outlier", "heat", rep("neutral", 36)), loci)
  first <- vapply(kinds, draw_copies, genes)
  first[, 11:18] <- first[, 10]
  draw_locus <- function(i) {
    third <- if (i %% 25 == 0) rbinom(samples, genes - first[, i], 0.4)
    is_typed <- runif(samples) > if (i %% 5 == 0) c(0.1, 0.1, 0.1, 0.9)[group] else 0.03
    counts <- cbind(first[, i], third)
    unname(cbind(counts, genes - rowSums(counts))) * is_typed
  }
  counts <- Filter(function(own) all(colSums(own) > 0), lapply(seq_len(loci), draw_locus))
  list(counts = counts, env = env)
}

markers_of <- function(counts) {
  columns <- do.call(cbind, counts)
  new_markers(array(as.integer(columns), dim(columns)), vapply(counts, ncol, 0L))
}

# A `study` with its markers, the twin's data, and the package's stages for each scan.
prepared <- function(study) {
  markers <- markers_of(study$counts)
  plain <- ref_data(ref_alleles(study$counts))
  design <- ref_design(study$env[, "heat", drop = FALSE], study$env[, "rain"])
  list(
    env = as.data.frame(study$env),
    markers = markers,
    plain = plain,
    data = approximated(plain),
    design = design,
    cline = package_stages(markers, design),
    outlier = package_stages(markers)
  )
}

studies <- list(
  populations = prepared(draw_related(14, c(40, 24, 60, 8), 300, 1.5)),
  "few individuals" = prepared(draw_related(40, 2, 300, 4)),
  # Genomic control needs 500 alleles that are not rare.
  "many individuals" = prepared(draw_related(101, 2, 600, 1.5, own = 1.2))
)

# Stage by stage -----------------------------------------------------------------------------------

# The package skips a scale that cannot add 1e-5 of the tail, and there are 20. A tail that is short
# by a share e moves z by at most 1.25 e.
z_tolerance <- 2.5e-4
# Only rounding differs, which a solve() with precisions of up to 1e8 enlarges.
rounding <- 1e-7
# Squared correlations are in single precision.
ld_tolerance <- 1e-5
# Nelder and Mead's search stops early, above all at a bound. A log posterior that falls short by
# this much is one standard error from the mode.
margin <- 0.5

# The log posterior of a `mixture`, less the highest that the twin finds.
shortfall <- function(mixture, test, data, weights) {
  best <- ref_fit_mixture(test, data, weights, mixture$sides)
  weights <- ref_without_rare(weights, data)
  test$z <- if (mixture$sides == 2) abs(test$z) else test$z
  test <- data$bin(test, data$heterozygosity, weights)
  data$heterozygosity <- test$heterozygosity
  diff(vapply(list(best, mixture), ref_log_posterior, 0, test, data, weights))
}

for (regime in names(studies)) {
  study <- studies[[regime]]

  test_that(paste("the cline test's scores are the twin's, for", regime), {
    expect_identical(study$data$regime, regime)
    theirs <- study$cline
    data <- ref_complete(study$data, theirs$model)
    ours <- ref_score_clines(data, theirs$model, study$design, theirs$blends, theirs$learned)
    test <- ours$tests[[1]]
    expect_close(data$fst, theirs$fst, rounding)
    expect_close(ref_complete_sample(data$alleles), theirs$model$noise, rounding)
    expect_close(test$z, theirs$tests[[1]]$z, z_tolerance)
    expect_close(test$information, theirs$tests[[1]]$information, rounding)
    expect_close(ours$ld_weights, theirs$ld_weights, ld_tolerance)
    more <- list(study$design$variables[, 1], theirs$model, data$fst)
    slopes <- mapply(ref_slope, data$alleles, test$scale, MoreArgs = more)
    expect_close(slopes, rbind(theirs$tests[[1]]$slope, theirs$tests[[1]]$slope_se), rounding)
  })

  test_that(paste("the outlier test's scores are the twin's, for", regime), {
    theirs <- study$outlier
    data <- ref_complete(study$data, theirs$model)
    ours <- ref_score_outliers(data, theirs$model, theirs$pattern, theirs$initial)
    expect_close(ours$tests[[1]]$z, theirs$tests[[1]]$z, rounding)
    expect_close(ours$tests[[1]]$information, theirs$tests[[1]]$information, rounding)
    expect_close(ours$ld_weights, theirs$ld_weights, ld_tolerance)
    # The pattern is a mean over a dozen outliers or so, each known to 0.125 (see below).
    pattern <- ref_shared_pattern(data, theirs$model, theirs$initial$ld_weights)
    whitened <- theirs$model$axes %*% cbind(pattern, theirs$pattern) / sqrt(1 + theirs$model$drift)
    expect_close(tcrossprod(whitened[, 1]), tcrossprod(whitened[, 2]), 0.125 / sqrt(12))
    # Conjugate gradients leave each allele about sqrt(1e-3) = 0.03 from the solution.
    solved <- ref_whitened(ref_complete(study$plain, theirs$model), theirs$model)
    expect_close(ref_whitened(data, theirs$model), solved, 0.1)
  })

  test_that(paste("the mixtures and their odds are the twin's, for", regime), {
    for (theirs in study[c("cline", "outlier")]) {
      mixture <- theirs$mixtures[[1]]
      test <- ref_genomic_control(theirs$tests[[1]], study$data, theirs$ld_weights, mixture$sides)
      # The package drops the lesser gamma if it is under exp(-12) = 6e-6 of the other.
      expect_close(ref_locus_posterior(mixture, test, study$data), theirs$loci[[1]][1:4], 1e-5)
      expect_close(shortfall(mixture, test, study$data, theirs$ld_weights), 0, margin)
    }
  })
}

test_that("a variable that follows the structure is corrected for bounded frequencies", {
  study <- studies$populations
  design <- ref_design(cbind(sort(rep_len(1:4, 14))))
  theirs <- package_stages(study$markers, design)
  data <- ref_complete(study$data, theirs$model)
  ours <- ref_score_clines(data, theirs$model, design, theirs$blends, theirs$learned)
  expect_close(ours$tests[[1]]$z, theirs$tests[[1]]$z, z_tolerance)
})

test_that("a learned response and the blocks of the clines are the twin's", {
  # Selection follows a variable that is known only with error, and ten loci tag one of the clines.
  study <- draw_related(24, 40, 400, 2.5)
  study$counts[51:60] <- withr::with_seed(2, {
    lapply(1:10, function(i) study$counts[[41]] + matrix(rbinom(48, 1, 0.5), 24))
  })
  markers <- markers_of(study$counts)
  x <- cbind(study$env[, "heat"] + withr::with_seed(2, rnorm(24, 0, 0.5)))
  design <- ref_design(x)
  theirs <- package_stages(markers, design)
  plain <- approximated(ref_data(ref_alleles(study$counts)))
  data <- ref_complete(plain, theirs$model)
  ours <- ref_score_clines(data, theirs$model, design, theirs$blends, theirs$learned)
  expect_length(theirs$learned[[1]], 24)
  expect_close(ours$tests[[1]]$z, theirs$tests[[1]]$z, z_tolerance)
  learned <- ref_learn_clines(ref_initial_fit(plain), design)$learned[[1]]
  expect_gt(cor(learned, theirs$learned[[1]]), 0.995)

  loci <- theirs$loci[[1]]
  notable <- which(loci$p <= 0.0125)
  response <- ref_response(design$variables[, 1], theirs$model, theirs$blends)
  response <- response / sqrt(1 + theirs$model$drift)
  seeds <- ref_blocks(data, theirs$model, loci$best[notable], abs(loci$z[notable]), response)
  leads <- as.data.frame(quietly(cline_scan(markers, c(x), threads = 1)))$block_cline[notable]
  expect_gte(max(table(seeds)), 8)
  expect_identical(match(leads, leads), match(seeds, seeds))
})

test_that("mixtures keep to the least power when clines are in uncommon alleles", {
  study <- draw_related(14, 60, 600, 2, middle = -3.5)
  theirs <- package_stages(markers_of(study$counts), ref_design(study$env[, 1, drop = FALSE]))
  data <- approximated(ref_data(ref_alleles(study$counts)))
  mixture <- theirs$mixtures[[1]]
  expect_close(mixture$power, ref_least_power(mixture$log_odds), 0.05)
  expect_close(shortfall(mixture, theirs$tests[[1]], data, theirs$ld_weights), 0, margin)
})

test_that("the mixtures are near the mode of the posterior without bins", {
  study <- studies$populations
  for (theirs in study[c("cline", "outlier")]) {
    miss <- shortfall(theirs$mixtures[[1]], theirs$tests[[1]], study$plain, theirs$ld_weights)
    expect_close(miss, 0, margin)
  }
})

test_that("the initial fit of a dense covariance is the twin's", {
  for (study in studies[c("populations", "few individuals")]) {
    ours <- ref_initial_fit(study$data)
    theirs <- study$cline$initial
    expect_lt(ref_change(ours$model, theirs$model), rounding)
    expect_close(ours$model$scale_shares, theirs$model$scale_shares, rounding)
    expect_close(ours$ld_weights, theirs$ld_weights, ld_tolerance)
  }
})

test_that("the initial fit of a low-rank covariance has the twin's structured axes", {
  study <- studies[["many individuals"]]
  ours <- ref_initial_fit(study$plain)$model
  theirs <- study$cline$initial$model
  expect_identical(ref_structured(ours), ref_structured(theirs))
  # Three rounds of the power method find axes that stand well out. The rest depend on its random
  # start, and move the LD weights. Sampling leaves a variance known to sqrt(2 / 600) = 6%.
  variances <- function(model) 1 + c(model$drift[ref_structured(model)], model$residual$drift)
  expect_close(log(variances(ours)[1:3]), log(variances(theirs)[1:3]), 0.06)
  expect_close(log(1 + ours$residual$chance), log(1 + theirs$residual$chance), 0.06)
})

test_that("the scores of pools and of genotype likelihoods are the twin's", {
  withr::local_seed(1)
  study <- draw_related(8, 20, 70, 1.5)
  study$counts <- Filter(function(own) ncol(own) == 2, study$counts)
  # Up to 24 counts each have their own interval. The package drops those under 1e-5 of the whole,
  # and stores likelihoods to 1 part in 8,000.
  expect_same_scores <- function(markers, alleles) {
    theirs <- package_stages(markers)
    data <- ref_complete(approximated(ref_data(alleles)), theirs$model)
    expect_close(data$fst, theirs$fst, 1e-4)
    expect_close(ref_outlier_test(data, theirs$model, theirs$pattern)$z, theirs$tests[[1]]$z, 0.005)
  }

  reads <- lapply(study$counts, function(own) {
    depth <- rpois(8, 1.5 * rowSums(own))
    first <- rbinom(8, depth, 0.01 + 0.98 * own[, 1] / 20)
    cbind(first, depth - first)
  })
  reads <- Filter(function(own) all(colSums(own) > 0), reads)
  pools <- new_pools(markers_of(reads), rep(20L, 8), 0.01)
  expect_same_scores(pools, lapply(ref_alleles(reads), ref_pool, 20, 0.01))

  # Three diploids a population, each with about three reads.
  frequencies <- sapply(study$counts, function(own) own[, 2] / 20)[rep(1:8, each = 3), ]
  draw_phreds <- function(frequency) {
    depth <- 1 + rpois(1, 2)
    shown <- c(0.05, 0.5, 0.95)
    seen <- rbinom(1, depth, shown[1 + rbinom(1, 2, 0.1 + 0.8 * frequency)])
    round(-10 * log10(dbinom(seen, depth, shown)))
  }
  phreds <- array(lapply(frequencies, draw_phreds), dim(frequencies))
  pop <- rep(letters[1:8], each = 3)
  markers <- quietly(read_markers(text_file(beagle_of(phreds)), pop = pop))
  allele <- function(i) {
    likelihoods <- lapply(unname(split(phreds[, i], pop)), combined_likelihoods)
    ref_likelihoods(list(locus = i, share = 1), likelihoods)
  }
  expect_same_scores(markers, lapply(seq_len(ncol(phreds)), allele))
})

# From end to end ----------------------------------------------------------------------------------

# Here the twin learns its own model, and fits its own mixtures. For populations it has none of the
# package's approximations. Among individuals it has them: a few rare alleles bound the spread, and
# the bins move their median by more than these tolerances allow.
learning_data <- function(study) if (study$data$regime == "populations") study$plain else study$data

# One standard error in a mixture moves a doubtful locus's log odds by about 0.5, and so its
# probability by 0.125. Far from 0, log odds hang on a gamma shape that a few loci hardly show, so
# they are compared up to 4.
expect_same_odds <- function(log_odds, probabilities) {
  expect_gt(sum(probabilities > 0.5), 10)
  expect_close(plogis(log_odds), probabilities, 0.125)
  held <- function(log_odds) pmin(pmax(log_odds, -4), 4)
  expect_close(held(log_odds), held(qlogis(probabilities)), 0.15, root_mean_square)
}

# The two loops can stop a round apart, and the initial fit takes a change of 0.02 in the covariance
# as none.
expect_same_model <- function(ours, theirs) expect_lt(ref_change(ours$model, theirs$model), 0.02)

# Each loop stops once its blends move by under 0.02.
expect_same_clines <- function(ours, theirs, scan) {
  expect_same_model(ours, theirs)
  expect_close(ours$blends, theirs$blends, 0.04)
  expect_same_odds(c(ours$log_odds), as.data.frame(scan)$prob_cline)
}

scan_quietly <- function(scan, ...) quietly(scan(..., threads = 1))

for (regime in c("populations", "few individuals")) {
  study <- studies[[regime]]

  test_that(paste("cline_scan() gives the twin's odds, for", regime), {
    ours <- ref_cline_scan(ref_initial_fit(learning_data(study)), study$design)
    scan <- scan_quietly(cline_scan, study$markers, study$env[1], covariates = study$env[2])
    expect_same_clines(ours, study$cline, scan)
  })

  test_that(paste("outlier_scan() gives the twin's odds, for", regime), {
    ours <- ref_outlier_scan(ref_initial_fit(learning_data(study)))
    expect_same_model(ours, study$outlier)
    scan <- scan_quietly(outlier_scan, study$markers)
    expect_same_odds(c(ours$log_odds), as.data.frame(scan)$prob_outlier)
  })
}

test_that("a joint cline_scan() gives the twin's odds", {
  study <- studies$populations
  # Variables must be alike to compete for the same loci.
  env <- transform(study$env, rain = heat + 0.4 * rain)
  design <- ref_design(as.matrix(env))
  ours <- ref_cline_scan(ref_initial_fit(learning_data(study)), design)
  scan <- scan_quietly(cline_scan, study$markers, env, joint = TRUE)
  expect_same_clines(ours, package_stages(study$markers, design), scan)
})

# The leading axes depend on a random start, so the twin takes the package's initial fit.
test_that("cline_scan() gives the twin's odds, for many individuals", {
  study <- studies[["many individuals"]]
  initial <- c(study$cline$initial, list(data = study$data))
  ours <- ref_cline_scan(initial, study$design)
  expect_close(unlist(ours$model$residual), unlist(study$cline$model$residual), 0.02)
  scan <- scan_quietly(cline_scan, study$markers, study$env[1], covariates = study$env[2])
  expect_same_clines(ours, study$cline, scan)
})
