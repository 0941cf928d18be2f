# RDA and, where LEA is installed, lfmm2 on the five scenarios of the study `wide`.
for (file in c("dev/report.R", Sys.glob("dev/study/support/*.R"))) {
  source(file)
}

designs <- cline_designs(20L)
calls <- for_each_design(designs[designs$selected > 0, ], peer_calls)
calls$scenario <- scenario_names(calls)

# lfmm2's best K is chosen after the fact, in each scenario, for its power at an FDR of at most 0.1.
is_lfmm2 <- startsWith(calls$method, "lfmm2")
best_k <- function(rows) {
  sums <- aggregate(cbind(true, false) ~ method, rows, sum)
  best <- sums$method[order(sums$false > 0.1 * (sums$true + sums$false), -sums$true, sums$false)[
    1L
  ]]
  message(rows$scenario[1L], ": ", best)
  transform(rows[rows$method == best, ], method = "lfmm2")
}
best <- lapply(split(calls[is_lfmm2, ], calls$scenario[is_lfmm2]), best_k)
calls <- do.call(rbind, c(list(calls[!is_lfmm2, ]), best))
report("FDR / power at q <= 0.05", by_method(with_pooled(calls, "scenario"), "scenario"))
if (!any(is_lfmm2)) {
  message("LEA is not installed, so lfmm2 was left out.")
}
