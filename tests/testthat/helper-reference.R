# A plain, slow twin of cline_scan() and outlier_scan(), written from vignette("structure-model").
# Its sections and names are the vignette's, and so are its numbers. It is base R, and calls nothing
# of the package. Its data are small, so it has no subsample or stretches, and its individuals have
# called genotypes.

# Tools --------------------------------------------------------------------------------------------

ref_clamp <- function(x, least, most) pmin.int(pmax.int(x, least), most)

ref_norm <- function(x) sqrt(sum(x^2))

ref_proportions <- function(logs) exp(logs - max(logs)) / sum(exp(logs - max(logs)))

ref_log_sum <- function(a, b) pmax.int(a, b) + log1p(exp(-abs(a - b)))

# The member `name` of each of the lists `items`: a vector, or a matrix with a column for each.
ref_each <- function(items, name) sapply(items, `[[`, name)

# What the orthonormal columns of `units` leave of `x`.
ref_residual <- function(x, units) drop(x - units %*% crossprod(units, x))

# Gram and Schmidt's orthonormal columns, passing over those that add nothing.
ref_orthonormal <- function(columns) {
  fit <- qr(columns)
  qr.Q(fit)[, seq_len(fit$rank), drop = FALSE]
}

# Alleles ------------------------------------------------------------------------------------------

# The tested alleles of `loci`, a list of matrices of counts, populations by alleles.
ref_alleles <- function(loci) {
  of_locus <- function(counts, locus) {
    genes <- rowSums(counts)
    seen <- which(colSums(counts) > 0)
    if (length(seen) < 2 || sum(genes > 0) < 3) {
      return(NULL)
    }
    lapply(if (length(seen) == 2) seen[1] else seen, function(k) {
      share <- if (length(seen) == 2) 1 else 1 - sum(counts[, k]) / sum(counts)
      list(locus = locus, share = share, copies = counts[, k], genes = genes)
    })
  }
  do.call(c, Map(of_locus, loci, seq_along(loci)))
}

# An `allele` whose counts are reads, from pools of `size` genes.
ref_pool <- function(allele, size, error) {
  depth <- allele$genes
  shown <- error + (1 - 2 * error) * (0:size) / size
  allele$likelihoods <- Map(function(reads, all) dbinom(reads, all, shown), allele$copies, depth)
  frequency <- ref_clamp((allele$copies / pmax(depth, 1) - error) / (1 - 2 * error), 0, 1)
  allele$genes <- size * depth / (size + depth - 1)
  allele$copies <- allele$genes * frequency
  allele
}

# An `allele` whose samples have these `likelihoods`: for each, that of every count from 0.
ref_likelihoods <- function(allele, likelihoods) {
  equivalent_counts <- function(likelihood) {
    n <- length(likelihood) - 1
    mean <- weighted.mean(0:n + 1, likelihood) / (n + 2)
    square <- weighted.mean((0:n + 1) * (0:n + 2), likelihood) / ((n + 2) * (n + 3))
    ref_clamp(c(mean, 1 - mean) * (mean - square) / (square - mean^2) - 1, 0, n)
  }
  counts <- vapply(likelihoods, equivalent_counts, numeric(2))
  allele[c("copies", "genes", "likelihoods")] <- list(counts[1, ], colSums(counts), likelihoods)
  allele
}

# The `allele` with its samples' frequencies and weights, and its mean frequency.
ref_mean_frequency <- function(allele, fst) {
  weights <- allele$genes / (allele$genes * fst + 1 - fst)
  allele$weights <- weights / sum(weights)
  allele$frequencies <- ifelse(allele$genes > 0, allele$copies / allele$genes, 0)
  allele$p <- ref_clamp(sum(allele$weights * allele$frequencies), 1e-9, 1 - 1e-9)
  allele$heterozygosity <- 4 * allele$p * (1 - allele$p)
  allele
}

ref_moment_fst <- function(alleles) {
  fst <- 0.1
  for (round in 1:3) {
    excess <- room <- 0
    for (allele in lapply(alleles, ref_mean_frequency, fst)) {
      spread <- allele$p * (1 - allele$p)
      square <- (allele$frequencies - allele$p)^2 / (1 - allele$weights)
      excess <- excess + ifelse(allele$genes >= 1, square - spread / allele$genes, 0)
      room <- room + ifelse(allele$genes >= 1, spread - spread / allele$genes, 0)
    }
    fst <- ref_clamp(ifelse(room > 0, excess / room, 0), 0.001, 0.9)
  }
  fst
}

# Scores -------------------------------------------------------------------------------------------

# The chances of 0 to `n` copies.
ref_beta_binomial <- function(n, p, fst) {
  a <- (1 / fst - 1) * p
  b <- (1 / fst - 1) * (1 - p)
  exp(lchoose(n, 0:n) + lbeta(a + 0:n, b + n:0) - lbeta(a, b))
}

# The mean and mean square of a standard normal over the interval that each count stands for.
ref_normal_interval <- function(chances) {
  below <- c(0, cumsum(chances))
  above <- c(rev(cumsum(rev(chances))), 0)
  edges <- sign(above - below) * qnorm(pmax.int(pmin.int(below, above), 1e-300))
  list(mean = -diff(dnorm(edges)) / chances, square = 1 - diff(edges * dnorm(edges)) / chances)
}

# The score and sampling variance of a sample, given the `likelihood` of each count from 0.
ref_normal_score <- function(likelihood, p, fst) {
  n <- length(likelihood) - 1
  chances <- ref_beta_binomial(n, p, fst)
  interval <- ref_normal_interval(chances)
  posterior <- chances * likelihood / sum(chances * likelihood)
  mean <- sum(posterior * interval$mean)
  left <- ref_clamp(sum(posterior * interval$square) - mean^2, 0, 0.999)
  variance <- fst + (1 - fst) / n
  c(mean * sqrt(variance) / (1 - left), variance / (1 - left) - fst)
}

ref_linear_score <- function(frequency, genes, p, fst) {
  c((frequency - p) / sqrt(p * (1 - p)), (1 - fst) / genes)
}

# The `allele` with its `scores` and their `sampling` variances.
ref_scores <- function(allele, fst, regime) {
  allele <- ref_mean_frequency(allele, fst)
  of_sample <- function(j) {
    n <- allele$genes[j]
    if (n == 0) {
      c(0, 1e6)
    } else if (regime == "many individuals") {
      ref_linear_score(allele$frequencies[j], n, allele$p, fst[j])
    } else if (is.null(allele$likelihoods)) {
      ref_normal_score(0:n == allele$copies[j], allele$p, fst[j])
    } else {
      ref_normal_score(allele$likelihoods[[j]], allele$p, fst[j])
    }
  }
  both <- vapply(seq_along(fst), of_sample, numeric(2))
  c(allele, list(scores = both[1, ], sampling = both[2, ]))
}

