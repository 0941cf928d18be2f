# How far scans are from the shared reference cases.
library(bayescenv)
source("dev/report.R")

cases <- utils::read.table(
  header = TRUE,
  text = "
  case               prefix rms   most quadrature latent
  snp                ''     0.004 0.02 TRUE       FALSE
  snp                p0-    0.004 0.02 TRUE       FALSE
  pine               ''     0.004 0.02 TRUE       FALSE
  sunflower          ''     0.003 0.03 TRUE       FALSE
  bayescan-snp       ''     0.005 0.03 TRUE       FALSE
  msats              ''     0.015 0.06 TRUE       FALSE
  aflp               ''     0.02  0.10 TRUE       TRUE
  bayescan-aflp      ''     0.012 0.05 TRUE       TRUE
  bayescan-genotypes ''     0.02  0.08 FALSE      TRUE
"
)

#' The misses of one row of `cases`, as a string
#' @param method String.
misses <- function(row, method) {
  file <- function(name) file.path(Sys.getenv("BAYESCENV_SHARED"), "reference", row$case, name)
  markers <- read_markers(Sys.glob(file("counts*")))
  is_bayescan <- startsWith(row$case, "bayescan")
  control <- scan_control(
    drop_monomorphic = !is_bayescan,
    estimate_fis = endsWith(row$case, "genotypes"),
    latent_bound = if (row$latent) 1e-6 else 0,
    calibrate = FALSE
  )
  prior <- scan_prior(p = if (row$prefix == "") 0.5 else 0, alpha_mean = if (row$latent) 0 else -1)
  fit <- if (is_bayescan) {
    bayescan(markers, 10, method, control, seed = 1)
  } else {
    bayescenv(markers, read_env(file("env.txt")), prior, method, control, seed = 1)
  }
  expected <- function(name) utils::read.csv(file(paste0(row$prefix, name, ".csv")))
  columns <- c("prob_env", "prob_locus")
  miss <- as.matrix(as.data.frame(fit)[columns] - expected("expected")[columns])
  fst <- population_fst(fit)$fst / expected("expected-populations")$fst - 1
  sprintf("%.4f / %.3f / %.0f%%", max(sqrt(colMeans(miss^2))), max(abs(miss)), 100 * max(abs(fst)))
}

if (dir.exists(Sys.getenv("BAYESCENV_SHARED"))) {
  rows <- lapply(split(cases, seq_len(nrow(cases))), function(row) {
    suppressMessages(data.frame(
      case = paste0(row$case, if (row$prefix != "") ", p = 0"),
      tolerance = paste(row$rms, "/", row$most),
      sampler = misses(row, "rjmcmc"),
      quadrature = if (row$quadrature) misses(row, "quadrature") else ""
    ))
  })
  report("Misses: rms / largest / Fst", do.call(rbind, rows))
} else {
  message("Skipping the reference cases: there is no folder ", Sys.getenv("BAYESCENV_SHARED"))
}
