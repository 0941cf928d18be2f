# cline_scan() beside lfmm2, RDA and bayescenv(): 20 data sets with 50 selected loci, and 20 with
# none, in each of five scenarios.
library(bayescenv)
for (file in c("report", paste0("study/", c("cache", "designs", "genotypes", "peers")))) {
  source(sprintf("dev/%s.R", file))
}

our_calls <- function(design) {
  cached(
    "cline",
    design,
    suppressMessages({
      sim <- simulated(design)
      named <- function(result, column) {
        stats::setNames(as.data.frame(result)[[column]], sim$markers$loci)
      }
      fit <- bayescenv(sim$markers, sim$env, method = "quadrature")
      rbind(
        count_calls("cline_scan()", named(cline_scan(sim$markers, sim$env), "q_cline"), sim),
        count_calls("bayescenv()", named(fit, "q_env"), sim)
      )
    })
  )
}

calls <- for_each_design(cline_designs(20L), function(design) {
  rbind(our_calls(design), if (design$selected > 0) peer_calls(design))
})
calls$scenario <- tolower(paste0(structures[calls$scenario], ", ", calls$env))
calls$scenario <- factor(calls$scenario, c(unique(calls$scenario), "pooled"))
totals <- aggregate(
  cbind(true, false, selected) ~ method + scenario,
  calls[calls$selected > 0, ],
  sum
)

# lfmm2's best K is chosen after the fact, in each scenario, for its power at an FDR of at most 0.1.
is_lfmm2 <- startsWith(totals$method, "lfmm2")
best <- lapply(split(totals[is_lfmm2, ], totals$scenario[is_lfmm2], drop = TRUE), function(rows) {
  rows[order(rows$false > 0.1 * (rows$true + rows$false), -rows$true, rows$false)[1L], ]
})
totals <- do.call(rbind, c(list(totals[!is_lfmm2, ]), best))
totals$note <- sub("^[^,]*", "", totals$method)
totals$method <- sub(",.*", "", totals$method)
pooled <- aggregate(cbind(true, false, selected) ~ method, totals, sum)
totals <- rbind(totals, cbind(pooled, scenario = "pooled", note = ""))

#' A row a scenario and a column a method, from a string `cell` for each row of `table`
spread <- function(table, cell) {
  methods <- intersect(c("cline_scan()", "lfmm2", "RDA", "bayescenv()"), table$method)
  cells <- tapply(cell, list(droplevels(table$scenario), factor(table$method, methods)), identity)
  data.frame(scenario = rownames(cells), cells, check.names = FALSE)
}

report(
  "FDR / power at q <= 0.05",
  spread(
    totals,
    with(totals, {
      sprintf("%.3f / %.3f%s", false / pmax(true + false, 1), true / selected, note)
    })
  )
)
quiet <- aggregate(false ~ method + scenario, calls[calls$selected == 0, ], function(false) {
  sum(false == 0)
})
report("With no selection: data sets of 20 with no call", spread(quiet, as.character(quiet$false)))
if (!any(is_lfmm2)) {
  message("LEA is not installed, so lfmm2 was left out.")
}
