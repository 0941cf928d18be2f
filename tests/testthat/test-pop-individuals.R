# The first two individuals have only the first allele, and the others only the second.
numbered_beagle <- function(numbers, frame = parent.frame()) {
  header <- c("marker", "allele1", "allele2", rep(paste0("Ind", numbers), each = 3L))
  row <- c("chr1_5", 0, 1, 1, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 1)
  lines <- c(paste(header, collapse = "\t"), paste(row, collapse = "\t"))
  text_file(lines, ".beagle", frame = frame)
}
read_quietly <- function(...) suppressMessages(read_markers(...))
map <- data.frame(sample = c("d", "b", "c", "a"), site = c("north", "north", "south", "south"))

test_that("samples without names take those of their map, in any of its forms", {
  maps <- list(
    map,
    map[2:1],
    cbind(id = 1:4, map),
    data.frame(site = map$site, row.names = map$sample),
    stats::setNames(map$site, map$sample),
    text_file(paste(map$sample, map$site))
  )
  for (pop in maps) {
    markers <- read_quietly(numbered_beagle(0:3), pop = pop, individuals = TRUE)
    expect_identical(markers$populations, map$sample)
    env <- suppressMessages(env_for_populations(c(a = 1, b = 2, c = 3, d = 5), markers))
    expect_identical(env$env, c(5, 2, 3, 1))
  }
})

test_that("ANGSD's placeholders go by position unless the map has them, wherever they start", {
  first <- function(markers) round(allele_frequencies(markers)[c("north", "south"), 1L])
  for (numbers in list(141:144, c(0, 3, 7, 8), 1:4)) {
    file <- numbered_beagle(numbers)
    expect_equal(first(read_quietly(file, pop = map)), c(north = 1, south = 0))
    by_name <- stats::setNames(map$site, paste0("Ind", rev(numbers)))
    expect_equal(first(read_quietly(file, pop = by_name)), c(north = 0, south = 1))
  }
})

test_that("Genepop's blocks keep the file's order, even if they are numbered in another", {
  blocks <- c("Pop 2", "a, 0101", "Pop 3", "b, 0102", "Pop 1", "c, 0202")
  markers <- read_quietly(text_file(c("title", "L1", blocks), ".gen"))
  expect_identical(markers$populations, c("2", "3", "1"))
  expect_equal(unname(counts_at(markers)[, 1L]), c(2, 1, 0))
})
