# GFF3 and GTF: a line a feature, with its type in column 3, its place in columns 1, 4 and 5, and
# its attributes in column 9.

gene_types <- "(^|_|pseudo)gene$"
transcript_types <- "(rna|transcript)$"
part_types <- "^(exon|cds)$|utr$"

# UCSC gives distant copies of a gene one ID. Transcripts this far apart are taken as such copies.
widest_gene_gap <- 1e6

#' Whether the rows of `cells` are features, whose second and third values are no positions
#' @noRd
holds_features <- function(cells) {
  cells$widths[1L] >= 8L && !any(is_number_like(cell_row(cells, 1L)[2:3]))
}

#' The genes among the features that are the rows of `cells`
#' @noRd
feature_genes <- function(cells) {
  short <- which(cells$widths < 8L)[1L]
  if (!is.na(short)) {
    abort_ragged(cells, short, 9L)
  }
  is_type <- function(pattern) {
    codes <- cells$codes[cells$starts + 2]
    known <- unique(codes)
    codes %in% known[grepl(pattern, cells$words[known], ignore.case = TRUE)]
  }
  ranks <- ifelse(is_type(gene_types), 1L, ifelse(is_type(transcript_types), 2L, 3L))
  kept <- ranks < 3L | is_type(part_types)
  if (!any(kept)) {
    abort_input(
      cells$input,
      NULL,
      "It has no genes, transcripts or exons, only
       {name_some(unique(cell_column(cells, 3L)), 5L)}.",
      "To test other features, give their places as BED or as a data frame."
    )
  }
  cells <- keep_rows(cells, kept)
  text <- lapply(c(chrom = 1L, start = 4L, end = 5L), cell_column, cells = cells)
  features <- gene_places(text, cells$input, cells$lines)
  features <- cbind(features, rank = ranks[kept], feature_owners(cells, ranks[kept]))
  join_features(features)
}

#' The `gene` that each row of `cells` belongs to, the `name` that it gives it, and its `transcript`
#' @param ranks Integer: 1 for a gene, 2 for a transcript and 3 for a part of one.
#' @noRd
feature_owners <- function(cells, ranks) {
  attributes <- cell_column(cells, 9L)
  for (column in setdiff(seq_len(max(cells$widths)), 1:9)) {
    attributes <- paste(attributes, cell_column(cells, column))
  }
  is_gff3 <- any(grepl("(^|;) *(ID|Parent|Name)=", utils::head(attributes, 1000L)))
  owners <- if (is_gff3) gff3_owners(attributes, ranks) else gtf_owners(attributes, ranks)
  unknown <- which(is.na(owners$gene) & ranks > 1L)[1L]
  if (!is.na(unknown)) {
    abort_input(
      cells$input,
      cells$lines[unknown],
      "It does not say which gene it belongs to.",
      "Give it {.code gene_id} (GTF) or {.code Parent} (GFF3). If this is the last line, the file
       may be cut short."
    )
  }
  owners
}

#' The value in each of the `attributes` of the first of the `keys` that it has, or `NA`
#' @param pattern String: a regular expression with a place for the key, which captures the value.
#' @noRd
attribute_values <- function(attributes, keys, pattern) {
  values <- rep(NA_character_, length(attributes))
  for (key in keys) {
    open <- which(is.na(values))
    open <- open[grepl(key, attributes[open], fixed = TRUE)]
    found <- regexpr(sprintf(pattern, key), attributes[open], perl = TRUE)
    first <- attr(found, "capture.start")
    value <- trimws(substring(attributes[open], first, first + attr(found, "capture.length") - 1L))
    values[open] <- replace(value, value == "", NA)
  }
  values
}

gtf_owners <- function(attributes, ranks) {
  value <- function(...) {
    attribute_values(attributes, c(...), "(?:^|;) *%s +(?|\"([^\"]*)\"|([^;\"]*)(?:;|$))")
  }
  gene <- value("gene_id", "transcript_id")
  transcript <- value("transcript_id")
  # AUGUSTUS gives its genes and transcripts a bare ID, and their parts the usual attributes.
  bare <- which(is.na(gene) & ranks < 3L & grepl("^[^ ;]+$", attributes))
  gene[bare] <- ifelse(
    ranks[bare] == 1L,
    attributes[bare],
    gene[match(attributes[bare], transcript)]
  )
  data.frame(gene, name = value("gene_name", "gene"), transcript)
}

gff3_owners <- function(attributes, ranks) {
  value <- function(rows, ...) attribute_values(attributes[rows], c(...), "(?:^|;) *%s=([^;]*)")
  id <- value(TRUE, "ID")
  parent <- replace(sub(",.*", "", value(TRUE, "Parent")), ranks == 1L, NA)
  above <- match(parent, id, incomparables = NA)
  # Two steps lead from an exon to its gene, and a third from a mature RNA's.
  top <- seq_along(id)
  for (step in 1:3) {
    top <- ifelse(is.na(above[top]), top, above[top])
  }
  name <- rep(NA_character_, length(id))
  tops <- unique(top)
  name[tops] <- value(tops, "Name", "gene_name", "gene")
  # The name of a transcript is not that of its gene, which may have no line.
  lost <- tops[!is.na(parent[tops])]
  name[lost] <- value(lost, "gene_name", "gene")
  gene <- id
  gene[tops] <- value(tops, "Parent", "geneID", "gene_id", "ID", "Name")
  gene[ranks == 1L] <- id[ranks == 1L]
  gene[tops] <- percent_decoded(sub("^gene[:-]", "", sub(",.*", "", gene[tops])))
  data.frame(gene = gene[top], name = percent_decoded(name)[top], transcript = NA)
}

#' The character vector `text`, with GFF3's codes such as `%2C` as the characters they stand for
#' @noRd
percent_decoded <- function(text) {
  coded <- grep("^([^%]|%(?!00)[0-9A-Fa-f]{2})*$", text, perl = TRUE)
  coded <- coded[grepl("%", text[coded], fixed = TRUE)]
  decoded <- iconv(vapply(text[coded], utils::URLdecode, ""), "UTF-8", "UTF-8")
  replace(text, coded[!is.na(decoded)], decoded[!is.na(decoded)])
}

#' One row for each gene of the data frame `features`, in the order in which they came
#' @noRd
join_features <- function(features) {
  first_of <- function(...) {
    key <- Reduce(function(key, x) match(key, key) * (nrow(features) + 1) + match(x, x), list(...))
    match(key, key)
  }
  features$group <- ifelse(
    is.na(features$gene),
    seq_len(nrow(features)),
    first_of(features$chrom, features$gene)
  )
  known <- !is.na(features$name)
  features$name <- features$name[known][match(features$group, features$group[known])]
  # A gene's own line has the last word on its place.
  features <- features[
    features$rank == 1L | !features$group %in% features$group[features$rank == 1L],
  ]
  pieces <- span_groups(features, first_of(features$group, features$transcript))
  pieces <- pieces[order(pieces$group, pieces$start), ]
  reach <- stats::ave(pieces$end, pieces$group, FUN = cummax)
  is_apart <- pieces$start > c(0, reach[-nrow(pieces)]) + widest_gene_gap
  genes <- span_groups(pieces, cumsum(!duplicated(pieces$group) | is_apart))
  named_genes(genes[c("chrom", "start", "end")], genes$name, genes$gene)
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
