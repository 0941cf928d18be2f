#' The loci of a list of markers (`parts`) of the same populations, as one
#' @param inputs A list: where each came from.
#' @noRd
bind_loci <- function(parts, inputs) {
  first <- parts[[1L]]
  if (length(parts) == 1L) {
    return(first)
  }
  shared <- c("type", "populations", "individuals", "dosages", if (first$type == "pools") "genes")
  odd <- Position(function(part) !identical(unclass(part)[shared], unclass(first)[shared]), parts)
  if (!is.na(odd)) {
    abort_input(
      inputs[[odd]],
      NULL,
      "It has other populations, or another kind of marker, than {.file {inputs[[1L]]$file}}.",
      "Files that are read together hold other loci of the same populations, in the same order."
    )
  }
  all <- function(name) lapply(parts, function(part) part[[name]])
  joined <- function(name, fill) {
    if (any(lengths(all(name)) > 0L)) unlist(lapply(parts, fill))
  }
  by_locus <- function(name) {
    joined(name, function(part) c(part[[name]], rep(NA, nrow(part)))[seq_len(nrow(part))])
  }
  markers <- first
  is_mixed <- length(unique(lapply(all("counts"), typeof))) > 1L
  markers$counts <- do.call(cbind, if (is_mixed) lapply(parts, counts_at) else all("counts"))
  markers["samples"] <- list(bind_samples(parts))
  if (!is.null(first$likelihoods)) {
    markers$likelihoods <- do.call(Map, c(c, all("likelihoods")))
  }
  markers$n_alleles <- unlist(all("n_alleles"))
  loci <- unlist(all("loci"))
  is_numbered <- base::all(vapply(all("loci"), are_numbers, NA))
  markers$loci <- if (is_numbered) as.character(seq_along(loci)) else distinct_locus_names(loci)
  markers[c("alleles", "chrom", "pos", "depth")] <- list(
    joined("alleles", allele_names),
    by_locus("chrom"),
    by_locus("pos"),
    by_locus("depth")
  )
  markers["heterozygotes"] <- list(
    if (!any(lengths(all("heterozygotes")) == 0L)) do.call(cbind, all("heterozygotes"))
  )
  if (!is.null(first$genes)) {
    markers$genes <- do.call(pmax, all("genes"))
    is_uneven <- any(lengths(all("typed")) > 0L) || length(unique(all("genes"))) > 1L
    is_uneven <- is_uneven && !is_individuals(first) && !first$type %in% c("pools", "likelihoods")
    markers["typed"] <- list(if (is_uneven) do.call(cbind, lapply(parts, typed_individuals)))
  }
  structure(markers, ploidy = sort(unique(unlist(lapply(parts, attr, "ploidy")))))
}

#' The individuals of `markers` that have a genotype, populations by loci
#' @noRd
typed_individuals <- function(markers) {
  if (!is.null(markers$typed)) {
    return(markers$typed)
  }
  typed <- round(sum_by_locus(markers) * (markers$individuals / markers$genes))
  array(as.integer(typed), dim(typed))
}