ref_regime <- function(alleles) {
  if (max(ref_each(alleles, "genes")) > 2 || !is.null(alleles[[1]]$likelihoods)) {
    "populations"
  } else if (length(alleles[[1]]$genes) <= 100) {
    "few individuals"
  } else {
    "many individuals"
  }
}

# Everything that does not change while the model is learned. A test may put the package's
# approximations in place of the `solver` of completion, and of the mixture's `bin`, which is none.
ref_data <- function(alleles) {
  regime <- ref_regime(alleles)
  fst <- ref_moment_fst(alleles)
  alleles <- lapply(alleles, ref_scores, fst, regime)
  list(
    regime = regime,
    solver = solve,
    bin = function(test, heterozygosity, weights) c(test, list(heterozygosity = heterozygosity)),
    fst = fst,
    alleles = alleles,
    locus = ref_each(alleles, "locus"),
    share = ref_each(alleles, "share"),
    heterozygosity = ref_each(alleles, "heterozygosity")
  )
}

# The covariance -----------------------------------------------------------------------------------

# A model has the `noise` d of complete samples, the `axes` A, their `drift` lambda and the
# `scale_shares` pi. A low-rank one also has a `residual`: its `drift`, `total` and `chance` edge.

ref_complete_sample <- function(alleles) {
  sampling <- ref_each(alleles, "sampling")
  pmin(apply(sampling, 1, function(own) sort(own)[floor(0.1 * length(own)) + 1]), 4)
}

# Contrasts with independent sampling errors of variance 1, which span the columns of `patterns`.
ref_frame <- function(patterns, noise) {
  t(ref_orthonormal(cbind(1, patterns) / sqrt(noise))[, -1] / sqrt(noise))
}

ref_loadings <- function(model) model$noise * t(model$axes)

ref_residual_drift <- function(model) if (is.null(model$residual)) 0 else model$residual$drift

# The `model` on the eigenvectors of a `covariance` along its axes, from `count` effective alleles.
ref_axes <- function(model, covariance, count = Inf) {
  parts <- eigen(covariance, symmetric = TRUE)
  variances <- pmax(parts$values, 0.001)
  if (is.finite(count)) {
    variances <- ref_shrinkage(variances, count)
  }
  model$axes <- crossprod(parts$vectors, model$axes)
  model$drift <- pmax(variances - 1, 0.001)
  if (!is.null(model$residual)) {
    model$residual <- ref_residual_variance(model, variances, count)
  }
  model
}

ref_shrinkage <- function(variances, count) {
  size <- length(variances)
  ratio <- min(size / count, 2 / 3)
  width <- (ratio^2 / size)^0.35
  shrink <- function(own) {
    gap <- 1 - variances / own
    pull <- mean(gap / (gap^2 + width^2))
    crowding <- mean(width / (gap^2 + width^2))
    own / ((1 - ratio + ratio * pull)^2 + (ratio * crowding)^2)
  }
  falling <- -isoreg(-vapply(variances, shrink, 0))$yf
  falling * sum(variances) / sum(falling)
}

ref_residual_variance <- function(model, variances, count) {
  samples <- length(model$noise)
  total <- model$residual$total
  drift <- max((total - sum(variances)) / (samples - 1 - length(variances)) - 1, 0.001)
  list(drift = drift, total = total, chance = (1 + drift) * (1 + sqrt(samples / count))^2 - 1)
}

# The exact eigenvectors stand for the package's power method.
ref_leading_axes <- function(model, alleles, weights) {
  damped <- ref_each(alleles, "scores") * pmin(model$noise / ref_each(alleles, "sampling"), 1)
  scatter <- damped %*% (weights * t(damped)) / sum(weights)
  model$axes <- ref_frame(diag(length(model$noise)), model$noise)
  model$residual <- NULL
  model <- ref_axes(model, model$axes %*% scatter %*% t(model$axes))
  model$axes <- model$axes[1:40, ]
  model$residual <- list(total = sum(diag(scatter) / model$noise))
  ref_axes(model, model$axes %*% scatter %*% t(model$axes))
}

ref_added_axes <- function(model, variables) {
  model$axes <- ref_frame(cbind(ref_loadings(model), variables), model$noise)
  model$drift <- c(model$drift, rep(model$residual$drift, nrow(model$axes) - length(model$drift)))
  model
}

# The covariance of complete samples' scores about their mean, Omega + D.
ref_covariance <- function(model) {
  rest <- ref_residual_drift(model)
  loadings <- ref_loadings(model)
  centred <- diag(model$noise) - 1 / sum(1 / model$noise)
  (1 + rest) * centred + loadings %*% ((model$drift - rest) * t(loadings))
}

ref_precision <- function(model) {
  rest <- 1 / (1 + ref_residual_drift(model))
  centred <- diag(1 / model$noise) - tcrossprod(1 / model$noise) / sum(1 / model$noise)
  rest * centred + crossprod(model$axes, (1 / (1 + model$drift) - rest) * model$axes)
}

# Completion ---------------------------------------------------------------------------------------

# The `allele` with its `complete` scores, their `unknown` variances and its `information` fraction.
ref_completion <- function(allele, noise, precision, solver) {
  seen <- 1 / pmax.int(allele$sampling - noise, 1e-6 * noise)
  allele$complete <- solver(precision + diag(seen), seen * allele$scores)
  allele$unknown <- 1 / (diag(precision) + seen)
  allele$information <- max(1 - sum(diag(precision) * allele$unknown) / (length(noise) - 1), 0.02)
  allele
}

ref_complete <- function(data, model) {
  precision <- ref_precision(model)
  data$alleles <- lapply(data$alleles, ref_completion, model$noise, precision, data$solver)
  data$complete <- ref_each(data$alleles, "complete")
  data
}

# The alleles' coordinates on the axes, a column an allele.
ref_projection <- function(data, model) model$axes %*% data$complete

ref_whitened <- function(data, model) ref_projection(data, model) / sqrt(1 + model$drift)

# The information fraction of the score with these `weights` on the populations.
ref_score_information <- function(weights, unknown, precision) {
  lost <- sum(weights^2 * unknown)
  if (lost > 0.1) {
    step <- weights * unknown
    together <- sum(step * (precision %*% step)) - sum(diag(precision) * step^2)
    lost <- lost / (1 + max(together, 0) / lost)
  }
  max(1 - lost, 0.02)
}

