samples <- list(count = 4L, names = c("001", "b", "c", "d"))
assign <- function(pop) assign_populations(pop, samples, list(arg = "x"))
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
  expect_refusal(assign(1:3), "3 values.*4 samples")
  expect_warning(assign(c("x", "X", "y", "y")), "differ only in case")
})
