site_file <- function(table, ...) {
  file <- tempfile(fileext = ".csv")
  utils::write.csv(table, file, ...)
  file
}
matched <- function(env, markers = coastal$markers, ...) {
  suppressMessages(env_for_populations(env, markers, ...))
}
sites <- data.frame(
  location = paste("Cove", seq_len(nrow(coastal$env))),
  code = coastal$markers$populations,
  temperature = matched(coastal$env)$temperature
)
backwards <- sites[rev(seq_len(nrow(sites))), ]

test_that("the column with the markers' names is found, though another is headed as the sites", {
  env <- read_env(site_file(backwards, row.names = FALSE))
  expect_identical(env$code, backwards$code)
  expect_equal(matched(env), data.frame(temperature = sites$temperature, row.names = sites$code))
  expect_error(matched(env[-1L, ]), paste0("Only in `markers`: .", backwards$code[1L], ".[.]"))
  renamed <- read_env(site_file(backwards, row.names = FALSE), variables = "heat")
  expect_named(renamed, c("heat", "code"))
})

test_that("other names are no covariate", {
  env <- read_env(site_file(backwards[c(2L, 1L, 3L)], row.names = FALSE))
  markers <- replace(coastal$markers, "populations", list(sites$location))
  expect_named(matched(env, markers, "env", "all", "covariates"), "temperature")
})

test_that("numbered populations are found by the column that starts their samples' names", {
  file <- tempfile(fileext = ".gen")
  blocks <- sprintf("Pop\n%1$s_a, 0101\n%1$s_b, 0102", c("ALD", "BIR", "CED"))
  writeLines(c("title", "L1", blocks), file)
  env <- data.frame(site = c("Far", "Low", "Old"), code = c("CED", "ALD", "BIR"), rain = c(7, 2, 4))
  expect_identical(matched(env, suppressMessages(read_markers(file)))$rain, c(2, 4, 7))
})

test_that("the row numbers of R and pandas are not read as a variable", {
  expect_named(read_env(site_file(sites[c(9L, 2L, 5L), -2L])), "temperature")
  twice <- site_file(utils::read.csv(site_file(sites[-2L])))
  expect_named(read_env(twice), "temperature")
  pandas <- site_file(sites[-2L], row.names = as.character(seq_len(nrow(sites)) - 1L))
  expect_named(read_env(pandas), "temperature")
})

test_that("a scan sets row counters aside, and remarks on coordinates and codes", {
  for (header in c("ID", "X", "...1", "OBJECTID", "fid")) {
    env <- cbind(stats::setNames(data.frame(seq_len(nrow(sites))), header), sites[-1L])
    names(env)[2L] <- "population"
    expect_message(table <- env_for_populations(env, coastal$markers), "only numbers")
    expect_named(table, "temperature")
  }
  for (header in c("Latitude", "POINT_X", "cell", "plot_id")) {
    env <- data.frame(population = sites$code, temperature = sites$temperature)
    env[[header]] <- seq_len(nrow(env))^2
    expect_message(table <- env_for_populations(env, coastal$markers), header)
    expect_named(table, c("temperature", header))
    expect_silent(env_for_populations(env, coastal$markers, arg = "covariates"))
  }
})
