# How calls are scored on a set (see sets.R), and tabulated.

#' The `true` and `false` calls at q <= 0.05, the `causal` loci or genes, and the `auprc`
#' @param q,score Numeric, one a locus. A higher score is better.
#' @param variable Integer: the column of the `set`'s truth.
score_calls <- function(set, q, score = -q, variable = 1L) {
  ranked <- order(-score)
  truth <- set$truth[[variable]]
  if (!is.null(set$gene)) {
    ranked <- ranked[!duplicated(set$gene[ranked])]
    in_gene <- function(kind) set$gene %in% set$gene[truth == kind]
    truth <- ifelse(in_gene("causal"), "causal", ifelse(in_gene("linked"), "linked", "neutral"))
  }
  ranked <- ranked[truth[ranked] != "linked"]
  causal <- truth[ranked] == "causal"
  called <- q[ranked] <= 0.05 & !is.na(q[ranked])
  data.frame(
    true = sum(called & causal),
    false = sum(called & !causal),
    causal = sum(causal),
    auprc = mean((cumsum(causal) / seq_along(causal))[causal])
  )
}

quietly <- function(code) suppressWarnings(suppressMessages(code))

quiet_scan <- function(code) as.data.frame(quietly(code))

#' The log odds of a cline in a scan's `table`
#'
#' A probability near 0 keeps digits that 1 minus it loses.
cline_odds <- function(table) log(table$prob_cline) - log(table$pep_cline)

#' A table with a row for each value of the column `by` and a column for each method
#' @param cell A function of the summed `true`, `false` and `causal` of a cell, giving its text.
by_method <- function(calls, by, cell = rates_cell) {
  keys <- lapply(calls[c(by, "method")], function(key) factor(key, unique(key)))
  sums <- lapply(calls[c("true", "false", "causal")], tapply, keys, sum)
  cells <- array(do.call(cell, sums), dim(sums$true), dimnames(sums$true))
  table <- data.frame(rownames(cells), replace(cells, is.na(sums$true), ""), check.names = FALSE)
  stats::setNames(table, c(by, colnames(cells)))
}

rates_cell <- function(true, false, causal) {
  sprintf("%.3f / %.3f", false / pmax(true + false, 1), true / causal)
}

counts_cell <- function(true, false, causal) sprintf("%d / %d", true, false)

#' The data frame `calls`, and again with `label` in its column `by`
with_pooled <- function(calls, by, label = "pooled") rbind(calls, replace(calls, by, label))
