named <- coastal$markers[1:5, 1:4]
numbered <- new_markers(named$counts, named$n_alleles)
heat <- c(10, 20, 30, 45)
shuffle <- c(3, 1, 4, 2)
matched <- function(env, markers, ...) quietly(env_for_populations(env, markers, ...))

test_that("row numbers left by reordering are not names", {
  sites <- data.frame(name = named$populations, heat)[shuffle, ]
  rownames(sites) <- NULL
  env <- sites[match(named$populations, sites$name), "heat", drop = FALSE]
  expect_identical(matched(env, numbered)$heat, heat)
  expect_identical(matched(env, named)$heat, heat)
  expect_identical(matched(env_pca(env), numbered)$PC1, as.vector(scale(heat)))
  expect_match(messages_of(env_for_populations(env, numbered)), "row numbers.*not names")
  coded <- as_markers(named, c(970, 7, 12, 3))
  env <- data.frame(heat, row.names = c(970L, 7L, 12L, 3L))[shuffle, , drop = FALSE]
  expect_warning(table <- matched(env, coded), "row numbers")
  expect_identical(table$heat, heat)
})

test_that("a column that holds the populations' names identifies them, whatever its header", {
  for (markers in list(named, numbered)) {
    labels <- type.convert(markers$populations, as.is = TRUE)
    for (header in c("pop", "site", "Locality", "Plot")) {
      env <- setNames(data.frame(heat, labels), c("heat", header))[shuffle, ]
      expected <- data.frame(heat, row.names = markers$populations)
      expect_identical(matched(env, markers), expected)
      expect_identical(raw_values(matched(quietly(env_differentiation(env)), markers)$heat), heat)
    }
  }
  expect_identical(matched(data.frame(rank = shuffle), numbered)$rank, shuffle)
  twice <- data.frame(a = named$populations, b = rev(named$populations), heat)
  expect_refusal(matched(twice, named), "twice, in different orders")
})

test_that("names that partly match are an error, never a match by position", {
  expect_refusal(matched(data.frame(site = c(2, 1, 3, 5), heat), numbered), "Only in `env`: \"5\"")
  expect_refusal(matched(data.frame(site = letters[1:4], heat), named), "do not match")
  expect_refusal(matched(data.frame(x = c(named$populations[3:1], "z"), heat), named), "\"z\"")
})

test_that("numbered populations are matched by how their samples' names start", {
  sites <- c("S1", "S10", "Bay")
  rows <- paste0("Pop\n", sites, "_01, 0101\n", sites, "_02, 0102")
  markers <- quietly(read_markers(text_file(c("Title", "locus", rows))))
  expect_identical(markers$populations, c("1", "2", "3"))
  env <- c(Bay = 3, S10 = 2, S1 = 1)
  expect_identical(matched(env, markers), data.frame(env = c(1, 2, 3), row.names = sites))
  expect_identical(matched(env, markers[, 3:2])$env, c(3, 2))
  expect_refusal(matched(c(Bay = 3, S10 = 2, Other = 1), markers), "population 3.*row 1")
  expect_identical(matched(c(x = 3, y = 2, z = 1), markers)$env, c(3, 2, 1))
})

test_that("categories are set aside, or kept as factors", {
  env <- data.frame(
    site = named$populations,
    heat,
    group = c("sand", "clay", "sand", "clay"),
    burnt = c(TRUE, TRUE, FALSE, TRUE)
  )[shuffle, ]
  expect_named(matched(env, named), "heat")
  expected <- data.frame(
    heat,
    group = factor(c("sand", "clay", "sand", "clay")),
    burnt = factor(c(TRUE, TRUE, FALSE, TRUE)),
    row.names = named$populations
  )
  expect_identical(matched(env, named, categorical = "all"), expected)
  expect_identical(matched(expected["group"], named, categorical = "all"), expected["group"])
  expect_identical(matched(expected$group, named, "group", "all"), expected["group"])
  by_individual <- cbind(rbind(env, env), sex = rep(c("f", "m"), each = 4))
  expect_identical(matched(by_individual, named, categorical = "all"), expected)
  file <- withr::local_tempfile()
  write.csv(env, file, row.names = FALSE)
  expect_identical(read_env(file, categorical = TRUE)[named$populations, ], expected)
  env$group[1] <- "Sand"
  expect_warning(matched(env, named, categorical = "all"), "categories differ only in case")
  env$group[1] <- NA
  gaps <- is.na(matched(env, named, categorical = "all")$group)
  expect_identical(gaps, seq_along(gaps) == shuffle[1])
})

test_that("a table whose columns are the populations has a variable in each row", {
  across <- rbind(heat = heat, rain = c(4, 3, 1, 2))[, shuffle]
  colnames(across) <- named$populations[shuffle]
  expected <- data.frame(heat, rain = c(4, 3, 1, 2), row.names = named$populations)
  file <- withr::local_tempfile()
  write.csv(across, file)
  for (env in list(
    across,
    data.frame(what = rownames(across), across, row.names = NULL),
    read_env(file)
  )) {
    expect_identical(matched(env, named), expected)
  }
})

test_that("columns that R has headed X1, X2 and so on are not numbered populations", {
  markers <- snp_markers(matrix(1:8, 4), 10)
  for (variables in 3:5) {
    env <- data.frame(matrix(as.double(seq_len(4 * variables))^2, 4))
    expect_identical(as.list(quietly(env_for_populations(env, markers))), as.list(env))
  }
  across <- data.frame(matrix(as.double(1:8)^2, 2), row.names = c("heat", "wet"))
  expect_identical(quietly(env_for_populations(across, markers))$wet, c(4, 16, 36, 64))
})
