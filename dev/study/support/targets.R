# What the scans must achieve in the wide test. A target is judged on the sets that were run.

#' A row of the table of targets, or `NULL` without `rows`. An error in any of them misses it.
#' @param value Number: the figure, which must be from `least` to `most`.
#' @param where String: the set that gave it.
target <- function(what, rows, value, least = -Inf, most = Inf, where = "") {
  if (NROW(rows) > 0L) {
    met <- all(is.na(rows$error)) && isTRUE(value >= least && value <= most)
    data.frame(
      what,
      sets = length(unique(paste(rows$part, rows$set))),
      figure = trimws(paste(format(signif(value, 3L)), where)),
      target = if (is.finite(least)) paste("at least", least) else paste("at most", most),
      verdict = if (met) "met" else "MISSED"
    )
  }
}

#' A target that each of the `values`, one for each of the `rows`, must meet
each_target <- function(what, rows, values, least = -Inf, most = Inf) {
  k <- order(if (is.finite(least)) values else -values)[1L]
  missed <- total(values < least | values > most)
  where <- sprintf("(%s%s)", rows$set[k], if (missed > 1L) paste(";", missed, "miss") else "")
  target(what, rows, values[k], least, most, where)
}

#' Those `rows` whose columns have the values in `...`
rows_with <- function(rows, ...) {
  wanted <- list(...)
  rows[Reduce(`&`, Map(`%in%`, rows[names(wanted)], wanted)), ]
}

benchmark_targets <- function(rows, pairs) {
  hidden <- rows_with(rows, set = "two-refugia-b", scan = "cline")
  others <- rows_with(pairs, part = "benchmarks", scan = c("cline", "outlier", "calibrated"))
  others <- others[others$set != "two-refugia-b" | others$scan != "cline", ]
  kept <- function(own, scan) {
    what <- paste0("each benchmark, ", scan, ": ")
    share <- ifelse(own$true_before == 0, 1, own$true / own$true_before)
    rbind(
      each_target(paste0(what, "share of the earlier true calls"), own, share, least = 0.95),
      each_target(paste0(what, "loss of AUPRC"), own, own$auprc_before - own$auprc, most = 0.02)
    )
  }
  c(
    list(
      target("two-refugia-b: true", hidden, hidden$true, least = 88),
      target("two-refugia-b: false", hidden, hidden$false, most = 6)
    ),
    for_groups(others, "scan", kept)
  )
}

#' A list of what `judge` makes of each group of `by` in the `rows`, and of its name
for_groups <- function(rows, by, judge) {
  groups <- if (NROW(rows) > 0L) split_by(rows, by)
  Map(judge, groups, names(groups))
}

landscape_targets <- function(rows) {
  rows <- rows_with(rows, part = "landscapes", variable = "x")
  for_groups(rows[rows$group != "gain", ], "group", function(own, group) {
    what <- \(text) paste0("landscapes ", group, ", ", text)
    true <- \(text, rows, least) target(what(text), rows, total(rows$true), least)
    linear <- rows_with(own, scan = "cline")
    any <- rows_with(own, scan = "any")
    rbind(
      true("cline: true", linear, 165),
      target(what("cline: FDR"), linear, fdr_of(linear), most = 0.06),
      each_target(what("cline: false in a set"), linear, linear$false, most = 4),
      true("any: true in ushape", rows_with(any, kind = "ushape"), 12),
      true("any: true in threshold", rows_with(any, kind = "threshold"), 16),
      true("any: true", any, 185),
      target(what("any: FDR"), any, fdr_of(any), most = 0.08)
    )
  })
}

# The paper's own tests are reported, and have no target.
own_scans <- c("cline", "any", "joint", "outlier", "calibrated")

neutral_targets <- function(rows) {
  rows <- rows_with(rows, part = neutral_parts, scan = own_scans)
  for_groups(rows, c("part", "scan"), function(own, name) {
    ran <- own[is.na(own$error), ]
    rbind(
      target(paste0(name, ": % of runs with a call"), ran, 100 * share_calling(ran), most = 7),
      each_target(paste0(name, ": calls in a run"), ran, ran$calls, most = 5),
      target(paste0(name, ": errors"), own, nrow(own) - nrow(ran), most = 0)
    )
  })
}

scenario_targets <- function(rows, pairs) {
  clines <- rows_with(rows, group = "with selection", scan = "cline")
  outliers <- rows_with(pairs, group = "with selection", scan = "outlier")
  loss <- function(own) total(own$true_before - own$true) / total(own$causal)
  losses <- unlist(for_groups(outliers, "kind", \(own, kind) loss(own)))
  list(
    target("five scenarios, cline: FDR", clines, fdr_of(clines), most = 0.055),
    target("five scenarios, cline: power", clines, power_of(clines), least = 0.69),
    target(
      "five scenarios, outlier: loss of power",
      outliers,
      loss(outliers),
      most = 0.05,
      where = paste("- at worst", worst(losses, names(losses), "%.3f"))
    )
  )
}

control_targets <- function(rows) {
  most <- list(shuffled = c(8, 10), structured = c(15, 25))
  rows <- rows_with(rows, part = "controls", scan = own_scans)
  for_groups(rows, c("scan", "group"), function(own, name) {
    calling <- function(text, rows, k) {
      what <- paste0("made-up variables, ", name, text, ": % of runs with a call")
      target(what, rows, 100 * share_calling(rows), most = most[[own$group[1L]]][k])
    }
    rbind(calling("", own, 1L), calling(", sunflower", rows_with(own, kind = "sunflower"), 2L))
  })
}

time_targets <- function(rows, pairs) {
  any <- rows_with(rows, scan = "any")
  linear <- rows_with(rows, scan = "cline")
  ratio <- function(own, scan) {
    target(paste0("time, ", scan, ": ratio to the earlier"), own, time_ratio(own), most = 1.25)
  }
  c(
    for_groups(rows_with(pairs, scan = own_scans), "scan", ratio),
    if (nrow(linear) > 0L) {
      slower <- sum(any$seconds) / sum(linear$seconds)
      list(target("time, any: ratio to cline", any, slower, most = 2))
    }
  )
}

#' Print the targets, met or missed
#' @param pairs The result of `paired_rows()`, or `NULL`.
report_targets <- function(rows, pairs) {
  if (is.null(pairs)) {
    message("Targets that compare two builds need against=FILE, with some of the same sets.")
    pairs <- rows[0L, ]
  }
  targets <- bind_all(c(
    benchmark_targets(rows, pairs),
    landscape_targets(rows),
    neutral_targets(rows),
    scenario_targets(rows, pairs),
    control_targets(rows),
    time_targets(rows, pairs)
  ))
  if (nrow(targets) > 0L) {
    met <- sum(targets$verdict == "met")
    report(sprintf("Targets: %d of %d met", met, nrow(targets)), targets)
  }
}
