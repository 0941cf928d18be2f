# The true variable among five bystanders that are each correlated 0.7 with it.
library(bayescenv)
for (file in c("dev/report.R", Sys.glob("dev/study/support/*.R"))) {
  source(file)
}

#' The data frame `env` of one variable, with the bystanders after it
with_bystanders <- function(env, seed) {
  withr::local_seed(seed)
  true <- as.double(scale(env[[1L]]))
  bystander <- function() {
    own <- stats::residuals(stats::lm(stats::rnorm(length(true)) ~ true))
    0.7 * true + sqrt(1 - 0.7^2) * as.double(scale(own))
  }
  data.frame(env, bystander = replicate(5L, bystander()))
}

designs <- cline_designs(10L, as.numeric(Sys.getenv("BAYESCENV_FIRST_SEED", "500000")))
calls <- for_each_design(designs[designs$selected > 0, ], function(design) {
  cached("joint", design, {
    sim <- simulated(design)
    called <- function(...) {
      candidates(suppressWarnings(suppressMessages(cline_scan(sim$markers, ...))))
    }
    joint <- called(with_bystanders(sim$env, design$seed), joint = TRUE)
    found <- function(calls) sum(calls$variable == "env" & calls$locus %in% sim$selected)
    data.frame(
      alone = found(called(sim$env)),
      joint = found(joint),
      calls = nrow(joint),
      bystanders = sum(joint$variable != "env")
    )
  })
})
calls$scenario <- scenario_names(calls)
calls <- with_pooled(calls, "scenario")
sums <- rowsum(calls[c("alone", "joint", "calls", "bystanders")], calls$scenario, reorder = FALSE)
report(
  "joint = TRUE",
  data.frame(
    scenario = rownames(sums),
    "true calls, alone" = sums$alone,
    "true calls, among bystanders" = sums$joint,
    "share of the power" = sums$joint / sums$alone,
    "share of calls that name a bystander" = sums$bystanders / pmax(sums$calls, 1),
    check.names = FALSE
  )
)
