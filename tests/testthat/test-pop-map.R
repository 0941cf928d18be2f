samples <- list(count = 4L, names = c("001", "b", "c", "d"))
assign <- function(pop) assign_populations(pop, samples, list(arg = "x"))[c("of_sample", "names")]
clean <- list(of_sample = c(1L, 2L, 1L, 2L), names = c("Rio Azul", "S\u00e8te"))
rows <- function(sep) paste(samples$names, clean$names, sep = sep)

test_that("a map's ordinary variants give the clean result", {
  files <- c(
    text_file(rows("\t")),
    text_file(c("sample;pop", rows(";")), end = "\r\n", encoding = "CP1252"),
    text_file(c("\ufeffINDIVIDUALS\tSTRATA", rows("\t")), encoding = "UTF-16LE"),
    text_file(c("Samples of 2020", "", "id,site", rows(" , "), ",")),
    text_file(paste(rows(","), collapse = "\r"), end = ""),
    text_file(paste0(rows("\t"), c("\tx", "\ty", "", "\tx"))),
    text_file(c("#sample\tpop", "# checked", rows("\t"))),
    text_file(c(
      "population,sex,sample",
      paste(clean$names, "F", toupper(samples$names), sep = ",")
    )),
    text_file(paste0(samples$names, " ", samples$names, " \"", clean$names, "\"")),
    text_file(rep(clean$names, 2))
  )
  for (file in files) {
    expect_identical(quietly(assign(file)), clean)
  }
})

test_that("data frames and vectors serve as maps", {
  pop <- rep(clean$names, 2)
  for (map in list(
    pop,
    factor(pop),
    setNames(pop, samples$names)[c(3, 4, 1, 2)],
    data.frame(samples$names, pop)
  )) {
    expect_identical(assign(map), clean)
  }
  expect_identical(assign(c(10, 2, 100000, 2))$names, c("2", "10", "100000"))
})

test_that("samples missing on either side are reported, and contradictions refused", {
  said <- messages_of(groups <- assign(c(b = "x", d = "y", e = "y")))
  expect_identical(groups$of_sample, c(0L, 1L, 0L, 2L))
  expect_match(said, "1 sample in `pop` has no genotypes: \"e\".*Left out 2 of 4.*\"001\", \"c\"")
  expect_refusal(assign(c(b = "x", b = "y")), "\"b\" in two populations")
  expect_refusal(assign(c(p = "x", q = "y")), "none of the samples")
  expect_refusal(assign(text_file("sample,sex,river")), "no rows")
  expect_refusal(assign(1:3), "3 values.*4 samples")
  expect_warning(assign(c("x", "X", "y", "y")), "differ only in case")
})

test_that("the populations' column is the one that alone fits, or the user's", {
  ids <- samples$names
  pop <- c("x", "y", "x", "y")
  maps <- list(
    c("sample,sex,sampling_site", paste(ids, c("F", "F", "M", "M"), pop, sep = ",")),
    paste(ids, c("F", "F", "M", "M"), pop, sep = "\t"),
    paste(ids, pop, "all", 1.5 * 1:4, sep = "\t"),
    c("Fish;Year;River", paste(ids, c(2020, 2020, 2021, 2021), pop, sep = ";")),
    c("\"name\" \"population\" \"year\"", paste(1:4, ids, pop, 2020)),
    paste(pop, ids, 0, 0, c(1, 1, 2, 2), -9),
    paste0(c("1", ids[-1]), ",", pop)
  )
  for (map in maps) {
    expect_identical(
      quietly(assign(text_file(map))),
      list(of_sample = clean$of_sample, names = c("x", "y"))
    )
  }
  expect_identical(
    quietly(assign(text_file(paste(ids, c("Rio Azul", "Oslo")))))$names,
    c("Rio Azul", "Oslo")
  )
  crossed <- text_file(paste(ids, c("North", "North", "South", "South"), c("Bay", "Cape")))
  expect_refusal(assign(crossed), "pop_column = 2`.*pop_column = 3`.*pop_column = 2:3`")
  chosen <- function(...) {
    quietly(assign_populations(crossed, samples, list(arg = "x"), list(...)))$names
  }
  expect_identical(chosen(pop_column = 3, sample_column = 1), c("Bay", "Cape"))
  expect_identical(chosen(pop_column = 2:3)[4], "South Cape")
  expect_refusal(assign(data.frame(id = ids, sex = c("F", "M"))), "it holds sexes")
  expect_identical(assign(data.frame(sample = ids, population = ids))$names, ids)
})

test_that("row numbers on both sides yield to names", {
  files <- c(withr::local_tempfile(), withr::local_tempfile())
  write.csv(
    data.frame(fish = c("a", "b", "c", "d"), u = c(0, 0, 2, 1), v = c(1, 2, 0, 0)),
    files[1]
  )
  write.csv(data.frame(tag = c("d", "c", "b", "z"), river = c("y", "y", "x", "x")), files[2])
  markers <- quietly(read_markers(files[1], files[2]))
  expect_identical(markers[, c("x", "y")]$counts, rbind(c(2L, 0L, 0L, 2L), c(1L, 3L, 4L, 0L)))
})

test_that("a name that PLINK has doubled matches the plain one", {
  doubled <- list(count = 2L, names = c("a_1_a_1", "0_b"))
  expect_identical(assign_populations(c(b = "x", a_1 = "y"), doubled, list())$of_sample, 2:1)
})
