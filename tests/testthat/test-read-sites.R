test_that("one odd record is left out and counted, and leaves no trace", {
  withr::local_seed(1)
  calls <- matrix(sample(c("0/0", "0/1", "1/1", "./."), 60, TRUE), 3)
  phreds <- draw_phreds(rep(2, 3), 20)
  pools <- pool_layouts(draw_pools(3, 20))
  by_pop <- list(pop = c(1, 1, 2))
  cases <- list(
    list(vcf_of(calls, "GT"), c("0/3", "0/1\t0/1"), by_pop),
    list(vcf_of(calls, "GT"), "0/3", list(individuals = TRUE)),
    list(vcf_of(spell_phreds(phreds), "PL"), "0,-3,9", c(by_pop, likelihoods = TRUE)),
    list(beagle_of(phreds), "7", by_pop),
    list(pools$vcf, "0/1:4,5,6", list(pool_size = 40)),
    list(pools$sync, "4:5", list(pool_size = 40))
  )
  for (case in cases) {
    read <- function(file) {
      markers <- quietly(do.call(read_markers, c(file, case[[3]])))
      markers$samples$depth <- NULL
      replace(unclass(markers), "warnings", NULL)
    }
    at <- length(case[[1]]) - 5
    for (cell in case[[2]]) {
      file <- text_file(replace(case[[1]], at, sub("[^\t]+$", cell, case[[1]][at])))
      expect_warning(markers <- read(file), paste0("Left out 1 record.*Line ", at))
      expect_identical(markers, read(text_file(case[[1]][-at])))
    }
  }
  lines <- vcf_of(replace(calls, 30, "0/3"), "GT")
  read <- function(file) quietly(read_markers(file, c(1, 1, 2)))
  expect_warning(markers <- read(bcf_of(text_file(lines))), "Left out 1 record.*Record 10")
  parts <- c("counts", "heterozygotes", "samples")
  expect_identical(unclass(markers)[parts], unclass(read(text_file(lines[-21])))[parts])
})

test_that("a file that is cut short, or has many odd records, is refused", {
  lines <- pool_layouts(withr::with_seed(1, draw_pools(3, 20)))$sync
  file <- withr::local_tempfile()
  cat(sub(":.:.$", "", paste(lines, collapse = "\n")), file = file)
  expect_refusal(read_markers(file, pool_size = 40), "line 20")
  lines[4:6] <- paste0(lines[4:6], ":0")
  expect_refusal(read_markers(text_file(lines), pool_size = 40), "line 4")
})

test_that("the reads of pools are taken from the fields that each caller writes", {
  pools <- withr::with_seed(1, draw_pools(3, 8))
  a <- pools$first
  b <- pools$second
  cells <- function(...) array(paste0(...), dim(a))
  pair <- function(share) cells(share(a), ",", share(b))
  third <- function(x) x %/% 3
  rest <- function(x) x - third(x)
  ways <- list(
    "ADF:ADR" = cells(pair(third), ":", pair(rest)),
    "ADf:ADr:ADb" = cells(pair(third), ":", pair(third), ":", pair(\(x) rest(x) - third(x))),
    "DP4" = cells(third(a), ",", rest(a), ",", third(b), ",", rest(b)),
    "NR:NV" = cells(a + b, ":", b),
    "AD:RO:AO" = cells(a, ",7,", b, ":", a, ":", b)
  )
  for (format in names(ways)) {
    markers <- quietly(read_markers(text_file(vcf_of(ways[[format]], format)), pool_size = 40))
    expect_identical(markers$counts, pool_counts(pools), info = format)
  }
})

test_that("calls that merging left without likelihoods are kept", {
  calls <- cbind(c("0/0:2:.", "0/1:4:20,0,25", "1/1:1:.", "0/0:0:.", "./.:3:."))
  read <- function(file) quietly(read_markers(file, rep(1, 5), likelihoods = TRUE))
  phred <- function(reads) -10 * reads * log10(c(0.99, 0.5, 0.01))
  phreds <- array(list(phred(2), c(20, 0, 25), rev(phred(1)), 0, 0), c(5, 1))
  file <- text_file(vcf_of(calls, "GT:DP:PL"))
  expect_likelihoods(expect_no_warning(read(file)), phreds, rep(1, 5))
  calls[1] <- "0/0:.:."
  expect_warning(markers <- read(text_file(vcf_of(calls, "GT:DP:PL"))), "1 call .* certain")
  expect_likelihoods(markers, replace(phreds, 1, list(c(0, Inf, Inf))), rep(1, 5))
  expect_likelihoods(read(bcf_of(file)), phreds, rep(1, 5))
})

test_that("calls that are missing where they would be the reference's get a warning", {
  withr::local_seed(1)
  calls <- matrix(c("0/0", "0/1", "1/1")[1 + rbinom(1200, 2, 0.3)], 20)
  for (pop in list(rep(1:2, 10), paste0("s", 1:20))) {
    read <- function(gone) {
      quietly(read_markers(text_file(vcf_of(replace(calls, gone, "./."), "GT")), pop))
    }
    expect_warning(read(calls == "0/0"), "reference allele alone")
    expect_no_warning(read(runif(1200) < 0.5))
  }
})

test_that("a Beagle file that lost its header is still known", {
  phreds <- withr::with_seed(1, draw_phreds())
  markers <- quietly(read_markers(text_file(beagle_of(phreds)[-1]), individuals = TRUE))
  expect_likelihoods(markers, phreds, 1:7)
})

test_that("the uneven reads of RAD sequencing are not taken for pools", {
  lines <- vcf_of(matrix(paste0("0/1:", c("36,4", "20,20", "22,18", "17,23")), 4, 10), "GT:AD")
  read <- function(lines, ...) read_markers(text_file(lines), ...)
  expect_warning(quietly(read(lines, c(1, 1, 2, 2))), "pool_size")
  stacks <- append(lines, "##source=\"Stacks v2.53\"", 1)
  expect_no_warning(expect_no_match(messages_of(read(stacks, 1:4)), "pool_size"))
  expect_no_match(conditionMessage(rlang::catch_cnd(read(stacks), "error")), "pool_size")
})

test_that("a long read shows its progress", {
  rlang::local_interactive()
  withr::local_options(cli.progress_show_after = 0, cli.progress_handlers_only = "cli")
  read <- function() {
    meter <- reading_meter(list(file = "data/{big}.vcf"))
    meter(0.4)
    cli::cli_progress_update(set = 400, force = TRUE, id = environment(meter)$bar)
  }
  expect_match(paste(capture_messages(read()), collapse = ""), "Reading [{]big[}].vcf.*40%")
})
