# Whole genomes. Each scan runs in a new R process, which loads the markers, scans them on one
# thread and makes the table of results.
sizes <- c(446117L, 4461170L)
runs <- lapply(sizes, function(loci) {
  repeats <- replicate(
    if (loci == sizes[1L]) 3L else 1L,
    unlist(measure_apart(scan_file, list(genome_file(loci), "quadrature")))
  )
  apply(repeats, 1L, stats::median)
})
runs <- as.data.frame(do.call(rbind, runs))
human <- readRDS(genome_file(sizes[1L]))
original <- original_seconds(human) * sizes / sizes[1L]
report(
  "The quadrature on 26 populations",
  data.frame(
    loci = format(sizes, big.mark = ","),
    "C++ CPU days" = original / 86400,
    "our CPU s" = runs$value,
    "speed-up" = original / runs$value,
    "peak MB" = runs$peak,
    "time ratio" = runs$value / runs$value[1L],
    "memory ratio" = runs$peak / runs$peak[1L],
    check.names = FALSE
  )
)

quadrature <- function(threads) {
  posterior_only(human$markers, human$env, method = "quadrature", threads = threads)
}
one <- measure(function() quadrature(1))
stopifnot(glance(one$value)$trusted)
steps <- list(
  "quadrature, one thread" = one,
  "Manhattan plot, drawn to PNG" = measure(function() {
    ggplot2::ggsave(
      file.path(bench_directory, "manhattan.png"),
      plot(one$value),
      width = 10,
      height = 4
    )
  })
)
wall <- vapply(steps, function(step) step$wall, 0)
report(
  "Steps on 446,117 x 26",
  data.frame(
    step = names(steps),
    seconds = wall,
    "against the first" = wall / wall[1L],
    check.names = FALSE
  )
)
