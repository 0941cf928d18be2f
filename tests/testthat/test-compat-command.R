# Runs a real script, through its link, in a folder whose name has spaces and the example's files.
local_commands <- function(frame = parent.frame()) {
  skip_on_os("windows")
  skip_on_cran()
  folder <- file.path(withr::local_tempdir(.local_envir = frame), "my 100% {data}")
  quietly(link_commands(file.path(folder, "b in")))
  withr::local_dir(folder, .local_envir = frame)
  withr::local_envvar(R_TESTS = NA, .local_envir = frame)
  markers <- coastal$markers[1:60, ]
  write_markers(markers, "my snps.txt")
  write_markers(replace(markers, "type", "dominant"), "bands.txt")
  cat(scale(coastal$env$temperature), "\n", file = "my env.txt")
  function(program, ...) {
    flags <- shQuote(c(character(), ...))
    output <- suppressWarnings(system2(
      file.path(folder, "b in", program),
      flags,
      stdout = TRUE,
      stderr = TRUE
    ))
    list(status = c(attr(output, "status"), 0L)[1], output = paste(output, collapse = "\n"))
  }
}

short <- c("-n", 300, "-thin", 2, "-burn", 20, "-nbp", 2, "-pilot", 10, "-threads", 2, "-seed", 3)

test_that("bayescenv obeys its flags, and gives what the R function gives", {
  run <- local_commands()
  dir.create("out put")
  writeLines(c("2", "5 7"), "-e")
  result <- run(
    "bayescenv",
    "-d",
    "./-e",
    "my snps.txt",
    "-env",
    "my env.txt",
    "-od",
    "out put",
    short,
    "-all_trace",
    "-pr_jump",
    0.2,
    "-pr_pref",
    0.3,
    "-unif_pr",
    5,
    "-mean_alpha",
    -0.5,
    "-out_pilot"
  )
  expect_identical(result$status, 0L)
  expect_setequal(
    dir("out put"),
    paste0("my snps", c("_fst.txt", ".sel", "_Verif.txt", "_AccRte.txt", "_prop.txt"))
  )
  data <- list(
    markers = coastal$markers[1:60, ][-c(2, 5, 7), ],
    env = as_distances(scan("my env.txt", quiet = TRUE))
  )
  control <- list(draws = 300, thin = 2, burn_in = 20, pilot_runs = 2, pilot_length = 10)
  fit <- scan_all(data, "rjmcmc", scan_prior(0.2, 0.3, -0.5, 5), control = control, seed = 3)
  table <- read.table("out put/my snps_fst.txt")
  expect_identical(rownames(table), as.character((1:60)[-c(2, 5, 7)]))
  expect_equal(table$PEP_g, as.data.frame(fit)$pep_env, tolerance = 1e-5)
  trace <- read.table("out put/my snps.sel", header = TRUE)
  expect_identical(trace$Iter, 20L + 2L * 1:300)
  expect_identical(names(trace)[-(1:18)], paste0(rep(c("alpha", "g"), each = 57), rownames(table)))
})

test_that("bayescan reads genotypes, intensities and counts, by either method", {
  run <- local_commands()
  withr::local_seed(1)
  file <- write_study(draw_study(30, 20), "genotypes", ".")
  expect_identical(
    run("bayescan", file, "-snp", short, "-out_freq", "-lb_fis", 0.2, "-hb_fis", 0.4)$status,
    0L
  )
  expect_close(read.table("study.sel")$Fis2, 0.3, 0.1)
  expect_identical(dim(read.table("study_freq.txt")), c(3L, 20L))
  bands <- run(
    "bayescan",
    file,
    short,
    "-aflp_pc",
    0.6,
    "-beta_fis",
    "-m_fis",
    0.7,
    "-sd_fis",
    0.01
  )
  expect_match(bands$output, "absent at or under 0.6")
  expect_close(read.table("study.sel")$Fis1, 0.7, 0.05)
  run("bayescan", "my snps.txt", "-method", "quadrature", "-pr_odds", 100, "-o", "q", "-threads", 2)
  fit <- bayescan(coastal$markers[1:60, ], 100, "quadrature", threads = 2)
  expect_equal(read.table("q_fst.txt")$prob, as.data.frame(fit)$prob_locus, tolerance = 1e-5)
  expect_identical(run("bayescenv", "my snps.txt", "-fstat", "-o", "n", short)$status, 0L)
  expect_setequal(dir(pattern = "^n"), c("n.sel", "n_Verif.txt", "n_AccRte.txt"))
})

