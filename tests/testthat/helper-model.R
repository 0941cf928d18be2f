# Data drawn from the model, and its posterior by brute force. Nothing here uses the package's
# engines.

quietly <- function(code) suppressMessages(code)

# Markers from matrices, populations by loci, of the first allele's counts and of the sample sizes.
snp_markers <- function(first, genes) {
  counts <- matrix(as.integer(rbind(first, genes - first)), nrow(first))
  new_markers(counts, rep(2L, ncol(first)))
}

as_distances <- function(distances) env_differentiation(distances, reference = 0, scale = FALSE)

# Latent frequencies `p`, populations by loci, with each locus's true `model`.
draw_frequencies <- function(loci, beta, distances, prior = scan_prior()) {
  model <- sample(3, loci, replace = TRUE, prob = model_priors(prior))
  eta <- beta +
    outer(distances, (model == 2) * runif(loci, 0, prior$g_max)) +
    rep((model == 3) * rnorm(loci, prior$alpha_mean), each = length(beta))
  f <- rep(runif(loci), each = length(beta))
  theta <- exp(-eta)
  p <- ifelse(theta < 1e-4, runif(length(f)) < f, rbeta(length(f), theta * f, theta * (1 - f)))
  list(p = matrix(p, length(beta)), model = model)
}

draw_snps <- function(loci, beta, distances, genes = 30, prior = scan_prior()) {
  drawn <- draw_frequencies(loci, beta, distances, prior)
  genes <- matrix(genes, length(beta), loci)
  first <- matrix(rbinom(length(genes), genes, drawn$p), length(beta))
  list(
    markers = snp_markers(first, genes),
    env = if (any(distances > 0)) as_distances(distances),
    model = drawn$model
  )
}

# Markers with the given numbers of `alleles`.
draw_alleles <- function(alleles, beta, distances, prior = scan_prior(0), genes = 30) {
  locus <- function(count) {
    model <- sample(3, 1, prob = model_priors(prior))
    effects <- c(runif(1, 0, prior$g_max), rnorm(1, prior$alpha_mean)) * (model == 2:3)
    f <- proportions(rexp(count))
    sample_of <- function(eta) rmultinom(1, genes, rgamma(count, exp(-eta) * f))
    t(sapply(beta + effects[1] * distances + effects[2], sample_of))
  }
  new_markers(do.call(cbind, lapply(alleles, locus)), as.integer(alleles))
}

scan_all <- function(data, method, ..., control = list(), seed = 1, threads = 2) {
  control <- do.call(scan_control, c(control, drop_monomorphic = FALSE, calibrate = FALSE))
  quietly(bayescenv(
    data$markers,
    data$env,
    ...,
    method = method,
    control = control,
    seed = seed,
    threads = threads
  ))
}

probabilities <- function(fit) unname(as.matrix(as.data.frame(fit)[c("prob_env", "prob_locus")]))

ln_beta_binomial <- function(first, second, a, b) lbeta(a + first, b + second) - lbeta(a, b)

# Midpoints in an angle, which crowd towards 0 and 1, with weights for a uniform density.
unit_nodes <- function(size) {
  angle <- (seq_len(size) - 0.5) / size * pi
  list(at = (1 - cos(angle)) / 2, weight = sin(angle) / sum(sin(angle)))
}

# The three models' nodes: each one's `model`, `g`, `alpha` and prior `weight`.
effect_nodes <- function(prior, size = 40) {
  g <- unit_nodes(size)
  alpha <- seq(-6, 6, length.out = size)
  model <- rep(1:3, c(1, size, size))
  weight <- c(1, g$weight, dnorm(alpha) / sum(dnorm(alpha))) * model_priors(prior)[model]
  data.frame(
    model,
    weight = unname(weight),
    g = c(0, g$at * prior$g_max, numeric(size)),
    alpha = c(numeric(size + 1), alpha + prior$alpha_mean)
  )
}

