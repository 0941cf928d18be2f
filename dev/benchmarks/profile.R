# Where the time goes, by Linux's perf, in one scan by each engine on one thread.
profile_scan <- function(title, data, method) {
  files <- file.path(bench_directory, c("profile.rds", "perf.data"))
  saveRDS(data, files[1L], compress = FALSE)
  code <- sprintf(
    paste(
      "source('%s'); x <- readRDS('%s')",
      "x <- posterior_only(x$markers, x$env, method = '%s', threads = 1)",
      sep = "; "
    ),
    "dev/benchmarks/support/measure.R",
    files[1L],
    method
  )
  system2("perf", c("record -o", files[2L], "Rscript -e", shQuote(code)), FALSE, FALSE)
  lines <- system2("perf", c("report --no-children --sort symbol -i", files[2L]), TRUE, FALSE)
  lines <- utils::head(grep("^ +[0-9.]+%", lines, value = TRUE), 5L)
  report(
    title,
    data.frame(
      routine = sub("^.*?\\] (\\S+).*", "\\1", lines, perl = TRUE),
      percent = as.numeric(sub("%.*", "", lines))
    )
  )
}

if (nzchar(Sys.which("perf"))) {
  profile_scan("The quadrature on 446,117 x 26", readRDS(genome_file(446117L)), "quadrature")
  profile_scan("The sampler on 5,000 x 16", paper_sized(), "rjmcmc")
} else {
  message("Skipping the profile: perf is not installed.")
}
