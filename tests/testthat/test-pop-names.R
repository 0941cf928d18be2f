test_that("names match in other spellings, unless that is ambiguous", {
  table <- c("Is\u00e8re", "Rio Azul", "92", "1.5", "b", "B")
  expect_identical(
    match_names(c("Ise\u0300re", " RIO AZUL", "092", "B", NA), table),
    c(1:2, NA, 6L, NA)
  )
  loosely <- function(x) match_names(x, table, loosely = TRUE)
  expect_identical(loosely(c("isere", "Rio_Azul", "X092", "1.05", " b")), c(1:3, NA, NA))
  expect_identical(loosely(c("092", "92")), c(NA, 3L))
  expect_identical(loosely(c("092", "0092")), c(NA_integer_, NA))
  expect_match(messages_of(pair_names("092", table, "pop")), "leading zeros.*\"092\" and \"92\"")
})

test_that("a population's two Unicode spellings are one, and near spellings bring a warning", {
  copies <- cbind(snp = c(0, 1, 2, 2))
  markers <- quietly(as_markers(copies, c("Is\u00e8re", "Ise\u0300re", "b", "b")))
  expect_identical(markers$counts, rbind(c(3L, 1L), c(0L, 4L)))
  expect_warning(quietly(as_markers(copies, c("Is\u00e8re", "Isere", "b", "b"))), "accents")
  expect_warning(quietly(as_markers(copies, c("s01", "s1", "b", "b"))), "leading zeros")
})

test_that("a renaming with names never goes by position", {
  markers <- coastal$markers[1:3, 1:3]
  old <- markers$populations
  expect_identical(
    as_markers(markers, setNames(c("c", "a", "b"), old[c(3, 1, 2)]))$populations,
    letters[1:3]
  )
  typo <- setNames(c("c", "a", "b"), c("Nohaven", old[1:2]))
  expect_refusal(as_markers(markers, typo), "Only in `pop`: \"Nohaven\"")
  expect_refusal(as_markers(markers, setNames(letters[1:4], old[c(1:3, 1)])), "twice")
  matrix <- text_file(c("1 1 0 1", "2 1 2 1", "3 2 1 0", "4 2 2 2"))
  read <- function(pop) quietly(read_markers(matrix, pop, "genotypes"))
  expect_identical(read(c("2" = "south", "1" = "north"))[, "north"]$counts, cbind(2L, 2L, 2L, 2L))
  expect_refusal(read(c("2" = "south", "l" = "north")), "Only in `pop`: \"l\"")
  sites <- text_file(c("site,a,b", "x,1,2", "y,3,4"))
  expect_named(read_env(sites, variables = c(b = "rain", a = "heat")), c("heat", "rain"))
  expect_refusal(read_env(sites, variables = c(B2 = "rain", a = "heat")), "do not match")
})

test_that("a table of loci that has the file's names is matched by them", {
  file <- text_file(c("pop,u,v,w", "a,0,1,2", "b,2,1,1"))
  read <- function(loci) quietly(read_markers(file, loci = loci))
  markers <- read(data.frame(
    locus = c("w", "u", "extra", "v"),
    chrom = "1",
    pos = c(30, 10, 5, 20)
  ))
  expect_identical(list(markers$loci, markers$pos), list(c("u", "v", "w"), c(10, 20, 30)))
  expect_identical(read(c(w = "c", u = "a", v = "b"))$loci, c("a", "b", "c"))
  expect_refusal(read(c("w", "u", "vv")), "Only in `file`: \"v\"")
})

test_that("shuffled rows, samples and loci give the same named results, or an error", {
  withr::local_seed(1)
  by_name <- function(markers, env) {
    counts <- as.data.frame(markers)
    counts$heat <- env_for_populations(env, markers)[counts$population, "heat"]
    counts <- counts[order(counts$locus, counts$population, counts$allele), ]
    as.list(counts[c("locus", "population", "allele", "count", "heat")])
  }
  for (round in 1:40) {
    sites <- list(c("Bay", "Tarn", "Is\u00e8re", "Rio Azul"), 1:4, c(970, 7, 12, 3))[[
      round %% 3 + 1
    ]]
    copies <- draw_study(12, 5)$copies
    map <- data.frame(sample = rownames(copies), site = rep(sites, 3))
    env <- data.frame(population = sites, heat = rnorm(4))
    expected <- quietly(by_name(as_markers(copies, map), env))

    env <- env[sample(4), ]
    has_typo <- round %% 5 == 0
    if (has_typo) {
      env$population[1] <- "Elsewhere"
    }
    env <- switch(
      sample(5, 1),
      env,
      setNames(env, c(sample(c("pop", "Site", "Locality", "Plot", "code"), 1), "heat")),
      data.frame(heat = env$heat, row.names = as.character(env$population)),
      cbind(heat = setNames(env$heat, env$population)),
      quietly(read_env(text_file(c("site,heat", paste0(env$population, ",", env$heat)))))
    )
    map <- map[sample(12), sample(2)]
    map <- if (round %% 2 == 0) map else setNames(map$site, map$sample)
    markers <- quietly(as_markers(copies[sample(12), sample(5)], map))[sample(5), sample(4)]
    if (has_typo) {
      expect_refusal(by_name(markers, env), "do not match")
    } else {
      expect_equal(quietly(by_name(markers, env)), expected)
    }
  }
})

test_that("a stray full stop does not make a new population in silence", {
  expect_warning(warn_if_alike(c("Holm", "Bay", "Holm.")), "punctuation.*Holm")
})
