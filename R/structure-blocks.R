# Linked blocks: loci that stand out together, and count once. Rust's `blocks` finds them.
#
# A scan's `block` has a number for each locus that is in a block with others, else `NA`.

#' The loci that stand out in any of the list `posteriors`, which are of one design's tests
#' @param scores What `rs_score()` gave.
#' @param least Number: the p-value under which they do. The best locus of each test always counts.
#' @return A data frame, in genome order: each `locus`, with its best `allele`, `test` and `size`.
#' @noRd
notable_loci <- function(posteriors, scores, least) {
  found <- lapply(seq_along(posteriors), function(test) {
    own <- posteriors[[test]]
    k <- which(own$p <= max(least, min(own$p)))
    list(row = own$best[k], test = rep(test, length(k)), size = abs(own$z[k]))
  })
  found <- list2DF(do.call(Map, c(list(c), found)))
  found[c("locus", "allele")] <- lapply(scores[c("locus", "allele")], `[`, found$row)
  found <- found[order(found$locus, -round(found$size, 6L)), ]
  found[!duplicated(found$locus), ]
}

#' The task that finds the blocks of some `notable` loci, a data frame like that of `notable_loci()`
#' @param data The result of `structure_data()`.
#' @param model One of the results of `rs_learn()`.
#' @noRd
block_task <- function(data, model, notable) {
  # Each new chromosome starts out of reach of the last.
  gap <- 2 * length(data$loci) + data$settings$constants$neighbours
  notable$place <- notable$locus + gap * findInterval(notable$locus, data$chromosome_starts)
  new_task("rs_blocks", data, model["bytes"], notable, places = notable$locus)
}

#' The `block` of each of a number of `loci`, in genome order
#'
#' Those that do not stand out are in a block only with their near-exact copies.
#' @param locus,twins Integer: each allele's locus, and how far before it its first copy lies.
#' @param notable,seeds Integer: the loci that stand out, and what `rs_blocks()` gave for them.
#' @noRd
join_blocks <- function(loci, locus, twins, notable, seeds) {
  copies <- which(twins > 0L)
  block <- replace(seq_len(loci), locus[copies], locus[copies - twins[copies]])
  copied <- unique(c(locus[copies], block[locus[copies]]))
  joined <- notable[seeds][match(block[copied], block[notable])]
  block[copied] <- ifelse(is.na(joined), block[copied], joined)
  block[notable] <- notable[seeds]
  replace(block, tabulate(block, loci)[block] < 2L, NA)
}

#' The best locus of each one's block, as a place among the loci
#' @param pep Numeric: their posterior error probabilities, or other scores of which less is better.
#' @param block A scan's `block`; `NULL` if each locus stands alone.
#' @noRd
block_leads <- function(pep, block) {
  linked <- which(!is.na(block) & !is.na(pep))
  # Rounding keeps copies tied, so that the first one leads.
  ranked <- linked[order(signif(pep[linked], 9L), method = "radix")]
  replace(seq_along(pep), linked, ranked[match(block[linked], block[ranked])])
}

#' Q-values in which each block counts once, by its best locus
#'
#' A block's other loci get the q-value that they would have had as one more block.
#' @inheritParams block_leads
#' @noRd
block_q_values <- function(pep, block) {
  lead <- block_leads(pep, block)
  others <- which(lead != seq_along(pep))
  pep[others] <- pmax(pep[others], pep[lead[others]])
  q <- q_values(replace(pep, others, NA))
  if (length(others) > 0L) {
    leads <- sort(pep[-others], method = "radix")
    better <- findInterval(pep[others], leads)
    q[others] <- (c(0, cumsum(leads))[better + 1L] + pep[others]) / (better + 1)
  }
  q
}

#' The name of the best locus of each fitted one's block, in one `scan` of a result `x`
#' @noRd
block_names <- function(x, scan) {
  x$markers$loci[x$fitted[block_leads(-scan$ln_odds, scan[["block"]])]]
}