ref_covariance_update <- function(model, data, weights) {
  coordinates <- ref_projection(data, model)
  unknown <- drop(ref_each(data$alleles, "unknown") %*% weights)
  scatter <- coordinates %*% (weights * t(coordinates)) + model$axes %*% (unknown * t(model$axes))
  ref_axes(model, scatter / sum(weights), sum(weights)^2 / sum(weights^2))
}

# Scales -------------------------------------------------------------------------------------------

ref_scales <- 2^(-3:16 / 2)

# Which axes have more drift than chance gives.
ref_structured <- function(model) {
  model$drift > if (is.null(model$residual)) 0 else model$residual$chance
}

ref_axis_variance <- function(scale, model) {
  rest <- ref_residual_drift(model)
  ifelse(ref_structured(model), 1 + rest + scale * (model$drift - rest), 1 + model$drift)
}

# The log-likelihoods, scales by alleles.
ref_scale_likelihood <- function(data, model) {
  variances <- sapply(ref_scales, ref_axis_variance, model)
  squares <- crossprod(1 / variances, ref_projection(data, model)^2)
  -(squares + outer(colSums(log(variances)), ref_each(data$alleles, "information"))) / 2
}

ref_scale_shares <- function(model, data, weights) {
  likelihood <- apply(ref_scale_likelihood(data, model), 2, ref_proportions)
  for (step in 1:25) {
    posterior <- proportions(likelihood * model$scale_shares, 2)
    model$scale_shares <- drop(posterior %*% weights + 1 / length(ref_scales)) / (sum(weights) + 1)
  }
  model
}

# The cline test -----------------------------------------------------------------------------------

# The matrices `variables` and `covariates`, a column each, as they are tested.
ref_design <- function(variables, covariates = NULL) {
  held <- ref_orthonormal(cbind(rep(1, nrow(variables)), covariates))
  list(
    variables = apply(scale(variables), 2, ref_residual, held),
    covariates = held[, -1, drop = FALSE]
  )
}

ref_response <- function(x, model, blend) {
  loadings <- ref_loadings(model)
  recent <- drop(model$axes %*% x)
  along <- drop(crossprod(loadings, x - mean(x)))
  if (is.null(model$residual)) {
    lasting <- model$drift * along
    size <- function(response) ref_norm(scale(loadings %*% response, scale = FALSE))
  } else {
    lasting <- (1 + model$drift) * along
    size <- function(response) ref_norm(response / sqrt(1 + model$drift))
  }
  (1 - blend) * recent / size(recent) + blend * lasting / size(lasting)
}

# The responses that a test of `x` needs, on the axes.
# The largest blend whose response stays like `x`.
ref_most_blend <- function(x, model) {
  least <- max(0.8, 7 / sqrt(7^2 + length(x) - 2))
  room <- function(blend) cor(x, ref_loadings(model) %*% ref_response(x, model, blend)) - least
  if (!is.null(model$residual) || room(1) >= 0) 1 else uniroot(room, 0:1, tol = 1e-12)$root
}

# `learned` has a value a population, or is NULL.
ref_responses <- function(x, covariates, model, blend, learned = NULL) {
  held <- function(blend) {
    vapply(asplit(covariates, 2), function(x) ref_response(c(x), model, blend), model$drift)
  }
  list(
    tested = ref_response(x, model, blend),
    fitted = ref_response(x, model, if (is.null(model$residual)) 0 else blend),
    learned = model$axes %*% matrix(as.double(learned), length(x)),
    held = held(0),
    lasting = held(1)
  )
}

# A whitened `response`, with less weight where the covariates' `lasting` responses could reach.
ref_selecting_covariates <- function(response, lasting, held) {
  beyond <- lasting - held %*% crossprod(held, lasting)
  noise <- 5 * t(t(beyond) / sqrt(colSums(lasting^2)))
  solve(diag(length(response)) + tcrossprod(noise), response)
}

# At one `scale`, the weights on the axes of the standard normal scores of the `responses`.
ref_contrasts <- function(scale, model, responses) {
  unit <- 1 / sqrt(ref_axis_variance(scale, model))
  held <- ref_orthonormal(unit * responses$held)
  fitted <- ref_residual(unit * responses$fitted, held)
  tested <- ref_residual(unit * responses$tested, held)
  tested <- ref_selecting_covariates(tested, unit * responses$lasting, held)
  known <- ref_orthonormal(unit * cbind(responses$held, responses$fitted))
  learned <- ref_orthonormal(ref_residual(unit * responses$learned, known))
  all <- cbind(responses$held, responses$fitted, responses$learned)
  list(
    held = unit * cbind(held, learned),
    fitted = unit * fitted / ref_norm(fitted),
    tested = unit * tested / ref_norm(tested),
    log_volume = log(det(crossprod(unit * all))) / 2
  )
}

# The chance of each scale (a row) for each allele, by what the variable and covariates leave.
ref_scale_posterior <- function(data, model, contrasts, information) {
  coordinates <- ref_projection(data, model)
  gain <- function(own) {
    held <- colSums(crossprod(own$held, coordinates)^2)
    (held + drop(own$fitted %*% coordinates)^2 / information) / 2 - own$log_volume
  }
  logs <- log(model$scale_shares) + ref_scale_likelihood(data, model) + t(sapply(contrasts, gain))
  apply(logs, 2, ref_proportions)
}

ref_averaged_score <- function(scores, posterior) {
  side <- if (sum(posterior * scores) < 0) -1 else 1
  -side * qnorm(max(sum(posterior * pnorm(-side * scores)), 1e-300))
}

# The weighted covariance of an allele's `values` with `x`.
ref_weighted_covariance <- function(allele, values, x) {
  sum(allele$weights * (x - sum(allele$weights * x)) * values)
}

# What the correction for bounded frequencies needs of `x`, whose score has these `weights`.
ref_bounds <- function(x, weights, model, fst) {
  precision <- 1 / (fst + model$noise)
  others <- length(x) - 1 - length(model$drift)
  variances <- 1 + c(model$drift, rep(ref_residual_drift(model), others))
  list(
    steepest = min(abs(outer(x, x, `-`)) %*% precision) / sum(precision),
    cap = 1 - sqrt(sum(variances^2)) / sum(variances),
    shared = max(1 - sum(weights^2 * diag(ref_covariance(model))), 0)
  )
}

