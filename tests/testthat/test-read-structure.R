test_that("STRUCTURE from Stacks is read, and an unclear layout names its argument", {
  stacks <- c(
    "# Stacks v2.4; Structure v2.3",
    "\t\t1_5\t2_9",
    "a\tx\t1\t0",
    "a\tx\t3\t0",
    "b\ty\t3\t2",
    "b\ty\t3\t4"
  )
  markers <- quietly(read_markers(text_file(stacks)))
  expect_identical(dimnames(markers), list(c("1_5", "2_9"), c("x", "y")))
  expect_identical(counts_at(markers), rbind(c(1L, 1L, 0L, 0L), c(0L, 2L, 1L, 1L)))
  expect_refusal(read_markers(text_file(stacks[-1])), "missing = 0")
  unclear <- text_file(c("a 4 1 2", "a 4 2 2", "b 2 1 1", "b 2 1 2", "c 4 1 1", "c 4 2 1"))
  expect_refusal(read_markers(unclear), "label_columns")
  expect_identical(dim(quietly(read_markers(unclear, label_columns = 2))), c(2L, 2L))
  expect_identical(dim(quietly(read_markers(unclear, 1:3, label_columns = 1))), c(3L, 3L))
})

read <- function(lines, ...) quietly(read_markers(text_file(lines), ...))
study <- withr::with_seed(1, draw_study(18, 24))
parts <- study_parts(study)

# Two rows an individual, after the given labels.
two_rows <- function(..., alleles = 1:2) {
  genes <- function(middle) parts$rows(parts$spell(alleles[1], alleles[middle], alleles[2], -9))
  c(rbind(paste(..., genes(1)), paste(..., genes(2))))
}

test_that("further columns of labels are not loci", {
  files <- list(
    copies = do.call(two_rows, rep(list(1:18), 6)),
    location = two_rows(parts$samples, parts$number, 7 + parts$number %/% 2),
    flag = two_rows(parts$samples, parts$number, 1, alleles = c(120, 124)),
    placeholders = two_rows(parts$samples, parts$number, 0, 0, 0, 0),
    words = two_rows(parts$samples, parts$pop, "x", "x", "x", "x"),
    none = two_rows(""),
    header = c(parts$line("ID", "Pop", parts$loci), two_rows(parts$samples, parts$number)),
    suffixed = paste0(rep(parts$samples, each = 2), c("_a", "_b"), two_rows(""))
  )
  for (lines in files) {
    expect_identical(read(lines, study$pop)$counts, study_counts(study))
  }
  scattered <- replace(parts$number, 18, 1)
  expect_identical(read(two_rows(parts$samples, scattered))$individuals, c(7L, 6L, 5L))
})

test_that("a column that may be a location or a locus is left to the user", {
  lines <- two_rows(parts$samples, parts$number, 1 + parts$number %/% 3)
  expect_refusal(read(lines), "label_columns = 2`: 25 loci.*label_columns = 3`: 24 loci")
  expect_identical(read(lines, label_columns = 3)$counts, study_counts(study))
  expect_warning(read(lines, label_columns = 2), "Locus \"1\" is the same in all")
})

test_that("rows of distances and of phases are skipped", {
  body <- rbind(matrix(two_rows(parts$samples, parts$number), 2), parts$line(rep(0.5, 24)))
  markers <- read(c(parts$line(parts$loci), parts$line(-1, 1:23), body))
  expect_identical(list(markers$counts, markers$loci), list(study_counts(study), parts$loci))
})

test_that("a name for each column means haploids, and a site's label no polyploid", {
  haploids <- c("a b c d", paste0("i", 1:4, " ", c(1, 1, 2, 2), c(" 1 2 1 1", " 2 2 1 2")))
  expect_identical(read(haploids)$counts[1, ], c(1L, 1L, 2L, 2L, 1L, 1L))
  sites <- paste(parts$pop, parts$rows(parts$spell("1 1", "1 2", "2 2", "-9 -9")))
  expect_identical(read(c(parts$line(parts$loci), sites))$counts, study_counts(study))
  expect_refusal(read(sites), "sample_rows = 1.*sample_rows = 6")
  expect_identical(read(sites, sample_rows = 1)$counts, study_counts(study))
  tetraploids <- paste(rep(c("a 1", "b 1", "c 2"), each = 4), c("1 2", "2 2", "2 1"))
  expect_identical(read(tetraploids)$genes, c(8L, 4L))
})

test_that("a row of recessive alleles makes bands", {
  lines <- c("A B", "0 1", rep(c("a 1 1 1", "b 1 0 2", "c 2 1 -9", "d 2 1 2"), each = 2))
  markers <- read(lines)
  expect_identical(markers$type, "dominant")
  expect_identical(markers$counts, rbind(c(1L, 1L, 1L, 1L), c(2L, 0L, 1L, 0L)))
  nulls <- replace(lines, 3, "a 1 2 1")
  expect_refusal(read(nulls), "type = \"codominant\"")
  expect_identical(read(nulls, type = "codominant")$n_alleles, c(3L, 2L))
})
