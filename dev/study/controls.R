# Made-up variables on real data, and on a neutral range expansion: how often is anything called?
library(bayescenv)
for (file in c("dev/report.R", Sys.glob("dev/study/support/*.R"))) {
  source(file)
}
need_shared()
runs <- 20L

reference <- function(name) read_markers(Sys.glob(shared_path("reference", name, "counts*")))

wolves <- function(by_ecotype) {
  data <- readRDS(shared_path("benchmarks", "wolves.rds"))
  groups <- if (by_ecotype) data$env$ecotype else seq_len(nrow(data$geno))
  by_group <- function(values) t(rowsum(values, groups, na.rm = TRUE))
  count_set(list(alt = by_group(data$geno), n = by_group(2 * !is.na(data$geno))))$markers
}

humans <- function() as_markers(get(utils::data("eHGDP", package = "adegenet")))

#' The commonest allele of each locus of `markers` against the rest, which the quadrature takes
commonest <- function(markers) {
  locus <- rep(seq_along(markers$loci), markers$n_alleles)
  best <- order(locus, -colSums(markers$counts))[!duplicated(locus)]
  count_set(list(alt = t(markers$counts[, best]), n = rowsum(t(markers$counts), locus)))$markers
}

#' The runs with a call on `markers`, for each kind of variable and each of the `tests`
with_calls <- function(name, markers, tests = c("cline_scan()", "bayescenv()")) {
  count <- function(table, q) length(unique(table$variable[which(table[[q]] <= 0.05)]))
  one_kind <- function(kind) {
    env <- suppressMessages(made_up(markers, kind, runs))
    called <- c(
      "cline_scan()" = if ("cline_scan()" %in% tests) {
        count(quiet_scan(cline_scan(markers, env)), "q_cline")
      },
      if ("bayescenv()" %in% tests) {
        table <- quiet_scan(bayescenv(markers, env, method = "quadrature"))
        c(q_env = count(table, "q_env"), q_calibrated = count(table, "q_calibrated"))
      }
    )
    data.frame(data = name, kind, method = names(called), true = 0, false = called, causal = runs)
  }
  cached("controls", list(name, markers), rbind(one_kind("shuffled"), one_kind("structured")))
}

calls <- suppressMessages(rbind(
  with_calls("cod", shared_set("cod")$markers),
  with_calls("wolves, 94 individuals", wolves(FALSE), "cline_scan()"),
  with_calls("wolves, 6 ecotypes", wolves(TRUE), "bayescenv()"),
  with_calls("sunflower", reference("sunflower")),
  with_calls("pine", reference("pine")),
  with_calls("humans, all alleles", humans(), "cline_scan()"),
  with_calls(
    "humans, commonest alleles, 26 populations",
    commonest(humans()[, seq(2, 79, 3)]),
    "bayescenv()"
  ),
  with_calls("neutral expansion", shared_set("expansion")$markers)
))
for (kind in unique(calls$kind)) {
  report(
    paste("Runs with a call, for", kind, "variables"),
    by_method(
      with_pooled(calls[calls$kind == kind, ], "data"),
      "data",
      function(true, false, causal) {
        sprintf("%.0f of %.0f", false, causal)
      }
    )
  )
}