test_that("our files load as the C++ programs' do, with the same columns", {
  originals <- normalizePath(shared_file("reference", "original-output"))
  skip_if_not_installed("coda")
  run <- local_commands()
  run("bayescenv", "my snps.txt", "-env", "my env.txt", "-o", "snp", short)
  run("bayescenv", "bands.txt", "-env", "my env.txt", "-o", "aflp", "-out_freq", short)
  write_markers(coastal$markers[1:60, 1:10], "ten.txt")
  run("bayescan", "ten.txt", "-o", "bayescan", short)
  for (name in setdiff(dir(originals), c("aflp_Verif.txt", "aflp_prop.txt"))) {
    tables <- lapply(c(name, file.path(originals, name)), read.table, header = TRUE)
    expect_identical(
      names(tables[[1]]),
      head(names(tables[[2]]), if (name == "aflp_freq.txt") 60 else Inf)
    )
    expect_identical(has_row_names(tables[[1]]), has_row_names(tables[[2]]))
    expect_true(is.numeric(coda::mcmc(tables[[1]])))
  }
})

test_that("faults exit non-zero with a message, and unscaled values warn", {
  run <- local_commands()
  fails <- function(pattern, ...) {
    result <- run(...)
    expect_identical(result$status, 1L)
    expect_match(result$output, pattern)
  }
  data <- c("my snps.txt", "-env", "my env.txt")
  fails("Unknown flag \"-g\"", "bayescenv", data, "-g", "Tk")
  fails("Unknown flag \"-env\"", "bayescan", data)
  fails("-pr_jump must be a number from 0 to 1", "bayescenv", data, "-pr_jump", 2)
  fails("-n needs a number, not \"\\{x\\}%s\"", "bayescenv", data, "-n", "{x}%s")
  fails("-env is missing", "bayescenv", data[1])
  fails("Cannot write", "bayescenv", data, "-od", "absent", "-n", 1e6, "-thin", 1e6)
  fails("Usage", "bayescan")
  expect_match(run("bayescenv", "-help")$output, "-pr_pref")
  cat(coastal$env$temperature / 2, "\n", file = "my env.txt")
  expect_match(run("bayescenv", data, short)$output, "Warning: .*not standardised")
})

test_that("a run that is too short is told which flags to change", {
  run <- local_commands()
  output <- run("bayescan", "my snps.txt", "-n", 14, "-thin", 2, "-all_trace", "-seed", 1)$output
  expect_match(output, "Run it again with -n [0-9]+ -burn [0-9]+[.]")
  expect_match(output, "TRUSTED; run again with -n [0-9]+ -burn [0-9]+\n")
  expect_false(grepl("scan_control", output))
})

test_that("linking leaves another program of the same name alone", {
  local_commands()
  expect_no_error(quietly(link_commands("b in")))
  writeLines("the original", "bayescan")
  expect_refusal(link_commands("."), "overwrite")
  expect_identical(readLines("bayescan"), "the original")
})

test_that("-report writes the report, but not over another of the run's files", {
  run <- local_commands()
  result <- run(
    "bayescan",
    "my snps.txt",
    "-fstat",
    "-method",
    "quadrature",
    "-threads",
    2,
    "-report",
    "100% {a}.html"
  )
  expect_identical(result$status, 0L)
  expect_match(paste(readLines("100% {a}.html"), collapse = ""), "60 biallelic loci.*BayeScan")
  result <- run("bayescenv", "my snps.txt", "-env", "my env.txt", "-report", "./my env.txt")
  expect_identical(result$status, 1L)
  expect_match(result$output, "-report would replace")
})
