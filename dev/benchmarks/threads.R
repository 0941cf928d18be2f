# Two threads against one, beside what the machine gives two separate processes.
cases <- Filter(length, list("5,000 x 16" = paper_sized(), sunflower = reference_case("sunflower")))
gains <- lapply(cases, function(data) {
  thread_gain(function(threads) posterior_only(data$markers, data$env, seed = 1, threads = threads))
})
report("The sampler on two threads", data.frame(data = names(cases), do.call(rbind, gains)))
