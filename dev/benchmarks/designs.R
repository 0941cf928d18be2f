# The quadrature on other numbers of loci and populations, against its usual cost for each cell.
designs <- data.frame(
  loci = c(20000L, 1000L, 851L, 3000L, 5000L),
  populations = c(16L, 64L, 100L, 300L, 500L)
)
sets <- Map(f_model_data, designs$loci, designs$populations)
scan_of <- function(data) function() run_scan(data, "quadrature")
seconds <- in_turns(lapply(sets, scan_of))
cost <- seconds / designs$loci / designs$populations
errors <- vapply(sets, function(data) glance(suppressMessages(scan_of(data)()))$error, 0)
report(
  "The quadrature on many populations",
  data.frame(
    designs,
    "CPU s" = seconds,
    "ns a cell" = cost * 1e9,
    "against the first" = cost / cost[1L],
    "reported error" = errors,
    check.names = FALSE
  )
)

loci <- c(30L, 100L, 300L, 1000L, 2500L, 3000L, 10000L)
columns <- lapply(c("16 populations" = 16L, "64 populations" = 64L), function(populations) {
  data <- f_model_data(max(loci), populations)
  first <- function(count) replace(data, "markers", list(data$markers[seq_len(count), ]))
  in_turns(lapply(lapply(loci, first), scan_of))
})
report("CPU seconds with fewer loci", data.frame(loci, columns, check.names = FALSE))
