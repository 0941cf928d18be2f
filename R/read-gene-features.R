# GFF3, GFF2 and GTF: a line a feature, with its type in column 3, its place in columns 1, 4 and 5,
# its strand in column 7 and its attributes in column 9.

gene_types <- "(^|_|pseudo)gene$"
transcript_types <- "(rna|transcript)$"
part_types <- "^(exon|cds)$|utr$"
# These may be the Parent of several genes.
container_types <- "^(operon|gene_(group|cluster)|region|chromosome|(super)?contig|scaffold)$"

# The attributes by which GTF, and then the dialects of GFF2, group the parts of a gene.
group_keys <- c("gene_id", "transcript_id", "locus_tag", "Gene", "gene", "name", "Name")
transcript_keys <- c("Transcript", "mRNA", "Sequence", "GenePrediction", "CDS")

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
  ranks <- rep(NA_integer_, length(cells$starts))
  ranks[is_type(part_types)] <- 3L
  ranks[is_type(transcript_types)] <- 2L
  ranks[is_type(gene_types)] <- 1L
  ranks[is_type(container_types)] <- 0L
  if (!any(ranks > 0L, na.rm = TRUE)) {
    abort_input(
      cells$input,
      NULL,
      "It has no genes, transcripts or exons, only
       {name_some(unique(cell_column(cells, 3L)), 5L)}.",
      "To test other features, give their places as BED or as a data frame."
    )
  }
  first <- feature_attributes(keep_rows(cells, utils::head(which(ranks > 0L), 1000L)))
  is_gff3 <- any(grepl("^\\w+=|; *(ID|Parent|Name)=", first))
  owners <- if (is_gff3) gff3_owners(cells, ranks) else gtf_owners(cells, ranks)
  cells <- keep_rows(cells, owners$row)
  text <- lapply(c(chrom = 1L, start = 4L, end = 5L), cell_column, cells = cells)
  features <- list2DF(c(gene_places(text, cells$input, cells$lines), owners))
  features$strand <- cell_column(cells, 7L)
  features$line <- cells$lines
  genes <- join_features(features, cells$input)
  if (is_gff3) {
    genes$chrom <- percent_decoded(genes$chrom)
  }
  named_genes(genes[c("chrom", "start", "end")], genes$name, genes$gene)
}

