# The shared reference cases, at their own tolerances.

expect_reference <- function(name, method, rms, most, ..., prefix = "", relative = 0.05) {
  file <- function(part) shared_file("reference", name, part)
  markers <- quietly(read_markers(Sys.glob(file("counts*"))))
  fit <- quietly(
    if (startsWith(name, "bayescan")) {
      bayescan(markers, ..., method = method, seed = 1, threads = 2)
    } else {
      bayescenv(markers, read_env(file("env.txt")), ..., method = method, seed = 1, threads = 2)
    }
  )
  expected <- read.csv(file(paste0(prefix, "expected.csv")))
  columns <- c(if (!startsWith(name, "bayescan")) "prob_env", if (prefix == "") "prob_locus")
  table <- as.data.frame(fit)
  for (column in columns) {
    expect_close(table[[column]], expected[[column]], rms, root_mean_square)
    expect_close(table[[column]], expected[[column]], most)
  }
  expected <- read.csv(file(paste0(prefix, "expected-populations.csv")))
  populations <- population_fst(fit)
  allowed <- pmax(0.005, relative * expected$fst)
  expect_close(populations$fst, expected$fst, 1, function(miss) max(abs(miss) / allowed))
  if (endsWith(name, "genotypes")) expect_close(populations$fis, expected$fis, 0.02)
}

all_loci <- function(...) scan_control(drop_monomorphic = FALSE, ...)

for (method in c("rjmcmc", "quadrature")) {
  test_that(paste(method, "meets snp, also with p = 0"), {
    expect_reference("snp", method, 0.004, 0.02)
    expect_reference("snp", method, 0.004, 0.02, prior = scan_prior(p = 0), prefix = "p0-")
  })
  test_that(paste(method, "meets pine"), {
    expect_reference("pine", method, 0.004, 0.02)
  })
  test_that(paste(method, "meets sunflower"), {
    expect_reference("sunflower", method, if (method == "rjmcmc") 0.003 else 0.001, 0.03)
  })
  test_that(paste(method, "meets bayescan-snp"), {
    expect_reference("bayescan-snp", method, 0.005, 0.03, control = all_loci())
  })
  test_that(paste(method, "meets msats"), {
    expect_reference("msats", method, 0.015, 0.06)
  })
}

# These references come from the C++ programs, which bound latent frequencies: vignette("model").
for (method in c("rjmcmc", "quadrature")) {
  test_that(paste("with the C++ programs' bound,", method, "meets aflp"), {
    prior <- scan_prior(alpha_mean = 0)
    control <- scan_control(latent_bound = 1e-6)
    expect_reference("aflp", method, 0.02, 0.1, prior = prior, control = control, relative = 0.1)
  })
  test_that(paste("with the C++ programs' bound,", method, "meets bayescan-aflp"), {
    control <- all_loci(latent_bound = 1e-6)
    expect_reference("bayescan-aflp", method, 0.012, 0.05, control = control, relative = 0.1)
  })
}

test_that("with the C++ programs' bound, rjmcmc meets bayescan-genotypes", {
  control <- all_loci(estimate_fis = TRUE, latent_bound = 1e-6)
  expect_reference("bayescan-genotypes", "rjmcmc", 0.02, 0.08, control = control)
})