# The exact posterior of loci in two populations, summed over a grid of both betas.
# `cell(j, locus, a, b)` is a sample's likelihood when its frequency is Beta(a, b).
brute_force <- function(cell, loci, distances, prior) {
  beta <- seq(-5.5, 3.5, by = 0.25)
  f <- unit_nodes(40)
  nodes <- effect_nodes(prior)
  node <- rep(seq_len(nrow(nodes)), each = length(f$at))
  weight <- nodes$weight[node] * f$weight
  eta <- lapply(1:2, function(j) outer(nodes$g[node] * distances[j] + nodes$alpha[node], beta, `+`))
  sums <- lapply(seq_len(loci), function(i) {
    side <- lapply(1:2, function(j) cell(j, i, exp(-eta[[j]]) * f$at, exp(-eta[[j]]) * (1 - f$at)))
    total <- function(x, y = 1) crossprod(side[[1]] * weight * x, side[[2]] * y)
    list(
      all = total(1),
      prob_env = total(nodes$model[node] == 2),
      prob_locus = total(nodes$model[node] == 3),
      g = total(nodes$g[node]),
      alpha = total(nodes$alpha[node]),
      fst = (total(plogis(eta[[1]])) + total(1, plogis(eta[[2]]))) / 2
    )
  })
  joint <- Reduce(
    `*`,
    lapply(sums, function(sum) sum$all / max(sum$all)),
    tcrossprod(dnorm(beta, -1))
  )
  joint <- joint / sum(joint)
  means <- sapply(sums, function(sum) sapply(sum[-1], function(part) sum(joint * part / sum$all)))
  list(
    loci = as.data.frame(t(means)),
    fst = c(sum(rowSums(joint) * plogis(beta)), sum(colSums(joint) * plogis(beta)))
  )
}

expect_posterior <- function(fit, exact, within) {
  table <- as.data.frame(fit)
  expect_close(
    table[c("prob_env", "prob_locus", "fst")],
    exact$loci[c("prob_env", "prob_locus", "fst")],
    within
  )
  expect_close(table[c("g", "alpha")], exact$loci[c("g", "alpha")], 5 * within)
  expect_close(population_fst(fit)$fst, exact$fst, within)
}
# The product of polynomials in p and q = 1 - p, each as its coefficients by rising power of p.
multiply <- function(polynomials) {
  Reduce(
    function(x, y) as.vector(tapply(outer(x, y), outer(seq_along(x), seq_along(y), `+`), sum)),
    polynomials,
    1
  )
}

# The mean of such a polynomial when p is Beta(a, b), leaving out p within `bound` of 0 or 1.
polynomial_mean <- function(coefficients, a, b, bound = 0) {
  degree <- length(coefficients) - 1
  Reduce(
    `+`,
    lapply(which(coefficients > 0) - 1, function(s) {
      inside <- if (bound > 0) {
        1 - pbeta(bound, a + s, b + degree - s) - pbeta(bound, b + degree - s, a + s)
      } else {
        1
      }
      coefficients[s + 1] * exp(ln_beta_binomial(s, degree - s, a, b)) * inside
    })
  )
}

# Small fits that several files look at, made once.
example_fit <- local({
  fits <- list()
  function(kind = "quadrature") {
    markers <- coastal$markers[1:300, ]
    if (is.null(fits[[kind]])) {
      fits[[kind]] <<- quietly(switch(
        kind,
        quadrature = bayescenv(markers, coastal$env, method = "quadrature", threads = 2),
        rjmcmc = bayescenv(
          markers,
          coastal$env["temperature"],
          seed = 1,
          threads = 2,
          control = scan_control(chains = 2, draws = 300, locus_traces = TRUE)
        ),
        bayescan = bayescan(markers, method = "quadrature", threads = 2),
        cline = cline_scan(markers, coastal$env, threads = 2),
        stop("There is no such example.")
      ))
    }
    fits[[kind]]
  }
})
