# A user's script over all that has been released. It calls exported functions only. Arguments,
# columns and classes may be added after the ones here; nothing here may be changed or removed.

words <- function(...) scan(text = c(...), what = "", quiet = TRUE)
example <- function(name) system.file("extdata", name, package = "bayescenv", mustWork = TRUE)

plot_arguments <- "x type ... fdr model variable labels loci pi p refit"
functions <- c(
  allele_frequencies = "x ...",
  as_markers = "x pop ...",
  bayescan = "markers prior_odds method control seed threads progress fis_range fis_mean fis_sd",
  bayescenv = "markers env prior method control seed threads progress",
  candidates = "fit fdr model ...",
  cline_scan = "markers env ... threads",
  env_differentiation = "x reference scale",
  env_pca = "x axes scale",
  filter_markers = "markers min_maf max_missing ... biallelic",
  glance = "x ...",
  link_commands = "dir overwrite",
  negative_control = "fit runs seed ... threads progress",
  population_fst = "fit",
  read_env = "file ... pop variables rows sep decimal encoding sheet",
  read_markers = "file pop format ... loci type ploidy pass_only threshold label_columns missing
    sep encoding sheet",
  read_results = "file markers",
  scan_control = "... chains draws thin burn_in pilot_runs pilot_length locus_traces resolution
    drop_monomorphic estimate_fis latent_bound checkpoint checkpoint_every max_memory",
  scan_prior = "pi p alpha_mean g_max ... fis_range fis_mean fis_sd",
  simulate_markers = "scenario loci selected populations size sample_size missing env selection
    migration generations seed threads",
  tidy = "x ...",
  write_markers = "markers file format",
  write_results = "fit file format ... variable fdr model"
)
methods <- read.table(
  sep = "|",
  strip.white = TRUE,
  col.names = c("generic", "classes", "arguments"),
  text = paste(
    "[ | differentiation | x i ...
    [ | markers | x i j ... drop
    [ | pca | x ...
    allele_frequencies | fit | x ... variable
    as.data.frame | fit cline markers | x row.names optional ...
    as_markers | markers | x pop ...
    candidates | fit cline results | fit fdr model ...
    dim | markers | x
    dimnames | markers | x
    glance | fit cline | x fdr ...
    print | fit cline control differentiation markers pca prior | x ...
    summary | fit cline | object fdr top ...
    summary | markers | object ...
    tidy | fit cline | x ...
    update | fit | object prior ... prior_odds method control seed threads progress
    plot | fit cline results |",
    plot_arguments
  )
)

# Arguments before the dots are found by position, and those after them by name.
expect_arguments <- function(fun, released) {
  released <- words(released)
  now <- names(formals(fun))
  by_position <- released[cumsum(released == "...") == 0]
  if (length(by_position) > 0) {
    expect_starts(now, by_position)
  }
  expect_identical(intersect(now, released), released)
}

expect_columns <- function(table, ...) {
  expect_s3_class(table, "data.frame")
  expect_gt(nrow(table), 0)
  expect_starts(names(table), words(...))
}

test_that("every function and method keeps its arguments, in their order", {
  for (name in names(functions)) {
    expect_arguments(getExportedValue("bayescenv", name), functions[[name]])
  }
  for (k in seq_len(nrow(methods))) {
    for (class in paste0("bayescenv_", words(methods$classes[k]))) {
      expect_arguments(getS3method(methods$generic[k], class), methods$arguments[k])
    }
  }
  for (class in c("matrix", "data.frame")) {
    expect_arguments(getS3method("as_markers", class), "x pop ... type ploidy")
  }
  for (class in c("genind", "genlight", "genpop")) {
    expect_arguments(getS3method("as_markers", class), "x pop ...")
  }
  expect_arguments(getS3method("allele_frequencies", "default"), "x ... all_alleles impute")
})

test_that("priors and settings keep their defaults", {
  prior <- list(pi = 0.1, p = 0.5, alpha_mean = -1, g_max = 10, fis_range = c(0, 1))
  expect_equal(unclass(scan_prior())[names(prior)], prior)
  control <- list(chains = 1, thin = 1, drop_monomorphic = TRUE, latent_bound = 0)
  expect_equal(unclass(scan_control())[names(control)], control)
  expect_starts(class(scan_prior()), "bayescenv_prior")
  expect_starts(class(scan_control()), "bayescenv_control")
})

markers <- quietly(
  read_markers(example("coastal.vcf.gz"), example("coastal-popmap.txt")) |> filter_markers(0.05)
)[1:300, ]
env <- quietly(read_env(example("coastal-sites.csv")))
fit <- quietly(bayescenv(markers, env, scan_prior(), "quadrature", scan_control(), 1, 2, FALSE))
outliers <- quietly(bayescan(markers, 10, "rjmcmc", scan_control(draws = 600), 1, 2, FALSE))
clines <- quietly(cline_scan(markers, env, threads = 2))

test_that("data are read, converted, simulated and written", {
  expect_starts(class(markers), "bayescenv_markers")
  expect_identical(dim(markers), c(300L, 16L))
  expect_identical(dimnames(markers)[[2]], rownames(env))
  expect_columns(as.data.frame(markers), "locus chrom pos population allele count")
  expect_starts(class(summary(markers)), "summary.bayescenv_markers")
  expect_columns(summary(markers)$populations, "population individuals genes missing")
  frequencies <- allele_frequencies(markers)
  expect_identical(dimnames(frequencies), rev(dimnames(markers)))
  expect_identical(allele_frequencies(quietly(as_markers(as.data.frame(markers)))), frequencies)
  for (format in c("bayescan", "baypass")) {
    file <- write_markers(markers, withr::local_tempfile(), format)
    expect_close(allele_frequencies(quietly(read_markers(file, NULL, format))), frequencies, 1e-12)
  }
  expect_columns(env, "temperature rainfall")
  distances <- env_differentiation(env$temperature, 0, FALSE)
  expect_starts(class(distances), "bayescenv_differentiation")
  expect_close(as.double(distances), env$temperature, 1e-12)
  expect_starts(class(quietly(env_pca(env))), "bayescenv_pca")
  expect_starts(names(coastal), c("markers", "env", "selected"))
  sim <- simulate_markers("island", 20, 2, 4, generations = 5, seed = 1, threads = 2)
  expect_starts(names(sim), c("markers", "env", "selected"))
  expect_identical(dim(sim$markers), c(20L, 4L))
})

test_that("fits keep their classes, columns and summaries", {
  expect_starts(class(fit), "bayescenv_fit")
  expect_starts(class(outliers), c("bayescan_fit", "bayescenv_fit"))
  for (one in list(fit, outliers)) {
    for (table in list(as.data.frame(one), tidy(one), quietly(candidates(one, 0.05)))) {
      expect_columns(
        table,
        "variable locus chrom pos prob_neutral prob_env prob_locus pep_env q_env pep_locus q_locus",
        "g alpha fst log10_bf_env log10_bf_locus mc_error_env mc_error_locus"
      )
    }
    expect_columns(
      glance(one),
      "variable loci populations candidates method pi p fst rhat ess error trusted"
    )
    expect_columns(population_fst(one), "variable population fst lower upper")
    outline <- quietly(summary(one, 0.05, 2))
    expect_starts(class(outline), "summary.bayescenv_fit")
    expect_starts(
      names(outline),
      words("heading method convergence verdict counts top populations")
    )
    expect_columns(outline$convergence, "variable rhat ess error trusted")
    expect_starts(names(outline$counts), c("variable", "kind", "q <= 0.05"))
    expect_output(print(outline), "Candidates")
    expect_output(print(one), "300 biallelic loci")
  }
  expect_columns(summary(fit)$top, "variable locus prob_env q_env g fst")
  expect_columns(summary(outliers)$top, "variable locus prob_locus q_locus alpha fst")
  expect_identical(unique(as.data.frame(outliers)$variable), "none")
  expect_gte(sum(quietly(candidates(fit, 0.05, "env"))$locus %in% coastal$selected), 6)
  expect_true(all(candidates(fit, 0.2, "locus")$q_locus <= 0.2))
  again <- quietly(update(fit, scan_prior(p = 0), threads = 2))
  expect_identical(class(again), class(fit))
  expect_identical(glance(again)$p, c(0, 0))
  again <- quietly(update(outliers, prior_odds = 99, method = "quadrature", threads = 2))
  expect_identical(class(again), class(outliers))
  expect_equal(glance(again)$pi, 0.01)
})

test_that("cline scans keep their classes, columns and summaries, and join to fits", {
  expect_starts(class(clines), "bayescenv_cline")
  for (table in list(as.data.frame(clines), tidy(clines), candidates(clines, 0.05, "cline"))) {
    expect_columns(table, "variable locus chrom pos prob_cline pep_cline q_cline allele slope z")
  }
  expect_columns(glance(clines), "variable loci populations candidates")
  expect_starts(class(summary(clines)), "summary.bayescenv_cline")
  expect_starts(names(summary(clines)), c("heading", "counts", "top"))
  expect_columns(summary(clines)$top, "variable locus prob_cline q_cline allele slope")
  expect_output(print(clines), "Cline scan")
  expect_identical(nrow(merge(as.data.frame(fit), as.data.frame(clines))), 600L)
})

test_that("every type of plot is drawn", {
  withr::local_pdf(NULL)
  types <- list("manhattan fst locus populations prior", "manhattan trace", "manhattan locus")
  for (k in 1:3) {
    for (type in words(types[[k]])) {
      figure <- plot(list(fit, outliers, clines)[[k]], type)
      expect_s3_class(ggplot2::ggplotGrob(figure), "gtable")
    }
  }
})

test_that("results are written in every format, and read back", {
  withr::local_dir(withr::local_tempdir())
  write <- function(...) quietly(write_results(fit, ..., variable = "temperature"))
  expect_starts(names(read.csv(write("a.csv"))), names(as.data.frame(fit)))
  expect_identical(dim(read.table(write("a.bed"))), c(300L, 5L))
  expect_identical(write("a", "gowinda"), c("a_all.txt", "a_candidates.txt"))
  expect_identical(write("a"), c("a_fst.txt", "a.sel", "a_Verif.txt", "a_AccRte.txt"))
  expect_named(read.table("a_fst.txt"), words("PEP_g qval_g g PEP_alpha qval_alpha alpha fst"))
  expect_named(read.table(write_results(outliers, "b")[1]), words("prob log10.PO. qval alpha fst"))
  results <- quietly(read_results("a_fst.txt", markers))
  expect_starts(class(results), "bayescenv_results")
  expect_columns(
    results,
    "variable locus chrom pos prob_neutral prob_env prob_locus pep_env q_env pep_locus q_locus",
    "g alpha fst"
  )
  best <- quietly(candidates(fit))
  expect_identical(candidates(results)$locus, best$locus[best$variable == "temperature"])
  expect_starts(class(summary(results)), "table")
  expect_output(print(head(results, 1)), "prob_neutral")
  expect_s3_class(plot(results, "fst"), "ggplot")
})

test_that("traces convert", {
  skip_if_not_installed("coda")
  skip_if_not_installed("posterior")
  expect_starts(colnames(coda::as.mcmc(outliers)), c("log_likelihood", "fst[Gullrock]"))
  expect_equal(coda::niter(coda::as.mcmc.list(outliers)), 600)
  expect_equal(posterior::ndraws(posterior::as_draws(outliers)), 600)
})

test_that("the commands keep their flags", {
  skip_on_os("windows")
  skip_on_cran()
  withr::local_envvar(R_TESTS = NA)
  commands <- quietly(link_commands(withr::local_tempdir()))
  shared <- words(
    "d snp od o fstat all_trace threads seed method n thin burn nbp pilot lb_fis hb_fis beta_fis",
    "m_fis sd_fis aflp_pc bound out_pilot out_freq help"
  )
  own <- c(bayescenv = "env pr_jump pr_pref upper_g unif_pr mean_alpha", bayescan = "pr_odds")
  expect_identical(basename(commands), names(own))
  for (k in 1:2) {
    flags <- sub("^ +-(\\w+).*", "\\1", system2(commands[k], "-help", stdout = TRUE))
    expect_identical(setdiff(c(shared, words(own[[k]])), flags), character())
  }
})
