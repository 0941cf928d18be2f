# The posterior of pools and likelihoods, against brute force on the stated model at the fitted Fst.
library(bayescenv)
for (file in c("dev/report.R", Sys.glob("dev/study/support/*.R"))) {
  source(file)
}

env <- c(-1.6, -1, -0.5, -0.1, 0.2, 0.6, 1, 1.4)
error_rate <- 0.002
checked <- 1:400

#' Each population's allele frequencies at a number of `loci`, a fifth of them selected
draw_frequencies <- function(loci) {
  g <- stats::rbinom(loci, 1L, 0.2) * stats::runif(loci, 0, 3)
  theta <- exp(2.5 - outer(abs(env), g))
  f <- rep(stats::runif(loci, 0.02, 0.98), each = length(env))
  array(stats::rbeta(length(f), theta * f, theta * (1 - f)), dim(theta))
}

misread <- function(share) share * (1 - error_rate) + (1 - share) * error_rate

#' Pooled `markers`, and for each population the `likelihoods` of its counts, counts by checked loci
draw_pools <- function(p, genes, depth) {
  depths <- array(stats::rpois(length(p), depth), dim(p))
  share <- stats::rbinom(length(p), genes, p) / genes
  first <- array(stats::rbinom(length(p), depths, misread(share)), dim(p))
  file <- withr::local_tempfile(
    lines = apply(
      array(rbind(c(first), c(depths - first)), dim(p) * 2:1),
      2L,
      paste,
      collapse = " "
    )
  )
  likelihoods <- function(j) {
    vapply(
      checked,
      function(i) stats::dbinom(first[j, i], depths[j, i], misread(0:genes / genes)),
      double(genes + 1)
    )
  }
  list(
    markers = read_markers(file, format = "baypass", pool_size = genes, error_rate = error_rate),
    likelihoods = lapply(seq_along(env), likelihoods)
  )
}

#' The same for diploid individuals, each sequenced by itself
draw_individuals <- function(p, genes, depth) {
  pop <- rep(seq_along(env), each = genes / 2)
  depths <- stats::rpois(length(pop) * ncol(p), depth)
  first <- stats::rbinom(
    length(depths),
    depths,
    misread(stats::rbinom(length(depths), 2L, p[pop, ]) / 2)
  )
  three <- vapply(
    2:0,
    function(copies) stats::dbinom(first, depths, misread(copies / 2)),
    double(length(first))
  )
  three <- array(t(signif(three / rowSums(three), 6L)), c(3L, length(pop), ncol(p)))
  file <- withr::local_tempfile(
    fileext = ".beagle",
    lines = c(
      paste(
        c("marker allele1 allele2", rep(paste0("i", seq_along(pop)), each = 3L)),
        collapse = " "
      ),
      paste(paste0("c_", seq_len(ncol(p))), 0, 1, apply(three, 3L, paste, collapse = " "))
    )
  )
  add <- function(sums, i) {
    times <- function(place) sweep(sums, 2L, three[place, i, checked], `*`)
    rbind(times(3L), 0, 0) + rbind(0, 2 * times(2L), 0) + rbind(0, 0, times(1L))
  }
  likelihoods <- function(j) Reduce(add, which(pop == j), t(checked^0)) / choose(genes, 0:genes)
  list(
    markers = read_markers(file, pop = letters[pop]),
    likelihoods = lapply(seq_along(env), likelihoods)
  )
}

#' The probabilities of the environment and the locus effect, checked loci by models
brute_force <- function(likelihoods, beta) {
  angle <- function(size) (seq_len(size) - 0.5) / size * pi
  alpha <- seq(-7, 5, by = 0.25)
  effects <- rbind(
    data.frame(model = 1L, g = 0, alpha = 0, weight = 0.9),
    data.frame(
      model = 2L,
      g = 5 * (1 - cos(angle(60))),
      alpha = 0,
      weight = 0.05 * prop.table(sin(angle(60)))
    ),
    data.frame(model = 3L, g = 0, alpha, weight = 0.05 * prop.table(stats::dnorm(alpha, -1)))
  )
  nodes <- merge(effects, data.frame(f = (1 - cos(angle(80))) / 2, width = sin(angle(80))))
  joint <- nodes$weight * nodes$width
  distances <- abs(env - mean(env)) / stats::sd(env)
  for (j in seq_along(env)) {
    theta <- exp(-beta[j] - nodes$alpha - nodes$g * distances[j])
    n <- nrow(likelihoods[[j]]) - 1L
    chance <- function(k) {
      a <- theta * nodes$f
      exp(lchoose(n, k) + lbeta(a + k, theta - a + n - k) - lbeta(a, theta - a))
    }
    own <- sweep(likelihoods[[j]], 2L, apply(likelihoods[[j]], 2L, max), `/`)
    joint <- joint * (vapply(0:n, chance, theta) %*% own)
  }
  t(prop.table(rowsum(joint, nodes$model), 2L))[, 2:3]
}

designs <- data.frame(
  data = rep(c("pools", "likelihoods"), c(7L, 3L)),
  genes = c(10, 10, 40, 40, 40, 400, 400, 10, 40, 40),
  depth = c(1, 500, 2, 25, 200, 25, 500, 1, 3, 30)
)
misses <- lapply(seq_len(nrow(designs)), function(k) {
  cached(
    "hidden",
    designs[k, ],
    withr::with_seed(600000 + k, {
      draw <- if (designs$data[k] == "pools") draw_pools else draw_individuals
      data <- suppressMessages(draw(draw_frequencies(9000L), designs$genes[k], designs$depth[k]))
      miss <- function(loci, method) {
        control <- scan_control(calibrate = FALSE, drop_monomorphic = FALSE)
        fit <- suppressWarnings(suppressMessages(bayescenv(
          data$markers[seq_len(loci), ],
          env,
          method = method,
          control = control,
          seed = 1
        )))
        got <- as.matrix(as.data.frame(fit)[checked, c("prob_env", "prob_locus")])
        gaps <- got - brute_force(data$likelihoods, fit$scans[[1L]]$populations$beta)
        sprintf("%.4f / %.3f", sqrt(mean(gaps^2)), max(abs(gaps)))
      }
      data.frame(
        sampler = miss(3000L, "rjmcmc"),
        quadrature = miss(3000L, "quadrature"),
        "quadrature, 9,000 loci" = miss(9000L, "quadrature"),
        check.names = FALSE
      )
    })
  )
})
report("Root-mean-square and largest miss of a probability", cbind(designs, do.call(rbind, misses)))
