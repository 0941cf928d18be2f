# The frequencies of a first allele among so many diploids, populations by loci.
sizes <- c(north = 12, middle = 20, south = 15)
copies <- withr::with_seed(1, matrix(rbinom(3 * 30, 2 * sizes, 0.4), 3))
shares <- array(copies / (2 * sizes), dim(copies), list(names(sizes), paste0("snp", 1:30)))
counts <- matrix(as.integer(rbind(copies, 2 * sizes - copies)), 3)
long <- data.frame(
  locus = colnames(shares)[col(shares)],
  population = names(sizes),
  frequency = round(as.vector(shares), 3),
  n = unname(sizes)
)

saved <- function(table, write = utils::write.csv, ..., frame = parent.frame()) {
  path <- withr::local_tempfile(.local_envir = frame)
  write(table, path, ...)
  path
}

expect_counts <- function(code, named = TRUE) {
  markers <- expect_no_warning(quietly(code))
  expect_identical(markers$counts, counts)
  expect_identical(markers$type, "codominant")
  if (named) expect_identical(dimnames(markers), rev(dimnames(shares)))
}

test_that("frequencies with sample sizes give the genes that were counted, in any layout", {
  expect_counts(as_markers(long))
  expect_counts(as_markers(long[1:3], sample_size = rev(sizes)))
  expect_counts(as_markers(cbind(long[1:3], genes = 2 * long$n)))
  expect_counts(read_markers(saved(long, utils::write.csv2)))
  expect_counts(read_markers(saved(long, utils::write.table, row.names = FALSE)))
  for (table in list(shares, t(shares), as.data.frame(t(shares)), round(shares, 2))) {
    expect_counts(as_markers(table, sample_size = sizes))
    expect_counts(read_markers(saved(table), sample_size = unname(sizes)))
  }
  expect_counts(as_markers(shares, sample_size = array(sizes, dim(shares))))
  bare <- saved(t(shares), utils::write.table, row.names = FALSE, col.names = FALSE)
  expect_counts(read_markers(bare, sample_size = text_file("12 20 15")), named = FALSE)
  percents <- data.frame(
    site = names(sizes),
    array(paste0(round(100 * shares, 1), "%"), dim(shares), dimnames(shares))
  )
  expect_counts(read_markers(saved(percents, row.names = FALSE), sample_size = sizes))
  wide <- data.frame(
    snp = colnames(shares),
    freq = t(shares),
    n = t(array(sizes, dim(shares), dimnames(shares)))
  )
  expect_counts(as_markers(wide))
  plink <- c(
    "CHR SNP CLST A1 A2 MAF MAC NCHROBS",
    paste(1, long$locus, long$population, "A G", long$frequency, copies, 2 * long$n)
  )
  expect_counts(read_markers(text_file(plink)))
})

test_that("a column is set aside only if it holds no frequencies, and that is said", {
  compass <- stats::setNames(as.data.frame(t(shares)), c("N", "Alt", "S"))
  expect_counts(as_markers(compass, sample_size = unname(sizes)), named = FALSE)
  sized <- data.frame(n = sizes, shares, size = sizes)
  expect_counts(as_markers(sized, sample_size = sizes))
  expect_match(messages_of(as_markers(sized, sample_size = sizes)), "Set aside .*\"size\"")
})

test_that("alleles may be named, and may be more than two", {
  table <- data.frame(
    locus = c("msat", "msat", "msat", "msat", "snp", "snp"),
    population = c("a", "a", "a", "b", "a", "b"),
    allele = c(120, 124, 128, 124, "A", "A"),
    frequency = c(0.5, 0.3, 0.2, 1, 0.1, NA)
  )
  markers <- quietly(as_markers(table, sample_size = 5))
  expect_identical(markers$counts, rbind(c(5L, 3L, 2L, 1L, 9L), c(0L, 10L, 0L, 0L, 0L)))
  # A column headed n holds the sample's individuals, or each allele's genes.
  expect_identical(quietly(as_markers(cbind(table, n = 5))), markers)
  counted <- cbind(table, n = c(5, 3, 2, 10, 1, 0))[1:4, ]
  expect_identical(quietly(read_markers(saved(counted)))$counts, markers$counts[, 1:3])
  table$frequency[4] <- 0.6
  expect_refusal(as_markers(table, sample_size = 5), "row 4.*do not add up to 1")
})

test_that("a table of depths is matched to the frequencies by name", {
  depths <- array(2 * sizes, dim(shares), dimnames(shares))
  markers <- quietly(as_markers(shares, depth = depths[3:1, 30:1], pool_size = 100))
  expect_identical(unclass(markers)[c("type", "counts")], list(type = "pools", counts = counts))
  expect_identical(
    quietly(read_markers(saved(t(shares)), depth = saved(t(depths)), pool_size = 100)),
    markers
  )
  own <- cbind(long[1:3], depth = 2 * long$n, pool_size = c(50, 60, 70))
  expect_identical(quietly(as_markers(own))$genes, c(50L, 60L, 70L))
  expect_refusal(as_markers(shares, depth = depths[, -1], pool_size = 100), "29 loci of 3")
  expect_refusal(as_markers(shares, depth = depths), "pool_size")
  expect_refusal(as_markers(shares, pool_size = 100), "need the depths")
  depths[2, 3] <- -4
  expect_refusal(
    as_markers(shares, depth = depths, pool_size = 100),
    "row 2.*snp3.*-4.*not a depth"
  )
})

test_that("implausible frequencies are doubted, and impossible ones refused", {
  expect_warning(
    quietly(as_markers(shares, sample_size = sizes + 1)),
    "no whole number of\\s+genes"
  )
  expect_warning(quietly(as_markers(shares, sample_size = 2 * sizes)), "half as large")
  expect_counts(as_markers(shares, sample_size = 2 * sizes, ploidy = 1))
  change <- function(column, value) replace(long, column, list(replace(long[[column]], 5, value)))
  expect_refusal(as_markers(change("frequency", 1.2)), "row 5.*not a frequency")
  expect_refusal(as_markers(change("frequency", "x")), "row 5.*not a number")
  expect_refusal(as_markers(change("n", -3)), "row 5.*not a sample size")
  expect_refusal(as_markers(change("n", NA)), "row 5.*no sample size")
  expect_refusal(as_markers(change("population", "north")), "row 5.*counted twice")
  expect_warning(quietly(as_markers(change("population", "midle"))), "\"midle\" has only 1 row")
  cased <- replace(long, "population", list(sub("south", "North", long$population)))
  expect_warning(quietly(as_markers(cased)), "differ only in case")
  expect_match(messages_of(as_markers(long[-5, ])), "1 combination .* has no row")
  placed <- data.frame(chrom = 1, pos = c(1, NA), pop = "a", freq = 0.5, n = 2)
  expect_refusal(as_markers(placed), "row 2.*lacks its chromosome or its position")
  expect_refusal(as_markers(long[1:3]), "no sample sizes.*sample_size")
  expect_refusal(as_markers(shares, sample_size = c(12, 0, 15)), "0 for population \"middle\"")
  expect_refusal(as_markers(unname(shares[, 1:4]), sample_size = 9), "populations or loci")
  expect_refusal(read_markers(saved(shares)), "sample_size")
})
