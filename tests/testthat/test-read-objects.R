test_that("every notation of a genotype table gives the same counts", {
  withr::local_seed(1)
  study <- draw_study()
  notations <- list(
    c(0, 1, 2, NA),
    c(0, 1, 2, 9),
    c("AA", "GA", "GG", "NN"),
    c("A/A", "A/G", "G/G", "-/-"),
    c("0/0", "0|1", "1/1", "./."),
    c("98/98", "98/124", "124/124", "0/0"),
    c("098098", "098124", "124124", "000000")
  )
  for (words in notations) {
    spelled <- array(words[ifelse(is.na(study$copies), 4, study$copies + 1)], dim(study$copies))
    table <- data.frame(
      id = rownames(study$copies),
      pop = study$pop,
      sex = 1,
      spelled,
      note = "fine",
      stringsAsFactors = TRUE
    )
    expect_identical(quietly(as_markers(spelled, study$pop))$counts, study_counts(study))
    expect_match(messages_of(markers <- as_markers(table)), "Set aside.*\"sex\", \"note\"")
    expect_identical(markers$counts, study_counts(study))
    file <- withr::local_tempfile()
    for (write in list(write.csv, write.csv2, write.table)) {
      write(table, file)
      expect_identical(quietly(read_markers(file))$counts, study_counts(study))
    }
  }
})

test_that("polyploids, haploids and bands are counted", {
  pop <- c("a", "a", "b")
  counts <- function(x, ...) quietly(as_markers(cbind(x), pop, ...))$counts
  expect_identical(counts(c(4, 1, 0), ploidy = 4), rbind(c(3L, 5L), c(4L, 0L)))
  expect_identical(counts(c("AAAC", "AC", "CCC")), rbind(c(4L, 2L), c(0L, 3L)))
  expect_identical(counts(c("A", "C", "C"), ploidy = 1), rbind(c(1L, 1L), c(0L, 1L)))
  expect_identical(counts(c(TRUE, NA, FALSE), type = "dominant"), rbind(c(1L, 0L), c(0L, 1L)))
})

test_that("faulty tables are refused with the place and the value", {
  table <- data.frame(pop = c("a", "a", "b"), u = c(0, 1, 2), v = c(0, 3, 1), w = c(2, 1, 0))
  expect_refusal(as_markers(table), "row 2.*\"v\" holds \"3\"")
  expect_refusal(as_markers(table[-3], type = "dominant"), "row 1.*\"w\" holds \"2\"")
  expect_refusal(as_markers(as.matrix(table[2])), "Give `pop`")
  long <- data.frame(locus = "l", population = c("a", "a", "b"), allele = c(1, 2, 1), count = 1:3)
  expect_identical(as_markers(long)$counts, rbind(1:2, c(3L, 0L)))
  for (bad in c(-1, 0.5, NA, 1e9)) {
    expect_refusal(as_markers(replace(long, "count", list(c(1, bad, 1)))), "row 2.*not a count")
  }
  expect_refusal(as_markers(long[c(1:3, 1), ]), "row 4.*counted twice")
})

adegenet_data <- function(name) {
  skip_if_not_installed("adegenet")
  loadNamespace("adegenet")
  get(data(list = name, package = "adegenet", envir = environment()))
}

test_that("genind and genpop give adegenet's own counts", {
  for (name in c("nancycats", "microbov")) {
    individuals <- adegenet_data(name)
    populations <- adegenet::genind2genpop(individuals, quiet = TRUE)
    for (markers in list(quietly(as_markers(individuals)), as_markers(populations))) {
      expect_equal(markers$counts, unname(populations@tab))
      expect_identical(markers$populations, rownames(populations@tab))
      expect_identical(
        paste(rep(markers$loci, markers$n_alleles), markers$alleles, sep = "."),
        colnames(populations@tab)
      )
    }
  }
})

test_that("bands in a genind, and a genlight, are counted", {
  skip_if_not_installed("adegenet")
  withr::local_seed(2)
  study <- draw_study()
  light <- methods::new(
    methods::getClass("genlight", where = asNamespace("adegenet")),
    study$copies,
    pop = study$pop,
    ploidy = 2,
    position = 1:9,
    loc.all = rep("A/G", 9),
    parallel = FALSE
  )
  markers <- quietly(as_markers(light))
  expect_identical(markers$counts, study_counts(study))
  expect_identical(list(markers$pos, markers$alleles), list(as.double(1:9), rep(c("A", "G"), 9)))
  bands <- (study$copies > 0) + 0L
  markers <- quietly(as_markers(adegenet::genind(bands, pop = study$pop, type = "PA")))
  expect_identical(markers$type, "dominant")
  expect_equal(markers$counts[, c(TRUE, FALSE)], unname(rowsum(bands, study$pop, na.rm = TRUE)))
})

test_that("a ploidy that adegenet only guessed is not believed", {
  skip_if_not_installed("adegenet")
  light <- function(...) {
    copies <- rbind(c(0, 2), c(0, 1), c(2, 1))
    methods::new(
      methods::getClass("genlight", where = asNamespace("adegenet")),
      copies,
      ...,
      parallel = FALSE
    )
  }
  genes <- function(...) quietly(as_markers(..., pop = 1:3))$genes
  expect_identical(genes(light()), c(2L, 2L, 2L))
  expect_identical(genes(light(ploidy = c(2, 1, 2))), c(2L, 1L, 2L))
  expect_identical(genes(light(), ploidy = 4), c(4L, 4L, 4L))
})

new_genlight <- function(copies, ...) {
  skip_if_not_installed("adegenet")
  class <- methods::getClass("genlight", where = asNamespace("adegenet"))
  suppressWarnings(methods::new(class, copies, ..., parallel = FALSE))
}

test_that("an individual of a genlight that has no genotypes is missing", {
  light <- new_genlight(rbind(c(0, 2), c(NA, NA), c(2, 1), c(1, 1)))
  markers <- quietly(as_markers(light, pop = c(1, 1, 2, 2)))
  expect_identical(markers$counts, rbind(c(2L, 0L, 0L, 2L), c(1L, 3L, 2L, 2L)))
  expect_identical(markers$genes, c(4L, 4L))
})

test_that("a genlight holds bands on request, or if it is SilicoDArT", {
  bands <- rbind(c(0, 1), c(NA, 1), c(1, 0), c(1, 1))
  convert <- function(light, ...) quietly(as_markers(light, pop = c(1, 1, 2, 2), ...))
  markers <- convert(new_genlight(bands, ploidy = 1), type = "dominant")
  expect_identical(markers$type, "dominant")
  expect_identical(markers$counts, rbind(c(0L, 1L, 2L, 0L), c(2L, 0L, 1L, 1L)))
  silico <- new_genlight(bands, ploidy = 1, other = list(loc.metrics = data.frame(OneRatio = 1:2)))
  expect_identical(convert(silico), markers)
  expect_identical(convert(silico, type = "codominant")$type, "codominant")
  expect_refusal(convert(new_genlight(2 * bands), type = "dominant"), "not 1 for a band")
})

test_that("dartR's positions within tags are not places", {
  metrics <- list(loc.metrics = data.frame(SnpPosition = c(12, 40)))
  pos <- function(position) {
    light <- new_genlight(rbind(0:1, 2:1), position = position, other = metrics, ploidy = 2)
    quietly(as_markers(light, pop = 1:2))$pos
  }
  expect_null(pos(c(12L, 40L)))
  expect_identical(pos(c(5012L, 9040L)), c(5012, 9040))
})