ref_bounded_frequencies <- function(z, allele, x, bounds) {
  covariance <- ref_weighted_covariance(allele, allele$frequencies, x)
  steepness <- abs(covariance) / sqrt(allele$p * (1 - allele$p)) / bounds$steepest
  fixed <- sum(allele$weights[allele$frequencies %in% 0:1])
  z * (1 - bounds$shared * min(steepness, bounds$cap)^2)^(-(1 + fixed) / 4)
}

# Each allele's `z`, `information` fraction and expected `scale`. The `data` have been completed.
ref_cline_test <- function(data, model, x, covariates, blend, learned = NULL) {
  responses <- ref_responses(x, covariates, model, blend, learned)
  contrasts <- lapply(ref_scales, ref_contrasts, model, responses)
  usual <- contrasts[[which(ref_scales == 1)]]
  precision <- ref_precision(model)
  information_of <- function(contrast) {
    weights <- drop(contrast %*% model$axes)
    vapply(data$alleles, function(own) ref_score_information(weights, own$unknown, precision), 0)
  }
  information <- information_of(usual$tested)
  posterior <- ref_scale_posterior(data, model, contrasts, information_of(usual$fitted))
  scores <- crossprod(ref_each(contrasts, "tested"), ref_projection(data, model))
  cumulants <- if (data$regime != "populations") ref_cumulants(usual$tested, model)
  bounds <- ref_bounds(x, drop(usual$tested %*% model$axes), model, data$fst)
  of_allele <- function(i) {
    allele <- data$alleles[[i]]
    skew <- ref_skew(allele$p, information[i])
    z <- ref_averaged_score(scores[, i] / sqrt(information[i]), posterior[, i])
    z <- switch(
      data$regime,
      "populations" = z,
      "few individuals" = ref_heavy_tail_beyond_body(z, skew, cumulants),
      "many individuals" = ref_heavy_tail(z, skew, cumulants)
    )
    ref_bounded_frequencies(z, allele, x, bounds)
  }
  z <- vapply(seq_along(data$alleles), of_allele, 0)
  list(z = z, information = information, scale = drop(ref_scales %*% posterior))
}

# An allele's slope on `x`, and its standard error at the expected `scale`.
ref_slope <- function(allele, scale, x, model, fst) {
  leverage <- allele$weights * (x - sum(allele$weights * x)) / ref_weighted_covariance(allele, x, x)
  sampling <- sum((leverage^2 * (1 - fst) / allele$genes)[allele$genes > 0])
  drift <- sum((leverage %*% ref_loadings(model))^2 * (ref_axis_variance(scale, model) - 1))
  c(sum(leverage * allele$frequencies), sqrt(allele$p * (1 - allele$p) * (sampling + drift)))
}

# Individuals --------------------------------------------------------------------------------------

ref_skew <- function(p, information) (1 - 2 * p) / sqrt(p * (1 - p) * information)

# The cumulant generating function of the score with this `contrast`, on a grid to either side of 0.
ref_cumulants <- function(contrast, model) {
  drift <- drop(ref_loadings(model) %*% (model$drift * contrast))
  sampling <- drop(ref_loadings(model) %*% contrast)
  variance <- drop(contrast %*% model$axes) * (drift + sampling)
  kept <- variance > 1e-12
  jump <- (drift + sampling)[kept]
  drifted <- jump * ref_clamp(abs(drift) / (abs(drift) + abs(sampling)), 0.001, 0.999)[kept]
  sampled <- jump - drifted
  at <- function(theta) {
    inner <- 1 - drifted * expm1(sampled * theta) / sampled
    if (any(inner <= 0)) {
      return(Inf)
    }
    weighted.mean((-log(inner) / drifted - theta) / jump, variance[kept])
  }
  grid <- 0.02 * 1.1^(0:59) / max(abs(jump))
  list(grid = grid, rising = vapply(grid, at, 0), falling = vapply(-grid, at, 0))
}

ref_heavy_tail <- function(z, skew, cumulants) {
  reach <- abs(z * skew)
  if (reach < cumulants$grid[1]) {
    return(z)
  }
  rate <- max(reach * cumulants$grid - cumulants[[if (z * skew > 0) "rising" else "falling"]], 0)
  z * min(sqrt(2 * rate) / reach, 1)
}

ref_heavy_tail_beyond_body <- function(z, skew, cumulants) {
  if (abs(z) <= 2) {
    return(z)
  }
  edge <- 2 * sign(z)
  edge + ref_heavy_tail(z, skew, cumulants) - ref_heavy_tail(edge, skew, cumulants)
}

# The places of the alleles, by rising heterozygosity.
ref_by_frequency <- function(data) order(round(data$heterozygosity * 1e9))

# The winsorised log spread of the scores `z`.
ref_class_level <- function(z, weights) {
  spread <- Inf
  for (step in 1:8) {
    spread <- sqrt(weighted.mean(pmin(abs(z), 2.5 * spread)^2, weights))
  }
  list(log_spread = log(spread), error = 1 / (2 * sum(weights)))
}

ref_pooled_spreads <- function(log_spreads, errors) {
  real <- max(var(log_spreads) - mean(errors), 0)
  mean(log_spreads) + (log_spreads - mean(log_spreads)) * real / (real + errors)
}

# `sides` is 2 for the cline test, and 1 for the outlier test.
ref_genomic_control <- function(test, data, weights, sides) {
  common <- intersect(ref_by_frequency(data), which(data$heterozygosity >= 4 * 0.05 * 0.95))
  count <- min(length(common) %/% 250, 16)
  if (data$regime != "many individuals" || sides == 1 || count < 2) {
    return(test)
  }
  classes <- split(common, ceiling(seq_along(common) / ceiling(length(common) / count)))
  levels <- lapply(classes, function(i) ref_class_level(test$z[i], weights[i]))
  knots <- vapply(classes, function(i) weighted.mean(data$heterozygosity[i], weights[i]), 0)
  log_spreads <- ref_pooled_spreads(ref_each(levels, "log_spread"), ref_each(levels, "error"))
  test$z <- test$z / exp(approx(knots, log_spreads, data$heterozygosity, rule = 2)$y)
  test
}

# The outlier test ---------------------------------------------------------------------------------

ref_axis_weights <- function(model) {
  weights <- replace(ref_structured(model), 1, TRUE) * model$drift / (1 + model$drift)
  weights / mean(weights)
}