#' The attributes of each row of `cells`, which spaces may have split into several columns
#' @noRd
feature_attributes <- function(cells) {
  Reduce(paste, lapply(9:max(9L, cells$widths), cell_column, cells = cells))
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

#' The features among the `cells` of a GTF or GFF2, and the genes that they belong to
#'
#' @param ranks Integer, one a row: 1 for a gene, 2 for a transcript, 3 for a part of one, 0 for
#'   what holds genes, and `NA` for other types.
#' @return A data frame of each feature's `row` and `rank`, the ID and `name` of its `gene`, its
#'   `transcript`, and a `tag` that tells apart genes with one ID. The last four may be `NA`.
#' @noRd
gtf_owners <- function(cells, ranks) {
  row <- which(ranks > 0L)
  rank <- ranks[row]
  attributes <- feature_attributes(keep_rows(cells, row))
  value <- function(rows, ...) {
    attribute_values(attributes[rows], c(...), "(?:^|;) *%s +(?|\"([^\"]*)\"|([^;\"]*)(?:;|$))")
  }
  gene <- value(TRUE, group_keys, transcript_keys)
  transcript <- value(TRUE, "transcript_id")
  # AUGUSTUS gives its genes and transcripts a bare ID, and the first GFF gave one to every line.
  bare <- which(is.na(gene) & (rank < 3L | all(is.na(gene))))
  bare <- bare[grepl("^[^ ;]+$", attributes[bare]) & attributes[bare] != "."]
  named <- bare[rank[bare] == 1L | all(is.na(gene))]
  gene[named] <- attributes[named]
  bare <- setdiff(bare, named)
  if (length(bare) > 0L) {
    # BRAKER puts file_1_ before the ID in a transcript's parts, but not in its own line.
    known <- which(!duplicated(transcript))
    parts <- known[match(attributes[bare], transcript[known])]
    plain <- known[match(attributes[bare], gsub("file_[0-9]+_", "", transcript[known]))]
    gene[bare] <- gene[ifelse(is.na(parts), plain, parts)]
  }
  tag <- replace(rep(NA, length(row)), rank == 1L, value(rank == 1L, "locus_tag"))
  data.frame(row, rank, gene, name = value(TRUE, "gene_name", "gene"), transcript, tag)
}

#' The same for a GFF3, where `Parent` leads from a feature of any type to its gene
#' @noRd
gff3_owners <- function(cells, ranks) {
  attributes <- feature_attributes(cells)
  value <- function(rows, ...) attribute_values(attributes[rows], c(...), "(?:^|;) *%s=([^;]*)")
  id <- parent <- rep(NA_character_, length(ranks))
  link <- function(rows) {
    id[rows] <<- value(rows, "ID")
    parent[rows] <<- sub(",.*", "", value(rows, "Parent", "Derives_from"), perl = TRUE)
  }
  link(!is.na(ranks))
  # Alignments and repeats may be most of a file, so other types are read only if they are needed.
  if (!all(parent %in% c(id, NA))) {
    link(is.na(ranks))
  }
  above <- parent_rows(id, parent, cell_column(cells, 1L))
  # FlyBase and Ensembl have pseudogenes within genes. Any other gene is the top of its family.
  is_top <- ranks[above] %in% 0L | ranks %in% 0:1 & !ranks[above] %in% 1L
  parent[is_top] <- above[is_top] <- NA
  top <- ifelse(is.na(above), seq_along(id), above)
  # Each step doubles the generations climbed, and a fixed number cannot be caught in a cycle.
  for (step in 1:4) {
    top <- top[top]
  }
  tops <- unique(top[which(ranks > 0L)])
  gene <- name <- tag <- rep(NA_character_, length(id))
  name[tops] <- value(tops, "Name", "gene_name", "gene")
  # The name of a transcript is not that of its gene, which may have no line.
  lost <- tops[!is.na(parent[tops]) & !ranks[tops] %in% 1L]
  name[lost] <- value(lost, "gene_name", "gene")
  gene[tops] <- value(tops, "geneID", "gene_id", "ID", "locus_tag", "Name")
  gene[lost] <- parent[lost]
  own <- tops[ranks[tops] %in% 1L]
  gene[own] <- id[own]
  shared <- own[id[own] %in% id[own][duplicated(id[own])]]
  tag[shared] <- value(shared, "locus_tag", "Dbxref", "db_xref", "Name")
  gene[tops] <- percent_decoded(gsub("^gene[:-]|,.*", "", gene[tops], perl = TRUE))
  name[tops] <- percent_decoded(name[tops])
  ranks[tops[is.na(ranks[tops])]] <- 2L
  ranks[which(ranks == 1L & top != seq_along(top))] <- 2L
  row <- which(ranks > 0L)
  top <- top[row]
  transcript <- replace(id[top], ranks[top] == 3L, NA)
  data.frame(row, rank = ranks[row], gene = gene[top], name = name[top], transcript, tag = tag[row])
}

#' The row whose `id` is each row's `parent`, on its own `chrom` if there is one, or `NA`
#'
#' Annotations that were made a scaffold at a time use the same IDs on each.
#' @noRd
parent_rows <- function(id, parent, chrom) {
  rows <- match(parent, id, incomparables = NA)
  astray <- which(chrom[rows] != chrom)
  if (length(astray) > 0L) {
    near <- match(paste(chrom[astray], parent[astray]), paste(chrom, id))
    rows[astray] <- ifelse(is.na(near), rows[astray], near)
  }
  rows
}

#' The character vector `text`, with GFF3's codes such as `%2C` as the characters they stand for
#' @noRd
percent_decoded <- function(text) {
  coded <- grep("^([^%]|%(?!00)[0-9A-Fa-f]{2})*$", text, perl = TRUE)
  coded <- coded[grepl("%", text[coded], fixed = TRUE)]
  decoded <- iconv(vapply(text[coded], utils::URLdecode, ""), "UTF-8", "UTF-8")
  replace(text, coded[!is.na(decoded)], decoded[!is.na(decoded)])
}
