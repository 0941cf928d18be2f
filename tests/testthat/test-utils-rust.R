skip_if_not(file.exists("/proc/self/limits"), "only Linux tells a process its limits")
limit <- "-v $((base + 300000))"

test_that("a scan that would not fit under ulimit is refused at once", {
  code <- "bayescan(coastal$markers, control = scan_control(draws = 1e4, locus_traces = TRUE))"
  expect_match(limited_r(limit, code), "needs about .* GB of memory.*still alive")
})

test_that("a file that does not fit is an error, and its memory comes back", {
  file <- withr::local_tempfile(fileext = ".gz")
  member <- readBin(write_text(rep(strrep("012", 2000), 1000), file), "raw", 1e6)
  writeBin(rep(member, 30), file)
  code <- sprintf("try(read_markers('%s', 1:6000)); cat(length(numeric(1e7)), '')", file)
  expect_match(limited_r(limit, code), "not enough memory to read it.* 10000000 still alive")
})

test_that("a job whose allocation is refused is an error, and later jobs run", {
  code <- "try(simulate_markers(loci = 4e6, populations = 16, generations = 0, threads = 2));
    cat(summary(coastal$markers)$description, '')"
  expect_match(limited_r(limit, code), "not enough memory.*1,000 biallelic loci.*still alive")
})

test_that("a panic is an error, and prints nothing of its own", {
  code <- "grid <- list(codes = 1L, words = 'a', starts = 5, steps = 0, locus_cells = 1);
    bayescenv:::count_words(grid)"
  said <- limited_r("-c 0", code)
  expect_match(said, "Internal error.*still alive")
  expect_false(grepl("panicked", said))
})
