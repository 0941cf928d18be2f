# Individuals without populations: simulations, the axes followed, and made-up variables.
library(bayescenv)
for (file in c("dev/report.R", Sys.glob("dev/study/support/*.R"))) {
  source(file)
}

score_clines <- function(set) {
  table <- quiet_scan(cline_scan(set$markers, set$env[1L]))
  data.frame(method = "cline_scan()", score_calls(set, table$q_cline, cline_odds(table)))
}

samples <- list(
  "320" = list(),
  "320, a fifth missing" = list(missing = 0.2),
  "320, likelihoods at 1x and 3x" = list(likelihoods = TRUE, depth = rep(c(1, 3), 8L)),
  "320, called at 1x and 3x" = list(depth = rep(c(1, 3), 8L)),
  "96" = list(sample_size = 6)
)
designs <- cline_designs(4L, 500000)
calls <- for_each_design(
  designs[designs$selected > 0 | designs$seed %% 1000 <= 2, ],
  function(design) {
    cached("individuals", design, {
      score <- function(arguments, data) {
        sim <- do.call(simulated, c(list(design, individuals = TRUE), arguments))
        cbind(data, score_clines(simulated_set(sim)))
      }
      do.call(rbind, Map(score, samples, names(samples)))
    })
  }
)
selected <- calls[calls$selected > 0, ]
report("Individuals: FDR / power at q <= 0.05", by_method(selected, "data"))
selected$scenario <- scenario_names(selected)
report("320 of them, by scenario", by_method(selected[selected$data == "320", ], "scenario"))
report(
  "With no selection: data sets of 10 with a call",
  by_method(
    transform(calls[calls$selected == 0, ], false = false > 0),
    "data",
    function(true, false, causal) format(false)
  )
)

need_shared()
set <- wide_sets("benchmarks", sets = "two-refugia as individuals")[[1L]]
usual <- bayescenv:::structure_constants()
with_axes <- function(axes) {
  constants <- replace(usual, "axes", axes)
  utils::assignInNamespace("structure_constants", function() constants, "bayescenv")
  cbind(axes, score_clines(set)[-1L])
}
report(
  "Two refugia, by the axes followed",
  do.call(rbind, lapply(usual$axes * c(0.5, 2, 1), with_axes))
)

# A made-up variable has one value in each of the populations that the individuals came from.
controls <- lapply(c("cod", "expansion"), function(name) {
  data <- readRDS(shared_path("benchmarks", paste0(name, ".rds")))
  dealt <- dealt_to_individuals(data)
  runs <- function(kind) {
    env <- suppressMessages(made_up(count_set(data)$markers, kind))[dealt$pop, ]
    table <- quiet_scan(cline_scan(count_set(dealt)$markers, `rownames<-`(env, NULL)))
    length(unique(table$variable[which(table$q_cline <= 0.05)]))
  }
  data.frame(data = name, shuffled = runs("shuffled"), structured = runs("structured"))
})
report("Made-up variables: runs of 20 with a call", do.call(rbind, controls))