# The share that its deviance is of the sum of squares of an allele with these `scores`.
ref_deviance_share <- function(scores, p) {
  f <- ref_clamp(p + scores * sqrt(p * (1 - p)), 1e-9, 1 - 1e-9)
  divergence <- function(a, b) a * log(a / b) + (1 - a) * log((1 - a) / (1 - b))
  squares <- (f - p)^2 / (2 * p * (1 - p))
  sum(pmin(divergence(f, p), divergence(p, f), squares)) / sum(squares)
}

# The `ratios`, lightened where they are over a standard `deviation` above 1.
ref_heavy_sums <- function(ratios, deviation, data, model) {
  scores <- ref_loadings(model) %*% ((ref_axis_weights(model) > 0) * ref_projection(data, model))
  shares <- mapply(ref_deviance_share, asplit(scores, 2), ref_each(data$alleles, "p"))
  ratios - (1 - shares) * pmax(ratios - 1 - deviation, 0)
}

ref_inflation <- function(ratios, deviation, information, data, weights) {
  terms <- cbind(1, data$heterozygosity, data$heterozygosity^2, information)
  excess <- pmin(ratios - 1, 4 * deviation)
  fit <- solve(crossprod(terms, weights * terms) + diag(4), crossprod(terms, weights * excess))
  1 + pmax(drop(terms %*% fit), 0)
}

# The normal scores of sums of squares with these `weights`, from the package's table of tilts.
ref_saddlepoint <- function(ratios, weights, information) {
  at <- function(tilt) {
    tilted <- weights / (1 - 2 * tilt * weights)
    root <- sign(tilt) * sqrt(2 * tilt * sum(tilted) + sum(log(1 - 2 * tilt * weights)))
    c(sqrt(sum(tilted) / sum(weights)), root, log(tilt * sqrt(2 * sum(tilted^2)) / root) / root)
  }
  table <- vapply((1 - exp(-0.04 * (-150:149 + 0.5))) / (2 * max(weights)), at, numeric(3))
  freedom <- pmax(information, sum(weights^2) / sum(weights)^2)
  size <- sqrt(1 + (ratios - 1) * information / freedom)
  low <- findInterval(size, table[1, ], all.inside = TRUE)
  share <- (size - table[1, low]) / diff(table[1, ])[low]
  between <- function(row) table[row, low] + share * diff(table[row, ])[low]
  between(2) * sqrt(freedom) + pmax(between(3), 0) / sqrt(freedom)
}

# `pattern` has a value a population, and is all 0 if the outliers share none. Only many individuals
# need `ld_weights`.
ref_outlier_test <- function(data, model, pattern = 0 * model$noise, ld_weights = NULL) {
  whitening <- model$axes / sqrt(1 + model$drift)
  form <- diag(ref_axis_weights(model)) + tcrossprod(whitening %*% pattern)
  weights <- eigen(form, symmetric = TRUE)$values
  lost <- colSums(whitening * (form %*% whitening)) %*% ref_each(data$alleles, "unknown")
  information <- pmax(1 - drop(lost) / sum(weights), 0.02)
  whitened <- ref_whitened(data, model)
  ratios <- colSums(whitened * (form %*% whitened)) / (information * sum(weights))
  if (data$regime == "many individuals") {
    deviation <- sqrt(2 * sum(weights^2)) / sum(weights)
    ratios <- ref_heavy_sums(ratios, deviation, data, model)
    ratios <- ratios / ref_inflation(ratios, deviation, information, data, ld_weights)
  }
  list(z = ref_saddlepoint(ratios, weights, information), information = information)
}

# The populations' values for directions on the whitened axes.
ref_pattern <- function(directions, model) {
  ref_loadings(model) %*% (sqrt(1 + model$drift) * directions)
}

ref_shared_pattern <- function(data, model, ld_weights) {
  test <- ref_outlier_test(data, model, ld_weights = ld_weights)
  log_odds <- ref_log_odds(ref_fit_mixture(test, data, ld_weights, 1), test, data)
  weights <- ld_weights * pmax(2 * plogis(log_odds) - 1, 0)
  whitened <- ref_whitened(data, model)
  parts <- eigen(whitened %*% (weights / colSums(whitened^2) * t(whitened)), symmetric = TRUE)
  is_clear <- parts$values[1] > 2 * (1 + sqrt(sum(weights) / nrow(whitened)))^2
  is_clear * drop(ref_pattern(parts$vectors[, 1], model))
}

# The mixture --------------------------------------------------------------------------------------

# A mixture has its `sides`, `log_odds` a, `power` b, `shift` mu, gamma `shape` kappa, `centre` and
# `spread`.

ref_log_prior_odds <- function(mixture, data) {
  mixture$log_odds + mixture$power * log(data$heterozygosity)
}

ref_standardised <- function(mixture, test) {
  ((if (mixture$sides == 2) abs(test$z) else test$z) - mixture$centre) / mixture$spread
}

# The factor by which a selected allele's expected score falls short of the shift.
ref_attenuation <- function(test, data) {
  sqrt(test$information * if (data$regime == "many individuals") 1 else data$heterozygosity)
}

ref_log_gamma <- function(u, mean, shape) {
  shape <- 1 + 1 / (1 / shape + 1 / (4 * mean^2))
  shape * log(shape * u / mean) - shape * u / mean - log(u) - lgamma(shape)
}

ref_log_bayes_factor <- function(mixture, test, data) {
  u <- pmax.int(ref_standardised(mixture, test), 0.001)
  attenuation <- ref_attenuation(test, data)
  learned <- log(0.95) + ref_log_gamma(u, mixture$shift * attenuation, mixture$shape)
  broad <- log(0.05) + ref_log_gamma(u, 3 * attenuation, 8)
  ref_log_sum(learned, broad) - log(mixture$sides) - dnorm(u, log = TRUE)
}

ref_log_odds <- function(mixture, test, data) {
  ref_log_prior_odds(mixture, data) + ref_log_bayes_factor(mixture, test, data)
}

# The `weights`, with 0 for the alleles that are too rare to shape the mixture.
ref_without_rare <- function(weights, data) {
  middle <- sort(data$heterozygosity)[length(weights) %/% 2 + 1]
  weights * (data$heterozygosity >= min(4 * 0.05 * 0.95, middle))
}

ref_least_shift <- function(log_odds) sqrt(-2 * plogis(log_odds, log.p = TRUE))

ref_least_power <- function(log_odds) max((log(0.01) - log_odds) / log(4 * 0.05 * 0.95), 0)

