# Two threads against one, beside what the machine gives two separate processes.
cases <- Filter(length, list("5,000 x 16" = paper_sized(), sunflower = reference_case("sunflower")))
gains <- lapply(cases, function(data) {
  thread_gain(function(threads) posterior_only(data$markers, data$env, seed = 1, threads = threads))
})
names(gains) <- paste("sampler,", names(cases))
human <- readRDS(genome_file(446117L))
gains[["quadrature, 446,117 x 26"]] <- thread_gain(times = 3L, function(threads) {
  posterior_only(human$markers, human$env, method = "quadrature", threads = threads)
})
report("Two threads", data.frame(scan = names(gains), do.call(rbind, gains)))
