# Joining markers of different samples, by their sites and their alleles.

#' The sites of some lists (`parts`) that each have `loci`, and perhaps `chrom`, `pos` and `alleles`
#'
#' Sites are known by their places if all have one, and otherwise by their names.
#' @param has_reference Logical: is the first allele the reference, whose length shows an indel?
#' @return A list with a key for each locus of each part.
#' @noRd
site_keys <- function(parts, has_reference = FALSE) {
  all <- function(name) unlist(lapply(parts, `[[`, name))
  part <- rep(seq_along(parts), lengths(lapply(parts, `[[`, "loci")))
  chrom <- all("chrom")
  pos <- all("pos")
  if (min(length(chrom), length(pos)) < length(part) || anyNA(chrom) || !isTRUE(min(pos) > 0)) {
    return(lapply(parts, `[[`, "loci"))
  }
  keys <- match(chrom, unique(chrom)) * (max(pos) + 1) + pos
  own <- unname(split(keys, part))
  # Records that share a place in one file are told apart by their alleles.
  shared <- unlist(lapply(own, function(keys) keys[duplicated(keys)]))
  variants <- unlist(Map(variant_labels, parts, lapply(own, `%in%`, shared), has_reference))
  odd <- which(variants != "")
  labels <- paste(match(keys[odd], keys), variants[odd])
  labels <- unlist(lapply(split(labels, part[odd]), make.unique))
  keys[odd] <- -match(labels, labels)
  unname(split(keys, part))
}

#' What tells each locus of `markers` from others at its place, or `""` if nothing needs to
#' @param is_shared Logical, one a locus: has a file several records at its place?
#' @noRd
variant_labels <- function(markers, is_shared, has_reference) {
  labels <- character(length(is_shared))
  if (has_reference) {
    reference <- markers$alleles[cumsum(markers$n_alleles) - markers$n_alleles + 1L]
    labels <- ifelse(nchar(reference) > 1L, reference, "")
  }
  if (any(is_shared)) {
    loci <- which(is_shared)
    alleles <- allele_names(markers)[columns_of_loci(markers$n_alleles, loci)]
    own <- split(alleles, rep(loci, markers$n_alleles[loci]))
    labels[loci] <- vapply(own, function(names) paste(sort(names), collapse = "/"), "")
  }
  labels
}

#' A list of markers (`parts`) of one type, as one. A site that a part lacks is missing there.
#' @param keys The result of `site_keys()`.
#' @param rows A list of integers: the place of each part's populations among all the `populations`.
#'   Those that share a place are added up, unless they are pools or have likelihoods.
#' @noRd
join_samples <- function(parts, keys, rows, populations) {
  all <- function(name) lapply(parts, `[[`, name)
  has <- function(name) !any(lengths(all(name)) == 0L)
  keys_seen <- unlist(keys)
  first <- which(!duplicated(keys_seen))
  joined <- function(name) if (has(name)) unlist(all(name))
  chrom <- joined("chrom")
  pos <- joined("pos")
  if (is.numeric(keys_seen) && length(first) > length(keys[[1L]])) {
    first <- first[order(match(chrom[first], chrom), pos[first])]
  }
  loci <- lapply(keys, match, keys_seen[first])
  alleles <- join_alleles(parts, loci)
  add_up <- function(values, columns = rep(list(1L), length(parts))) {
    total <- matrix(0L, length(populations), max(unlist(columns)))
    for (k in seq_along(parts)) {
      total[rows[[k]], columns[[k]]] <- total[rows[[k]], columns[[k]]] + values(parts[[k]])
    }
    total
  }
  by_population <- function(name) if (has(name)) add_up(function(part) part[[name]])[, 1L]
  type <- parts[[1L]]$type
  markers <- new_markers(
    add_up(counts_at, alleles$columns),
    tabulate(alleles$locus),
    distinct_locus_names(joined("loci")[first]),
    populations,
    if (any(lengths(all("alleles")) > 0L)) alleles$names,
    chrom[first],
    pos[first],
    type,
    individuals = by_population("individuals"),
    genes = by_population("genes"),
    dosages = base::all(unlist(all("dosages"))),
    error_rate = parts[[1L]]$error_rate,
    samples = if (has("samples")) join_sample_tables(parts, rows, populations, length(first)),
    depth = if (has("depth")) join_depths(parts, loci)
  )
  if (type == "likelihoods") {
    markers <- join_likelihoods(markers, parts, rows, loci)
  } else if (type != "pools") {
    markers <- drop_unseen_alleles(markers)
  }
  if (is_individuals(markers) && max(markers$genes) <= 15L) {
    markers$counts <- pack_counts(markers$counts)
  } else if (!any(lengths(lapply(parts, heterozygote_counts)) == 0L)) {
    markers$heterozygotes <- add_up(heterozygote_counts, loci)
  } else if (has("genes") && any(lengths(all("typed")) > 0L)) {
    markers$typed <- add_up(typed_individuals, loci)
  }
  structure(markers, ploidy = sort(unique(unlist(lapply(parts, attr, "ploidy")))))
}

