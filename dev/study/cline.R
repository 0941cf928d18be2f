# Every scan in five scenarios: 20 data sets with 50 selected loci, and 20 with none, in each.
library(bayescenv)
for (file in c("dev/report.R", Sys.glob("dev/study/support/*.R"))) {
  source(file)
}

calls <- for_each_design(cline_designs(20L), function(design) {
  cached("cline", design, {
    set <- simulated_set(simulated(design))
    control <- scan_control(calibrate = FALSE)
    outliers <- list(
      "outlier_scan()" = quiet_scan(outlier_scan(set$markers))$q_outlier,
      "bayescan()" = quiet_scan(bayescan(set$markers, 10, "quadrature", control))$q_locus
    )
    scored <- do.call(rbind, lapply(outliers, score_calls, set = set))
    rbind(score_scans(set), data.frame(method = names(outliers), scored))
  })
})
calls$scenario <- scenario_names(calls)
selected <- calls[calls$selected > 0, ]
report("FDR / power at q <= 0.05", by_method(with_pooled(selected, "scenario"), "scenario"))
neutral <- transform(calls[calls$selected == 0, ], false = false > 0)
report(
  "With no selection: data sets of 20 with a call",
  by_method(neutral, "scenario", function(true, false, causal) format(false))
)
