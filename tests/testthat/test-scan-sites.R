# A variable with a gap must give what it gives on markers without that site. The first locus varies
# only in the second site, and the second locus has its first allele only there.
counts <- as.data.frame(coastal$markers[1:150, ])
sites <- coastal$markers$populations
loci <- unique(counts$locus)
rare <- 10L * (seq_along(sites) == 2L)
counts$count[counts$locus == loci[1L]] <- c(20L - rare, rare)
private <- counts[counts$locus == loci[2L], ][seq_along(sites), ]
private[c("allele", "count")] <- list("0", rare)
counts <- rbind(counts[counts$locus == loci[1L], ], private, counts[counts$locus != loci[1L], ])
markers <- quietly(as_markers(counts))
full <- quietly(env_for_populations(coastal$env, markers))[1:2]
names(full) <- c("heat", "rain")
env <- full
env$heat[2L] <- NA
env$wind <- replace(sin(seq_along(sites)), 5L, NA)

without_gaps <- function(code) {
  suppressWarnings(suppressMessages(code), "bayescenv_warning")
}
clines_of <- function(...) without_gaps(cline_scan(..., threads = 1))
fit_of <- function(..., method = "quadrature") {
  without_gaps(bayescenv(..., method = method, seed = 1, threads = 1))
}
rows_of <- function(x, variable) {
  table <- as.data.frame(x)
  `rownames<-`(table[table$variable == variable, ], NULL)
}
clines <- clines_of(markers, env)
fit <- fit_of(markers, env)

test_that("each variable is scanned as if the markers had only its sites", {
  for (variable in names(env)) {
    kept <- !is.na(env[[variable]])
    own <- env[kept, variable, drop = FALSE]
    expect_equal(rows_of(clines, variable), as.data.frame(clines_of(markers[, kept], own)))
    alone <- fit_of(markers[, kept], own)
    expect_equal(rows_of(fit, variable), as.data.frame(alone))
    fst <- population_fst(fit)
    expect_equal(fst[fst$variable == variable, ], population_fst(alone), ignore_attr = TRUE)
    regions <- lapply(list(fit, alone), function(x) rows_of(without_gaps(region_scan(x)), variable))
    expect_equal(regions[[1L]], regions[[2L]])
  }
  table <- as.data.frame(fit)
  expect_identical(is.na(table$q_env[table$locus == loci[1L]]), c(TRUE, FALSE, FALSE))
  for (scan in list(clines, fit)) {
    expect_identical(glance(scan)$populations, length(sites) - c(1L, 0L, 1L))
    expect_match(scan$notes$text, paste0("heat.: no value for .", sites[2L]), all = FALSE)
  }
})

test_that("a joint scan and a covariate leave a site out of every variable", {
  joint <- clines_of(markers, env, joint = TRUE)
  kept <- -c(2L, 5L)
  expected <- clines_of(markers[, kept], env[kept, ], joint = TRUE)
  expect_equal(as.data.frame(joint), as.data.frame(expected))
  held <- clines_of(markers, env[1:2], covariates = env["wind"])
  expected <- clines_of(markers[, kept], env[kept, 1L, drop = FALSE], covariates = env["wind"])
  expect_equal(rows_of(held, "heat"), as.data.frame(expected))
  expect_identical(glance(held)$populations, length(sites) - 2:1)
})

test_that("a given structure, a factor and a reference of one's own allow gaps too", {
  structure <- quietly(population_structure(coastal$markers, threads = 1))
  habitat <- factor(replace(rep_len(c("dune", "rock", "mud"), length(sites)), 2L, NA))
  both <- clines_of(markers, cbind(env["rain"], habitat), structure = structure)
  alone <- clines_of(markers[, -2L], data.frame(habitat = habitat[-2L]), structure = structure)
  expect_equal(rows_of(both, "habitat: mud"), rows_of(alone, "habitat: mud"))
  distances <- env_differentiation(env["heat"], reference = 0)
  expected <- abs(env$heat[-2L]) / sd(env$heat[-2L])
  expect_equal(fit_of(markers, distances)$environment$differentiation$heat, expected)
})

test_that("update() and the sampler keep each variable's sites", {
  heat <- env[-2L, "heat", drop = FALSE]
  prior <- scan_prior(p = 0)
  again <- without_gaps(update(fit, prior, threads = 1))
  alone <- without_gaps(update(fit_of(markers[, -2L], heat), prior, threads = 1))
  expect_equal(rows_of(again, "heat"), as.data.frame(alone))
  control <- function(...) {
    scan_control(draws = 20, pilot_runs = 1, pilot_length = 10, locus_traces = TRUE, ...)
  }
  saving <- control(checkpoint = file.path(withr::local_tempdir(), "run"))
  sampled <- fit_of(markers[1:20, ], env, method = "rjmcmc", control = saving)
  alone <- fit_of(markers[1:20, -2L], heat, method = "rjmcmc", control = control())
  expect_equal(chain_draws(sampled, "heat"), chain_draws(alone))
  resumed <- fit_of(markers[1:20, ], env, method = "rjmcmc", control = saving)
  expect_equal(resumed$scans, sampled$scans)
  expect_s3_class(ggplot2::ggplot_build(plot(sampled, type = "trace"))$data[[1L]], "data.frame")
})

test_that("controls, regions, plots and the report take a scan with gaps", {
  for (scan in list(clines, fit)) {
    control <- negative_control(scan, runs = 1, seed = 1, threads = 1)
    made_up <- attr(control, "values")
    for (k in seq_len(nrow(control))) {
      real <- env[[control$variable[k]]]
      expect_identical(unname(is.na(made_up[, k])), is.na(real))
      expect_identical(unname(sort(made_up[, k])), sort(real))
    }
    regions <- without_gaps(region_scan(scan))
    expect_setequal(as.data.frame(regions)$variable, names(env))
    for (type in setdiff(scan_plots(scan), "trace")) {
      expect_no_warning(ggplot2::ggplot_build(plot(scan, type = type)))
    }
    file <- withr::local_tempfile(fileext = ".html")
    without_gaps(write_report(scan, file, control = control, threads = 1))
    expect_match(readLines(file), paste0(sites[2L], ".* out of the scan of heat"), all = FALSE)
  }
})

test_that("the C++ program's files have only a variable's own sites and loci", {
  written <- function(x) {
    folder <- withr::local_tempdir()
    write_results(x, file.path(folder, "run"), format = "bayescenv", variable = "heat")
    files <- list.files(folder, full.names = TRUE)
    lapply(files[!grepl("Verif", files)], readLines)
  }
  expect_identical(written(fit), written(fit_of(markers[, -2L], env[-2L, "heat", drop = FALSE])))
})

test_that("offsets are those of the sites that have every variable", {
  warmer <- transform(full, heat = heat + 1, wind = 0)
  offset <- without_gaps(genomic_offset(clines, warmer))
  expect_identical(offset$population, sites[-c(2L, 5L)])
  expect_true(all(is.finite(offset$offset)))
  in_order <- `rownames<-`(warmer, NULL)
  expect_equal(without_gaps(genomic_offset(clines, in_order))$offset, offset$offset)
  heat <- clines_of(markers, env["heat"])
  alone <- clines_of(markers[, -2L], env[-2L, "heat", drop = FALSE])
  offsets <- lapply(list(heat, alone), function(x) without_gaps(genomic_offset(x, warmer))$offset)
  expect_equal(offsets[[1L]], offsets[[2L]])
})
