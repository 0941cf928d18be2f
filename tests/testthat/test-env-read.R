clean <- data.frame(
  heat = c(1.5, -2.25, 3),
  rain = c(1200, 800, 950),
  row.names = c("Rio Azul", "S\u00e8te", "Oslo")
)
csv <- c("site,heat,rain", "Rio Azul,1.5,1200", "S\u00e8te,-2.25,800", "Oslo,3,950")
german <- chartr(",.", ";,", csv)
read <- function(lines, ...) quietly(read_env(text_file(lines), ...))

test_that("a site table's ordinary variants give the clean result", {
  files <- c(
    text_file(csv),
    text_file(german, end = "\r\n", encoding = "CP1252"),
    text_file(csv, end = "\r"),
    text_file(
      c(paste0("\ufeff", gsub(";", "\t", german[1])), gsub(";", "\t", german[-1])),
      encoding = "UTF-16LE"
    ),
    text_file(c("Sites, as measured in 2020", ",,", csv[1:2], "", csv[3:4], ",,")),
    text_file(c("sep=;", sub("1200", "1.200", german))),
    text_file(paste0(",", csv, ",")),
    text_file(sub("1200", "\"1,200\"", sub("-2", "\u22122", csv))),
    text_file(c("heat  rain", "\"Rio Azul\" 1.5 1200", "S\u00e8te\t-2.25 800", "  Oslo 3 950")),
    text_file(c("variable,Rio Azul,S\u00e8te,Oslo", "heat,1.5,-2.25,3", "rain,1200,800,950")),
    text_file(c(csv[1:3], "Oslo,2,900", "Oslo ,4,1000")),
    text_file(c(csv, "Total,2.25,2950"))
  )
  for (file in files) {
    expect_identical(quietly(read_env(file)), clean)
  }
})

test_that("another code page can be named", {
  file <- text_file(c("site,x", "\u0141\u00f3d\u017a,1", "b,2"), encoding = "CP1250")
  expect_match(messages_of(read_env(file)), "Windows-1252.*encoding")
  expect_identical(rownames(read_env(file, encoding = "CP1250"))[1], "\u0141\u00f3d\u017a")
})

test_that("other programs' layouts are read", {
  one <- data.frame(env = c(1.5, -2, 66))
  for (lines in list("1.5 -2\t66 ", c("1.5", "-2", "66"))) {
    expect_identical(read(lines), one)
  }
  expect_identical(read(c("env", "1,5", "-2", "66")), one)
  expect_identical(read("\"depth\"\t1\t2\t3"), data.frame(depth = c(1, 2, 3)))
  expect_identical(
    read(c("1 2 3", "4 5 6"), variables = c("a", "b")),
    data.frame(a = c(1, 2, 3), b = c(4, 5, 6))
  )
  lea <- read(c("1 10", "3 10", "5 20"), pop = c("x", "x", "y"))
  expect_identical(lea, data.frame(env1 = c(2, 5), env2 = c(10, 20), row.names = c("x", "y")))
  expect_identical(rownames(read(c("Population,x", "970,1", "007,2"))), c("970", "007"))
})

test_that("text columns are set aside, and what is faulty or unclear is refused", {
  expect_match(
    messages_of(read_env(text_file(paste0(csv, c(",soil", ",clay", ",sand", ",clay"))))),
    "Set aside.*soil"
  )
  expect_refusal(read(c("site,rain", "a,1", "b,dry", "c,2")), "line 3.*\"rain\" holds \"dry\"")
  expect_refusal(read(sub(",800", "", csv)), "line 3.*2 values where 3")
  expect_refusal(read(c("site;x", "a;1,250", "b;2,500")), "line 2.*decimal")
  expect_identical(read(c("site;x", "a;1,250", "b;2,500"), decimal = ",")$x, c(1.25, 2.5))
  expect_refusal(read(c("1 2", "3 4")), "rows = ")
  expect_refusal(read(character()), "empty")
  expect_identical(read(sub("800", "n/a", csv))$rain, c(1200, NA, 950))
})

test_that("Excel sheets are read", {
  skip_if_not_installed("readxl")
  file <- readxl::readxl_example("datasets.xlsx")
  expected <- aggregate(. ~ Species, iris, mean)
  expect_equal(
    quietly(read_env(file, sheet = "iris")),
    data.frame(expected[-1], row.names = expected$Species)
  )
  expect_refusal(read_env(file, sheet = "absent"), "absent")
})

test_that("principal axes match an eigendecomposition, keep their loadings and can be scanned", {
  withr::local_seed(1)
  env <- cbind(coastal$env, wind = rnorm(16), salt = coastal$env$temperature + rnorm(16))
  axes <- env_pca(env, 2)
  exact <- eigen(cor(env))
  expect_equal(abs(unname(attr(axes, "loadings"))), abs(exact$vectors[, 1:2]))
  expect_equal(unname(attr(axes, "variance")), exact$values[1:2] / 4)
  expect_equal(as.matrix(axes), scale(env) %*% attr(axes, "loadings"), ignore_attr = TRUE)
  expect_output(print(axes["PC2"]), "PC2: .* of the variance")
  fit <- bayescenv(coastal$markers[1:30, ], axes, method = "quadrature", threads = 2)
  expect_identical(glance(fit)$variable, c("PC1", "PC2"))
})

test_that("a faulty column spoils only the scans that use it", {
  expect_warning(env <- read(sub("800", "dry", csv)), "Kept \"rain\" as text")
  expect_identical(env["heat"], clean["heat"])
  expect_refusal(env_table(env), "\"rain\".*\"dry\" in row 2")
  expect_refusal(env_table(env, categorical = "all"), "\"rain\".*\"dry\" in row 2")
  expect_identical(read(sub("800", "dry", csv), missing = "dry")$rain, c(1200, NA, 950))
  expect_warning(env <- read(paste0(csv, c(",rain", ",1", ",2", ",3"))), "Several columns")
  expect_named(env, c("heat", "rain", "rain_1"))
})

test_that("the user can overrule the header and the titles, and names settle the orientation", {
  expect_identical(read(c("7,8", csv), skip = 1), clean)
  expect_named(read(c("1990 2020", "1 2", "3 4"), header = TRUE), c("1990", "2020"))
  expect_identical(read(c("1 2", "3 4", "5 6"), pop = c("a", "b"))$env3, c(5, 6))
  expect_refusal(read(c("1 2", "3 4"), pop = c("a", "b")), "square")
})

test_that("a workbook's table is found on a later sheet", {
  skip_if_not_installed("readxl")
  file <- test_path("fixtures", "later-sheet.xlsx")
  expect_match(messages_of(env <- read_env(file)), "Read sheet \"Sheet 1\"")
  expect_identical(env$rainfall, c(1240, 860, 1410, 720, 2010))
  expect_refusal(read_env(file, sheet = 1), "No column holds numbers")
})