# Each distinct value stands at the middle of its weight.
ref_quantile <- function(x, weights, share) {
  counts <- weights > 1e-9
  masses <- rowsum(weights[counts], x[counts])
  places <- cumsum(masses) - masses / 2
  approx(places, sort(unique(x[counts])), share * sum(masses), rule = 2, ties = "ordered")$y
}

ref_least_spread <- function(z, data, weights, sides) {
  if (sides == 1) {
    return(exp(-0.04))
  }
  rarer <- weights * (1 - data$heterozygosity)
  spread <- min(sqrt(weighted.mean(z^2, rarer)), ref_quantile(abs(z), rarer, 0.5) / qnorm(0.75))
  max(spread * exp(-sqrt(sum(rarer^2) / 2) / sum(rarer)), 0.05)
}

ref_log_prior <- function(mixture) {
  excess <- mixture$shift - ref_least_shift(mixture$log_odds)
  squares <- ((mixture$power - 3) / 2)^2 + log(excess)^2 + log(mixture$shape / 16)^2
  10 * plogis(-mixture$log_odds, log.p = TRUE) - squares / 2
}

ref_log_posterior <- function(mixture, test, data, weights) {
  neutral <- dnorm(ref_standardised(mixture, test), log = TRUE) - log(mixture$spread)
  prior <- ref_log_prior_odds(mixture, data)
  posterior <- prior + ref_log_bayes_factor(mixture, test, data)
  terms <- neutral + ref_log_sum(0, posterior) - ref_log_sum(0, prior)
  sum(weights * terms) + ref_log_prior(mixture)
}

# The posterior mode, with its `gain` over the best single normal distribution.
ref_fit_mixture <- function(test, data, weights, sides) {
  weights <- ref_without_rare(weights, data)
  test$z <- if (sides == 2) abs(test$z) else test$z
  test <- data$bin(test, data$heterozygosity, weights)
  least <- log(ref_least_spread(test$z, data, weights, sides))
  data$heterozygosity <- test$heterozygosity
  mixture_at <- function(point) {
    list(
      sides = sides,
      log_odds = point[1],
      power = ref_least_power(point[1]) + point[2],
      shift = ref_least_shift(point[1]) + exp(point[3]),
      shape = exp(point[4]),
      spread = exp(point[5]),
      centre = if (sides == 1) point[6] else 0
    )
  }
  search <- function(log_odds) {
    free <- seq_len(7 - sides)
    nlminb(
      c(log_odds, 3 - ref_least_power(log_odds), 0, log(16), least + 0.05, max(median(test$z), 0))[
        free
      ],
      function(point) -ref_log_posterior(mixture_at(point), test, data, weights),
      scale = c(1, 1, 1, 1, 10, 10)[free],
      control = list(rel.tol = 1e-7),
      lower = c(-16, 0, -5, 1, least, 0)[free],
      upper = c(0, 50, 4, 6, 4, Inf)[free]
    )
  }
  peaks <- lapply(c(-5, -1.5), search)
  best <- peaks[[which.min(ref_each(peaks, "objective"))]]
  gaps <- test$z - if (sides == 1) weighted.mean(test$z, weights) else 0
  normal <- sum(weights * dnorm(gaps, 0, sqrt(weighted.mean(gaps^2, weights)), log = TRUE))
  c(mixture_at(best$par), gain = -best$objective - normal)
}

# LD weights ---------------------------------------------------------------------------------------

# The copies of each allele among its neighbours, from their squared correlations `r2` in order.
ref_copies <- function(r2, freedom, rule) {
  threshold <- max(qbeta(1 - 0.1 / 500, 1 / 2, (freedom - 1) / 2), if (rule == "tight") 0.5)
  sd <- sqrt(2 * (freedom - 1) / (freedom + 2)) / freedom
  of_allele <- function(i) {
    own <- r2[setdiff(max(i - 250, 1):min(i + 250, nrow(r2)), i), i]
    chance <- length(own) / freedom + qnorm(1 - 0.1 / 500) * sd * sqrt(length(own))
    max(sum(own[own > threshold]), if (rule == "faint") sum(own) - chance)
  }
  vapply(seq_len(nrow(r2)), of_allele, 0)
}

# Each allele's share over its copies. What lies along the `tested` responses is no sign of linkage.
ref_ld_weights <- function(data, model, rule, tested = matrix(0, length(model$drift), 0)) {
  tested <- ref_orthonormal(tested / sqrt(1 + model$drift))
  patterns <- ref_residual(ref_whitened(data, model), tested)
  r2 <- cov2cor(crossprod(patterns))^2
  freedom <- nrow(patterns) - ncol(tested)
  ranked <- ref_by_frequency(data)
  by_frequency <- ref_copies(r2[ranked, ranked], freedom, rule)[order(ranked)]
  data$share / (1 + pmax(ref_copies(r2, freedom, rule), by_frequency))
}

# Linked blocks ------------------------------------------------------------------------------------

# The chance that an unlinked allele is as like a block as each column of `patterns`; 1 if it is not
# alike enough, or scatters too much. `total` is the sum of the block's number of `members`.
ref_block_chances <- function(patterns, information, total, members, response, least) {
  beyond <- ref_residual(cbind(total, patterns), ref_orthonormal(cbind(response)))
  r2 <- cov2cor(crossprod(beyond))[1, -1]^2
  part <- drop(total %*% patterns)^2 / sum(total^2)
  scatter <- (colSums(patterns^2) - part) / (1 + part * members / sum(total^2))
  chance <- pbeta(r2, 1 / 2, (length(total) - 2) / 2, lower.tail = FALSE)
  ifelse(r2 > least & scatter < 0.75 * information * (length(total) - 1), chance, 1)
}

# For each of the alleles `rows` of `data`, the one that its block grew from.
ref_blocks <- function(data, model, rows, sizes, response) {
  patterns <- ref_whitened(data, model)[, rows, drop = FALSE]
  information <- ref_each(data$alleles, "information")[rows]
  places <- data$locus[rows]
  seeds <- rep(NA, length(rows))
  ranked <- order(-round(sizes, 6))
  for (seed in ranked) {
    if (!is.na(seeds[seed])) {
      next
    }
    seeds[seed] <- seed
    total <- patterns[, seed]
    join <- function(is_tried, least, rate) {
      free <- which(is.na(seeds) & is_tried)
      own <- patterns[, free, drop = FALSE]
      chances <- ref_block_chances(
        own,
        information[free],
        total,
        sum(seeds %in% seed),
        response,
        least
      )
      joined <- free[p.adjust(chances, "BH") <= rate]
      for (i in joined) {
        total <<- total + sign(sum(total * patterns[, i])) * patterns[, i]
      }
      seeds[joined] <<- seed
      length(joined) > 0
    }
    for (round in 1:16) {
      span <- range(places[seeds %in% seed])
      if (!join(abs(places - mean(span)) <= 250 + diff(span), 0.25, 0.01)) break
    }
    if (seed %in% head(ranked, 100)) join(TRUE, 0.8, 0.001)
  }
  seeds
}

