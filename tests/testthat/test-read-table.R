study <- withr::with_seed(1, draw_study(30, 12))
parts <- study_parts(study)
counts <- function(x, ...) quietly(as_markers(x, study$pop, ...))$counts

test_that("R's mangled headers of two columns a locus are understood", {
  for (header in list(
    rbind(parts$loci, ""),
    rep(parts$loci, each = 2),
    paste0(rep(parts$loci, each = 2), c("a", "b"))
  )) {
    rows <- paste(
      parts$samples,
      2020,
      parts$rows(parts$spell("1,1", "1,2", "2,2", "0,0"), ","),
      sep = ","
    )
    table <- read.csv(text = c(parts$line("id", "sampled", header, sep = ","), rows))
    markers <- quietly(as_markers(table, study$pop))
    expect_identical(list(markers$counts, markers$loci), list(study_counts(study), parts$loci))
  }
})

test_that("dosages whose names look paired stay dosages", {
  copies <- study$copies
  colnames(copies) <- paste0("contig", rep(1:6, each = 2), "_", 1:2)
  expect_identical(counts(copies), study_counts(study))
  colnames(copies)[1:4] <- NA
  expect_identical(expect_silent(counts(copies)), study_counts(study))
})

test_that("a matrix with a row a locus is turned if only that fits", {
  expect_identical(counts(t(study$copies)), study_counts(study))
  square <- study$copies[1:12, ]
  by_name <- setNames(study$pop, parts$samples)
  expected <- quietly(as_markers(square, by_name))
  expect_identical(quietly(as_markers(t(square), by_name)), expected)
  unnamed <- structure(t(square), dimnames = list(NULL, rownames(square)))
  expect_identical(quietly(as_markers(unnamed, by_name[12:1]))[, 2:1]$counts, expected$counts)
  expect_identical(quietly(as_markers(t(square), study$pop[1:12], rows = "loci")), expected)
  file <- withr::local_tempfile()
  write.csv(square, file)
  expect_identical(quietly(read_markers(file, study$pop[1:12])), expected)
  write.csv(structure(square, dimnames = list(letters[1:12], LETTERS[1:12])), file)
  expect_refusal(read_markers(file, study$pop[1:12]), "rows = \"samples\".*rows = \"loci\"")
  expect_identical(
    quietly(read_markers(file, study$pop[1:12], rows = "samples"))$counts,
    expected$counts
  )
})

test_that("a row of populations may head a table with a row a locus", {
  file <- text_file(c("locus,a,b,c", "pop,x,x,y", "u,0,1,2", "v,2,2,1"))
  expect_identical(quietly(read_markers(file))$counts, rbind(c(3L, 1L, 0L, 4L), c(0L, 2L, 1L, 1L)))
})

test_that("numbers that could mean several things are left to the user", {
  expect_refusal(counts(study$copies - 1), "notation = \"dosage\".*notation = \"centred\"")
  expect_identical(counts(study$copies - 1, notation = "centred"), study_counts(study))
  genes <- (study$copies > 0) + 0
  expect_refusal(counts(genes), "ploidy = 1.*type = \"dominant\".*ploidy = 2")
  expect_equal(
    counts(genes, ploidy = 1)[, c(FALSE, TRUE)],
    unname(rowsum(genes, study$pop, na.rm = TRUE))
  )
  expect_refusal(
    as_markers(cbind(rain = c(860, 1240, 1410, 720)), 1:4),
    "too few would be homozygotes"
  )
  fragments <- parts$spell(120, 124, 131, NA)
  expect_refusal(counts(fragments), "notation = \"alleles\"")
  expect_identical(dim(quietly(as_markers(fragments, study$pop, notation = "alleles"))), c(6L, 3L))
  expect_refusal(counts(parts$spell("A", "C", "C", NA)), "none is a heterozygote")
})

test_that("the case of a base does not count, but that of Mendel's alleles does", {
  cases <- parts$spell("a/a", "a/g", "g/g", NA)
  cases[1:9, ] <- toupper(cases[1:9, ])
  expect_identical(counts(cases), study_counts(study))
  expect_identical(counts(parts$spell("AA", "Aa", "aa", NA)), study_counts(study))
})

test_that("the user can name the columns and the codes for missing", {
  table <- data.frame(
    fish = parts$samples,
    river = study$pop,
    depth = 1,
    parts$spell(0, 1, 2, "nd")
  )
  markers <- quietly(as_markers(
    table,
    pop_column = "river",
    label_columns = 3,
    missing = "nd",
    loci = parts$loci
  ))
  expect_identical(list(markers$counts, markers$loci), list(study_counts(study), parts$loci))
  expect_refusal(as_markers(table, pop_column = "lake"), "column \"lake\", which is not there")
  expect_refusal(as_markers(table, rows = "up"), "`rows` must be one of")
})