#' The alleles of all the `parts`, whose `loci` (a list) have these places among the joined ones
#' @return A list: each allele's `locus` and `names`, and the `columns` that each part's go to.
#' @noRd
join_alleles <- function(parts, loci) {
  locus <- Map(rep, loci, lapply(parts, `[[`, "n_alleles"))
  part <- rep(seq_along(parts), lengths(locus))
  locus <- unlist(locus)
  names <- unlist(lapply(parts, allele_names))
  keys <- match(names, unique(names)) * as.double(max(locus)) + locus
  first <- which(!duplicated(keys))
  first <- first[order(locus[first])]
  columns <- unname(split(match(keys, keys[first]), part))
  list(locus = locus[first], names = names[first], columns = columns)
}

join_sample_tables <- function(parts, rows, populations, loci) {
  own <- function(part, rows) {
    samples <- relabel_samples(part$samples, part$populations, populations[rows])
    samples$missing <- 1 - (1 - samples$missing) * length(part$loci) / loci
    samples
  }
  do.call(rbind, Map(own, parts, rows))
}

#' Each locus's mean depth in the individuals of the `parts` that give one
#' @noRd
join_depths <- function(parts, loci) {
  depth <- unlist(lapply(parts, `[[`, "depth"))
  weight <- rep(vapply(parts, function(part) sum(part$individuals), 0), lengths(loci))
  sums <- unname(rowsum(cbind(depth, !is.na(depth)) * weight, unlist(loci), na.rm = TRUE))
  ifelse(sums[, 2L] > 0, sums[, 1L] / sums[, 2L], NA)
}

#' The joined `markers` with the likelihoods of their `parts`, at the sites that have two alleles
#'
#' A population that is fixed may name any second allele, which then stands for the others' one.
#' @noRd
join_likelihoods <- function(markers, parts, rows, loci) {
  markers <- drop_unseen_alleles(markers)
  kept <- which(markers$n_alleles == 2L)
  if (length(kept) == 0L) {
    abort("The files agree on the two alleles of no site.", "bayescenv_error_file")
  }
  if (length(kept) < length(markers$loci)) {
    inform(
      "Left out {count_of(length(markers$loci) - length(kept), 'site')} at which the files have more
       than two alleles between them."
    )
  }
  markers <- keep_loci(markers, kept)
  joined <- matrix(markers$alleles, 2L)
  describe <- function(part, loci) {
    places <- match(kept, loci)
    own <- matrix(part$alleles, 2L)[, places, drop = FALSE]
    is_turned <- own[1L, ] == joined[2L, ] | own[2L, ] == joined[1L, ]
    places <- replace(ifelse(is_turned, -places, places), is.na(places), 0L)
    c(part$likelihoods, list(populations = as.double(ncol(part)), places = places))
  }
  likelihoods <- run_job(rs_join_likelihoods(Map(describe, parts, loci)))
  rows <- unlist(rows)
  markers$likelihoods <- keep_likelihoods(likelihoods, length(rows), rows = order(rows))
  markers
}