# The response that the clines with these `chances` share, or NULL if it is the fitted one.
ref_learned_response <- function(data, model, x, blend, z, chances) {
  clear <- which(chances > 0.8)
  if (length(clear) == 0) {
    return(NULL)
  }
  responses <- ref_responses(x, matrix(0, length(x), 0), model, blend)
  whiten <- function(response) ref_orthonormal(cbind(response / sqrt(1 + model$drift)))
  fitted <- whiten(responses$fitted)
  blocks <- ref_blocks(data, model, clear, abs(z[clear]), whiten(responses$tested))
  units <- t(ref_whitened(data, model)[, clear, drop = FALSE])
  weights <- data$share[clear] * (chances[clear] - 0.8) / 0.2 / tabulate(blocks)[blocks]
  votes <- t(rowsum(
    weights * sign(drop(units %*% fitted)) * units / sqrt(rowSums(units^2)),
    blocks
  ))
  misfits <- cbind(ref_residual(votes, fitted))
  least <- (1 + 3 * sqrt(2 / (nrow(votes) - 1))) * sum(misfits^2)
  if (sum(rowSums(misfits)^2) > least) drop(ref_pattern(rowSums(votes), model))
}

# Learning -----------------------------------------------------------------------------------------

# A state is the `model`, and the `data` as completed under it.
ref_refit <- function(state, weights) {
  state$model <- ref_covariance_update(state$model, state$data, weights)
  if (is.null(state$model$residual)) {
    state$data <- ref_complete(state$data, state$model)
  }
  state
}

# The root mean square change in the covariance of the `old` whitened axes.
ref_change <- function(old, new) {
  whiten <- old$axes / sqrt(1 + old$drift)
  gaps <- whiten %*% ref_covariance(new) %*% t(whiten) - diag(nrow(whiten))
  ref_norm(gaps) / sqrt(nrow(whiten))
}

# The state before any locus is set aside, with the alleles' `ld_weights`.
ref_initial_fit <- function(data) {
  noise <- ref_complete_sample(data$alleles)
  model <- list(noise = noise, scale_shares = pmin(ref_scales, 1 / ref_scales)^2)
  weights <- data$share
  if (data$regime == "many individuals") {
    model <- ref_leading_axes(model, data$alleles, weights)
    weights <- ref_ld_weights(ref_complete(data, model), model, "close")
    model <- ref_leading_axes(model, data$alleles, weights)
  } else {
    model$axes <- ref_frame(diag(length(noise)), noise)
    model <- ref_axes(model, model$axes %*% ((data$fst + noise) * t(model$axes)))
  }
  state <- list(model = model, data = ref_complete(data, model))
  for (round in 1:60) {
    old <- state$model
    state <- ref_refit(state, weights)
    if (ref_change(old, state$model) < 0.02) break
  }
  state$model <- ref_scale_shares(state$model, state$data, weights)
  is_dense <- is.null(model$residual)
  state$ld_weights <- if (is_dense) ref_ld_weights(state$data, state$model, "close") else weights
  state
}

# From the `odds` of each explanation (a column), each allele's chance of being neutral or `own`.
ref_responsibility <- function(odds, own = 0) {
  (1 + rowSums(odds[, own, drop = FALSE])) / (1 + rowSums(odds))
}

ref_odds <- function(mixture, test, data) exp(pmin(ref_log_odds(mixture, test, data), 700))

# An `iteration`, which starts as its `value` alone, one step nearer to the `target`.
ref_damped_step <- function(iteration, target) {
  gap <- target - iteration$value
  step <- min(iteration$step, 1)
  if (sum(gap * iteration$gap) < -sum(iteration$gap^2) / 4) {
    step <- step / 2
  }
  list(value = iteration$value + step * gap, gap = gap, step = step, moved = step * sum(abs(gap)))
}

# `judge` gives the state with how far each allele is `neutral`, and whether the rest has `settled`.
ref_learn <- function(state, base, judge) {
  neutral <- list(value = 1)
  for (round in 1:60) {
    state$round <- round
    state <- judge(state)
    neutral <- ref_damped_step(neutral, state$neutral)
    if (state$settled && neutral$moved < 0.01 * max(sum(1 - state$neutral), 10)) {
      break
    }
    state <- ref_refit(state, base * neutral$value)
    state$model <- ref_scale_shares(state$model, state$data, base * neutral$value)
  }
  state
}

# The posterior mean of the blend, from the `gains` of the mixtures at the five `blends`.
ref_blend <- function(gains, blends) sum(blends * ref_proportions(gains - 16 * (blends - 0.75)^2))

ref_judge_clines <- function(state, design) {
  data <- state$data
  before <- state$odds
  z <- list()
  for (k in seq_along(state$blends)) {
    x <- design$variables[, k]
    weights <- state$ld_weights * ref_responsibility(before, k)
    blends <- pmin(c(0:4 / 4, state$blends[[k]]$value), ref_most_blend(x, state$model))
    tests <- lapply(unique(blends), function(blend) {
      test <- ref_cline_test(data, state$model, x, design$covariates, blend, state$learned[[k]])
      ref_genomic_control(test, data, state$ld_weights, 2)
    })
    mixtures <- lapply(tests, ref_fit_mixture, data, weights, 2)
    own <- match(blends, unique(blends))
    state$odds[, k] <- ref_odds(mixtures[[own[6]]], tests[[own[6]]], data)
    state$tested[k] <- blends[6]
    z[[k]] <- tests[[own[6]]]$z
    target <- ref_blend(ref_each(mixtures, "gain")[own[1:5]], 0:4 / 4)
    state$blends[[k]] <- ref_damped_step(state$blends[[k]], target)
  }
  chances <- state$odds / (1 + rowSums(state$odds))
  state$learned <- lapply(seq_along(z), function(k) {
    x <- design$variables[, k]
    ref_learned_response(data, state$model, x, state$tested[k], z[[k]], chances[, k])
  })
  state$neutral <- ref_responsibility(state$odds)
  state$settled <- all(ref_each(state$blends, "moved") < 0.02)
  state
}

