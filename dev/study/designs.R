# Difficult designs: five data sets of each family.
for (file in c("dev/report.R", Sys.glob("dev/study/support/*.R"))) {
  source(file)
}

first_seed <- as.numeric(Sys.getenv("BAYESCENV_FIRST_SEED", "400000"))
designs <- replicate_settings(data.frame(family = names(families), kept = TRUE), 5L, first_seed)
calls <- for_each_design(designs, function(design) {
  cached("designs", design, score_scans(families[[design$family]](design$seed)))
})
report(
  "True / false calls at q <= 0.05",
  by_method(with_pooled(calls, "family"), "family", counts_cell)
)
