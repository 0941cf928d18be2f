test_that("CSV holds the table, and names that look like formulas stay text", {
  fit <- example_fit()
  fit$markers$loci[1:6] <- c("=1+1", "+a", "-a", "@a", "a,\"b\"", "\u00e9")
  file <- withr::local_tempfile(fileext = ".csv")
  write_results(fit, file)
  lines <- sub("^\ufeff", "", readLines(file, encoding = "UTF-8"))
  table <- read.csv(text = lines, colClasses = c(chrom = "character"))
  expect_identical(table$locus[1:6], c("'=1+1", "'+a", "'-a", "'@a", "a,\"b\"", "\u00e9"))
  expect_equal(table[-2], as.data.frame(fit)[-2])
})

test_that("BED counts from zero, and Gowinda gets all SNPs and the candidates", {
  fit <- example_fit()
  prefix <- withr::local_tempfile()
  best <- candidates(fit)
  best <- best[best$variable == "temperature", ]
  bed <- read.table(write_results(
    fit,
    paste0(prefix, ".bed"),
    variable = "temperature",
    fdr = 0.05
  ))
  expect_setequal(
    paste(bed$V1, bed$V2 + 1, bed$V3, bed$V4),
    with(best, paste(chrom, as.integer(pos), as.integer(pos), locus))
  )
  files <- lapply(write_results(fit, prefix, "gowinda", variable = "temperature"), readLines)
  expect_length(files[[1]], 300)
  expect_setequal(files[[2]], paste0(best$chrom, "\t", as.integer(best$pos)))
  expect_refusal(write_results(fit, prefix, "bed"), "Give `variable`")
  fit$markers["pos"] <- list(NULL)
  expect_refusal(write_results(fit, prefix, "bed", variable = "rainfall"), "positions")
})

test_that("the original formats come back through read_results()", {
  for (fit in list(example_fit("rjmcmc"), example_fit("bayescan"))) {
    files <- write_results(fit, withr::local_tempfile())
    results <- read_results(files[1], fit$markers)
    expected <- as.data.frame(fit)[names(results)]
    expect_equal(as.data.frame(results)[-1], expected[-1], tolerance = 1e-4)
    expect_identical(candidates(results)$locus, candidates(fit)$locus)
    expect_identical(nrow(plot(results, "fst")$data), 300L)
  }
  expect_refusal(read_results(files[1], fit$markers[1:10, ]), "line 12.*no locus number 11")
  expect_refusal(read_results(text_file(c("a b", "1 2"))), "not the header")
})

test_that("the C++ programs' results are read, and their q-values of 0 are plotted", {
  for (name in c("snp", "aflp", "bayescan")) {
    file <- shared_file("reference", "original-output", paste0(name, "_fst.txt"))
    results <- read_results(file)
    expect_identical(results$fst, read.table(file)$fst)
    expect_true(all(is.finite(plot(results)$data$score)))
  }
  expect_true(any(results$q_locus == 0))
})

test_that("a failed write leaves the old file as it was", {
  file <- text_file("old")
  expect_refusal(write_by_rename(file, function(draft) stop("disk full")), "disk full")
  expect_identical(readLines(file), "old")
  expect_refusal(write_results(example_fit(), file.path(file, "a.csv")), "Cannot write")
})
