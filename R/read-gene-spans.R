# From the features of an annotation, each of which knows its gene, to one span for each gene.

# UCSC gives distant copies of a gene one ID. Pieces this far apart are taken as such copies.
widest_gene_gap <- 1e6

#' One row for each gene of the data frame `features`, in the order in which they came
#' @param features The result of `gtf_owners()`, with each one's place, `strand` and `line`.
#' @noRd
join_features <- function(features, input) {
  rows <- seq_len(nrow(features))
  features$group <- ifelse(is.na(features$gene), rows, first_alike(features$chrom, features$gene))
  known <- !is.na(features$name)
  features$name <- features$name[known][match(features$group, features$group[known])]
  is_gene <- features$rank == 1L
  features$has_parts <- features$group %in% features$group[!is_gene]
  # A gene's or a transcript's own line has the last word on its place.
  features <- features[is_gene | !features$group %in% features$group[is_gene], ]
  transcript <- first_alike(features$group, features$transcript)
  is_part <- features$rank == 3L
  kept <- !is_part | is.na(features$transcript) | !transcript %in% transcript[!is_part]
  pieces <- span_groups(features[kept, ], ifelse(is_part, -transcript, seq_along(is_part))[kept])
  pieces <- pieces[!pieces$group %in% pieces$group[is_stray(pieces)], ]
  unknown <- which(is.na(pieces$gene) & pieces$rank > 1L)[1L]
  if (!is.na(unknown)) {
    abort_input(
      input,
      pieces$line[unknown],
      "It does not say which gene it belongs to.",
      "Give it {.code gene_id} (GTF) or {.code Parent} (GFF3). If this is the last line, the file
       may be cut short."
    )
  }
  join_pieces(pieces)
}

#' Whether each of the `pieces` lies in a gene's line that nothing is linked to, on its strand
#'
#' It is then part of that gene, under an ID that does not match (BRAKER) or with none (GenBank).
#' @noRd
is_stray <- function(pieces) {
  is_gene <- pieces$rank == 1L
  along <- along_genome(pieces, first_alike(pieces$chrom, pieces$strand))
  empty <- which(is_gene & !pieces$has_parts)
  empty <- empty[order(along$start[empty])]
  reach <- c(0, cummax(along$end[empty]))[findInterval(along$start, along$start[empty]) + 1L]
  !is_gene & along$end <= reach
}

#' The genes that the `pieces` of each `group` make
#'
#' In GFF3, lines with one ID are one feature, but programs also give one ID to paralogues. Gene
#' lines are therefore kept apart if their tags differ, or if another gene lies between them.
#' @noRd
join_pieces <- function(pieces) {
  pieces <- pieces[order(pieces$group), ]
  pieces$group <- first_alike(pieces$group, pieces$tag)
  pieces <- pieces[order(pieces$group, pieces$start), ]
  is_first <- !duplicated(pieces$group)
  if (all(is_first)) {
    return(pieces)
  }
  along <- along_genome(pieces, first_alike(pieces$chrom))
  reach <- c(0, stats::ave(along$end, cumsum(is_first), FUN = cummax)[-nrow(pieces)])
  sorted <- order(along$start)
  nearest_end <- c(rev(cummin(rev(along$end[sorted]))), Inf)
  is_parted <- nearest_end[findInterval(reach, along$start[sorted]) + 1L] < along$start
  is_apart <- along$start > reach + widest_gene_gap | is_parted & pieces$rank == 1L
  span_groups(pieces, cumsum(is_first | is_apart))
}

#' The `start` and `end` of the `pieces` on one axis, with each `track` (integer) after the last
#' @noRd
along_genome <- function(pieces, track) {
  lapply(pieces[c("start", "end")], `+`, match(track, unique(track)) * max(pieces$end))
}

#' For each element, the first that is the same in all the vectors `...`
#' @noRd
first_alike <- function(...) {
  key <- Reduce(function(key, x) match(key, key) * (length(x) + 1) + match(x, x), list(...))
  match(key, key)
}

#' The first row of each `group` (integer) of a `table`, with the `start` and `end` of them all
#' @noRd
span_groups <- function(table, group) {
  spans <- table[!duplicated(group), ]
  best <- function(values, ranked) values[ranked][match(unique(group), group[ranked])]
  spans$start <- best(table$start, order(table$start))
  spans$end <- best(table$end, order(-table$end))
  spans
}
