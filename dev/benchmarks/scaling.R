# Time and memory at ten times the loci, populations, individuals and variables. Each scan runs in a
# new R process, on one thread.
growths <- c("none", "loci", "populations", "individuals", "variables")

#' The path of data with a number of `loci` in 20 populations, and ten times what `growth` names
grown_file <- function(loci, growth) {
  times <- function(what) if (growth == what) 10L else 1L
  saved_once(paste("grown", loci, growth, sep = "-"), function() {
    sizes <- times("individuals") * 15:25
    data <- f_model_data(loci * times("loci"), 20L * times("populations"), sizes)
    with_variables(data, times("variables"))
  })
}

#' Cells of a table, for the character vector `files`: the first's figures, then ratios to those
against_first <- function(files, scan) {
  runs <- vapply(files, function(file) unlist(measure_apart(scan_file, list(file, scan))), c(0, 0))
  ratios <- sprintf("%.1f / %.1f", runs[1L, ] / runs[1L, 1L], runs[2L, ] / runs[2L, 1L])
  c(sprintf("%.2f s / %.0f MB", runs[1L, 1L], runs[2L, 1L]), ratios[-1L])
}

loci <- c(quadrature = 50000L, "cline_scan()" = 50000L, sampler = 2000L)
columns <- Map(
  function(scan, loci) against_first(vapply(growths, grown_file, "", loci = loci), scan),
  names(loci),
  loci
)
report(
  "Time / memory, then their ratios to those",
  data.frame("ten times the" = growths, columns, check.names = FALSE)
)

counts <- c(200L, 2000L)
files <- vapply(counts, individuals_file, "", loci = 20000L, missing = 0.01)
report(
  "cline_scan() on 20,000 SNPs of single individuals",
  data.frame(individuals = counts, cost = against_first(files, "cline_scan()"))
)
