# The paper's simulation study: 100 data sets for each of six scenarios, by four analyses.
library(bayescenv)
library(ggplot2)
for (file in c("dev/report.R", Sys.glob("dev/study/support/*.R"))) {
  source(file)
}

priors <- list(
  "pi = 0.1, p = 0.5" = scan_prior(0.1, 0.5),
  "pi = 0.1, p = 0" = scan_prior(0.1, 0),
  "pi = 0.5, p = 0.5" = scan_prior(0.5, 0.5)
)
analyses <- c("bayescan()", names(priors))
thresholds <- c(1e-6, 1e-5, 1e-4, 1e-3, 0.005, (1:10) / 100, (3:19) / 20)

#' Each analysis's `true` and `false` calls at each threshold, on one row of a table of designs
analyse <- function(design) {
  cached(
    "paper",
    design,
    suppressMessages({
      sim <- simulated(design)
      control <- scan_control(calibrate = FALSE)
      first <- bayescenv(sim$markers, sim$env, priors[[1L]], "quadrature", control)
      fits <- c(list(first), lapply(priors[-1L], update, object = first))
      q <- c(
        list(as.data.frame(bayescan(sim$markers, 10, "quadrature", control))$q_locus),
        lapply(fits, function(fit) as.data.frame(fit)$q_env)
      )
      is_selected <- sim$markers$loci %in% sim$selected
      calls <- function(loci) unlist(lapply(q, function(q) findInterval(thresholds, sort(q[loci]))))
      data.frame(
        analysis = rep(analyses, each = length(thresholds)),
        threshold = thresholds,
        true = calls(is_selected),
        false = calls(!is_selected),
        fst = glance(first)$fst
      )
    })
  )
}

calls <- for_each_design(paper_designs(100L), analyse)
rates <- aggregate(
  cbind(true, false, fst) ~ analysis + threshold + scenario + selected,
  calls,
  mean
)
rates <- within(rates, {
  analysis <- factor(analysis, analyses)
  scenario <- factor(structures[scenario], structures)
  genetics <- ifelse(selected == 1, "Monogenic", "Polygenic")
  fdr <- false / (true + false)
  power <- true / selected
  fpr <- false / (5000 - selected)
})

#' Draw `y` against `x` (strings: columns of the data frame `table`) as the vignettes' figure `name`
#' @param ... Further layers.
draw <- function(name, table, x, y, ...) {
  titles <- c(
    threshold = "Threshold on the q-value",
    fdr = "False discovery rate",
    power = "Power",
    fpr = "False positive rate"
  )
  figure <- ggplot(table, aes(.data[[x]], .data[[y]], colour = .data$analysis)) +
    list(...) +
    geom_path(aes(linetype = .data$analysis), na.rm = TRUE) +
    facet_grid(genetics ~ scenario) +
    scale_colour_manual(NULL, values = c("#0072B2", "#000000", "#D55E00", "#009E73")) +
    scale_linetype_manual(NULL, values = c("dashed", "solid", "dotdash", "dotted")) +
    labs(x = titles[[x]], y = titles[[y]]) +
    theme_bw() +
    theme(
      legend.position = "bottom",
      legend.key.width = unit(2.5, "lines"),
      panel.spacing = unit(1, "lines")
    )
  ggsave(sprintf("vignettes/figures/%s.png", name), figure, width = 8, height = 5, dpi = 100)
}

dir.create("vignettes/figures", showWarnings = FALSE, recursive = TRUE)
usual <- rates[rates$threshold >= 0.001 & rates$threshold <= 0.1, ]
ticks <- scale_x_continuous(breaks = c(0, 0.05, 0.1))
draw("fdr", usual, "threshold", "fdr", geom_abline(colour = "grey70"), ticks)
draw("power", usual, "threshold", "power", expand_limits(y = 0), ticks)
draw("fpr", usual, "threshold", "fpr", scale_y_sqrt(), ticks)
draw("roc", rates[rates$fpr > 0, ], "fpr", "power", scale_x_log10(), expand_limits(y = 0))

#' A row for each scenario and a column for each analysis
#' @param cell A function of one analysis's rows of `rates` in one scenario, giving a string.
by_scenario <- function(cell) {
  rows <- split(rates, rates[c("scenario", "genetics")], sep = ", ")
  cells <- vapply(rows, function(row) vapply(split(row, row$analysis), cell, ""), analyses)
  data.frame(scenario = tolower(names(rows)), `colnames<-`(t(cells), analyses), check.names = FALSE)
}

report(
  "FDR / power at q <= 0.05",
  by_scenario(function(rows) {
    with(rows[rows$threshold == 0.05, ], sprintf("%.2f / %.2f", fdr, power))
  })
)
report(
  "Power at a false positive rate of 0.001",
  by_scenario(function(rows) {
    sprintf("%.2f", stats::approx(rows$fpr, rows$power, 0.001, ties = max)$y)
  })
)
report("Mean population Fst", aggregate(fst ~ scenario, rates, mean))