ref_learn_clines <- function(state, design) {
  base <- state$ld_weights
  if (!is.null(state$model$residual)) {
    state$model <- ref_added_axes(state$model, cbind(design$covariates, design$variables))
    state$data <- ref_complete(state$data, state$model)
    state <- ref_refit(state, base)
  }
  state$blends <- rep(list(list(value = 0.75)), ncol(design$variables))
  state$odds <- matrix(0, length(base), ncol(design$variables))
  ref_learn(state, base, function(state) ref_judge_clines(state, design))
}

# The two main axes and the two directions with the heaviest tails, a column each.
ref_suspects <- function(data, model) {
  whitened <- ref_whitened(data, model)
  heavy <- eigen(whitened %*% (colSums(whitened^2) * t(whitened)), symmetric = TRUE)$vectors
  cbind(ref_loadings(model)[, 1:2], ref_pattern(heavy[, 1:2], model))
}

ref_judge_outliers <- function(state, suspects) {
  data <- state$data
  variances <- 1 + state$model$drift
  has_room <- length(variances) >= 12 && sum(variances)^2 / sum(variances^2) >= 6
  if (state$round %in% 2:4 && is.null(state$model$residual) && has_room) {
    state$ld_weights <- ref_ld_weights(data, state$model, "faint")
  }
  as_cline <- function(x) ref_cline_test(data, state$model, x, suspects[, 0], 0)
  outliers <- ref_outlier_test(data, state$model, ld_weights = state$ld_weights)
  tests <- c(apply(suspects, 2, as_cline), list(outliers))
  before <- state$odds
  for (k in seq_along(tests)) {
    sides <- if (k < length(tests)) 2 else 1
    test <- ref_genomic_control(tests[[k]], data, state$ld_weights, sides)
    mixture <- ref_fit_mixture(test, data, state$ld_weights * ref_responsibility(before, k), sides)
    state$odds[, k] <- ref_odds(mixture, test, data)
  }
  is_kept <- data$regime == "many individuals" & data$heterozygosity < 0.5
  state$neutral <- pmax(ref_responsibility(state$odds), is_kept) * state$ld_weights / data$share
  state$settled <- TRUE
  state
}

ref_learn_outliers <- function(state) {
  suspects <- ref_suspects(state$data, state$model)
  state$odds <- matrix(0, length(state$data$share), ncol(suspects) + 1)
  ref_learn(state, state$data$share, function(state) ref_judge_outliers(state, suspects))
}

# From alleles to loci -----------------------------------------------------------------------------

# Each locus's `log_odds`, `log_factor` and `p`, and its best allele's `z`.
ref_locus_posterior <- function(mixture, test, data) {
  over_locus <- function(values, summarise) as.vector(tapply(values, data$locus, summarise))
  log_total <- function(logs) over_locus(logs, function(own) Reduce(ref_log_sum, own))
  log_prior <- log(data$share) + ref_log_prior_odds(mixture, data)
  log_odds <- log_prior + ref_log_bayes_factor(mixture, test, data)
  p <- pmin(mixture$sides * pnorm(-ref_standardised(mixture, test)), 1)
  best <- over_locus(seq_along(p), function(own) own[which.max(log_odds[own])])
  data.frame(
    log_odds = log_total(log_odds),
    log_factor = log_total(log_odds) - log_total(log_prior),
    p = over_locus(p, function(own) -expm1(length(own) * log1p(-min(own)))),
    z = (test$z[best] - mixture$centre) / mixture$spread
  )
}

# The mixtures of the competing `tests`, each fitted to what the others leave.
ref_competing_mixtures <- function(tests, data, ld_weights, sides) {
  open <- matrix(1, length(ld_weights), length(tests))
  for (round in 1:60) {
    fit <- function(k) ref_fit_mixture(tests[[k]], data, ld_weights * open[, k], sides)
    mixtures <- lapply(seq_along(tests), fit)
    odds <- mapply(ref_odds, mixtures, tests, MoreArgs = list(data))
    before <- open
    open <- sapply(seq_along(tests), ref_responsibility, odds = odds)
    selected <- sum(1 - ref_responsibility(odds))
    if (all(colSums(abs(open - before)) < 0.01 * max(selected, 10))) break
  }
  mixtures
}

# The loci's log odds of each variable (a column) against neutrality and the other variables.
ref_joint_log_odds <- function(log_odds) {
  against_rivals <- function(k) {
    log_odds[, k] - Reduce(ref_log_sum, asplit(log_odds[, -k, drop = FALSE], 2), 0)
  }
  sapply(seq_len(ncol(log_odds)), against_rivals)
}

# The scans ----------------------------------------------------------------------------------------

# Each variable's `tests` under a learned `model`, and the `ld_weights` of the last fit.
ref_score_clines <- function(data, model, design, blends, learned) {
  variables <- as.data.frame(design$variables)
  test <- function(x, ...) ref_cline_test(data, model, x, design$covariates, ...)
  tested <- mapply(ref_response, variables, list(model), blends)
  list(
    tests = unname(Map(test, variables, blends, learned)),
    ld_weights = ref_ld_weights(data, model, "tight", tested)
  )
}

ref_score_outliers <- function(data, model, pattern, initial) {
  test <- ref_outlier_test(data, model, pattern, initial$ld_weights)
  list(tests = list(test), ld_weights = ref_ld_weights(data, model, "close"))
}

# The loci's log odds, a column a test, from what one of the two functions above has `scored`.
ref_judge <- function(scored, data, sides) {
  tests <- lapply(scored$tests, ref_genomic_control, data, scored$ld_weights, sides)
  mixtures <- ref_competing_mixtures(tests, data, scored$ld_weights, sides)
  loci <- Map(ref_locus_posterior, mixtures, tests, list(data))
  ref_joint_log_odds(ref_each(loci, "log_odds"))
}

# Both scans start from the result of `ref_initial_fit()`.
ref_cline_scan <- function(initial, design) {
  state <- ref_learn_clines(initial, design)
  data <- ref_complete(state$data, state$model)
  scored <- ref_score_clines(data, state$model, design, state$tested, state$learned)
  list(model = state$model, blends = state$tested, log_odds = ref_judge(scored, data, 2))
}

ref_outlier_scan <- function(initial) {
  state <- ref_learn_outliers(initial)
  data <- ref_complete(state$data, state$model)
  pattern <- ref_shared_pattern(data, state$model, initial$ld_weights)
  log_odds <- ref_judge(ref_score_outliers(data, state$model, pattern, initial), data, 1)
  list(model = state$model, pattern = pattern, log_odds = log_odds)
}
