# A whole new kind of scan: it ranks loci by their genes.
toy_methods <- list(
  scan_upgrade = function(x) x,
  scan_table = function(x) locus_table(x, function(scan) list(q_toy = rank(-scan$genes) / 100)),
  scan_tests = function(x) list(toy = new_test("well typed", "q_toy", c("locus", "q_toy"))),
  scan_ranks = function(x, model) locus_values(x, function(scan) -scan$genes),
  scan_description = function(x) list(title = "Toy scan")
)
for (generic in names(toy_methods)) {
  registerS3method(generic, "bayescenv_toy", toy_methods[[generic]], asNamespace("bayescenv"))
}

toy_scan <- function(markers) {
  with_notes({
    warn("This is {.val {'{a} toy'}}.", "bayescenv_warning_toy")
    genes <- colSums(matrix(colSums(markers$counts), 2))
    new_scan("bayescenv_toy", 1L, markers, seq_along(genes), NULL, list(none = list(genes = genes)))
  })
}

test_that("five methods give a new kind of scan its table, candidates, summary, plots and files", {
  expect_warning(toy <- toy_scan(coastal$markers[1:100, ]), class = "bayescenv_warning_toy")
  expect_identical(class(toy), c("bayescenv_toy", "bayescenv_scan"))
  expect_named(as.data.frame(toy), c("variable", "locus", "chrom", "pos", "q_toy"))
  called <- sum(as.data.frame(toy)$q_toy <= 0.2)
  expect_gt(called, 0)
  expect_identical(nrow(candidates(toy, 0.2, "toy")), called)
  expect_identical(glance(toy, 0.2)$candidates, called)
  expect_identical(summary(toy, 0.2)$counts[[3]], called)
  expect_identical(sum(plot(toy, fdr = 0.2)$data$kind == "candidate"), called)
  expect_s3_class(plot(toy, "locus"), "ggplot")
  expect_output(print(toy), "Toy scan.*100 biallelic loci.*well typed")
  expect_output(print(summary(toy)), "Software")
  file <- withr::local_tempfile(fileext = ".bed")
  expect_length(readLines(write_results(toy, file, fdr = 0.2)), called)
  expect_refusal(write_results(toy, withr::local_tempfile()), "no place for this kind")
  expect_identical(toy$notes$text, "This is \"{a} toy\".")
})

test_that("every result has the parent class, diagnostics and notes, even one saved without them", {
  stored <- lapply(dir(test_path("fixtures"), "^(fit|cline).*rds$", full.names = TRUE), readRDS)
  for (scan in c(lapply(c("rjmcmc", "bayescan", "cline"), example_fit), lapply(stored, as_scan))) {
    expect_identical(tail(class(scan), 1), "bayescenv_scan")
    expect_identical(scan$diagnostics$variable, names(scan$scans))
    expect_gt(ncol(scan$diagnostics), 1)
    expect_named(scan$notes, c("level", "stage", "class", "text"))
    expect_identical(as_scan(scan), scan)
  }
  expect_refusal(candidates(coastal$markers), "`fit` must be the result of a scan")
})

test_that("a fit keeps its warnings, and update() keeps those that still hold", {
  data <- list(markers = coastal$markers[1:30, 1:4], env = as_distances(c(58, 60, 63, 66)))
  fit <- suppressWarnings(scan_all(data, "rjmcmc", control = list(draws = 14)))
  warnings <- function(fit) fit$notes[fit$notes$level == "warning", ]
  expect_identical(warnings(fit)$class, paste0("bayescenv_warning_", c("scale", "convergence")))
  expect_match(warnings(fit)$text[1], "reaches 66, so it is not standardised")
  expect_identical(summary(fit)$notes, fit$notes)
  updated <- update(fit, method = "quadrature", threads = 2)
  expect_identical(warnings(updated)$class, "bayescenv_warning_scale")
})

test_that("the tables of read_results() are tidied, counted and written", {
  fit <- example_fit("bayescan")
  results <- quietly(read_results(write_results(fit, withr::local_tempfile())[1], fit$markers))
  expect_identical(tidy(results), as.data.frame(results))
  expect_identical(glance(results)$candidates, glance(fit)$candidates)
  bed <- function(x) readLines(write_results(x, withr::local_tempfile(fileext = ".bed")))
  expect_identical(bed(results), bed(fit))
  expect_identical(nrow(candidates(results[0, ])), 0L)
  expect_identical(candidates(results[300:1, ])$locus, candidates(fit)$locus)
})
