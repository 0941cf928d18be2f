test_that("env_pca() names the variables that look like coordinates or codes", {
  withr::local_seed(1)
  env <- data.frame(
    heat = rnorm(8),
    longest_drought = rnorm(8),
    acid = rnorm(8),
    Latitude_N = rnorm(8),
    UTM.x = rnorm(8),
    soilCode = c(1, 1, 2, 2, 3, 3, 7, 7),
    transect = sample(8)
  )
  expect_no_warning(env_pca(env[1:3]))
  warning <- expect_warning(axes <- env_pca(env), class = "bayescenv_warning_env")
  expect_match(
    warning$text,
    "coordinates: \"Latitude_N\", \"UTM.x\"\\. Like codes or counts: \"soilCode\", \"transect\"\\."
  )
  bars <- plot(axes["PC2"])$data
  expect_identical(bars$loading, unname(attr(axes, "loadings")[as.character(bars$variable), "PC2"]))
  expect_refusal(predict(axes, env[-1]), "lacks \"heat\"")
})
