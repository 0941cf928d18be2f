#' @rdname as_markers
#' @export
as_markers.genind <- function(
  x,
  pop = NULL,
  ...,
  loci = NULL,
  pop_column = NULL,
  sample_column = NULL,
  individuals = FALSE
) {
  check_dots_unused(...)
  options <- reader_options(
    pop,
    pop_column = pop_column,
    sample_column = sample_column,
    sampling = sampling_options(individuals)
  )
  groups <- adegenet_groups(x@pop, rownames(x@tab), nrow(x@tab), options)
  markers <- if (x@type == "PA") {
    count_genotypes(matrix_grid(x@tab, list(arg = "x")), band_notation, groups)
  } else {
    own <- c(adegenet_loci(x), list(ploidy = rep_len(as.integer(x@ploidy), nrow(x@tab))))
    count_copies(check_adegenet_counts(x@tab)[, own$columns, drop = FALSE], own, groups)
  }
  finish_reading(apply_locus_map(markers, loci), "`x`", "a genind", FALSE)
}

#' @rdname as_markers
#' @export
as_markers.genpop <- function(x, pop = NULL, ..., loci = NULL) {
  check_dots_unused(...)
  if (x@type == "PA") {
    abort_input(
      list(arg = "x"),
      NULL,
      "A genpop of bands does not record how many individuals were scored.",
      "Use the genind that it was made from."
    )
  }
  own <- adegenet_loci(x)
  counts <- unname(check_adegenet_counts(x@tab)[, own$columns, drop = FALSE])
  populations <- if (!is.null(rownames(x@tab))) make.unique(rownames(x@tab), "_")
  markers <- new_markers(counts, own$n_alleles, own$names, populations, own$alleles)
  apply_locus_map(name_populations(markers, pop), loci)
}

#' @rdname as_markers
#' @export
as_markers.genlight <- function(
  x,
  pop = NULL,
  ...,
  type = NULL,
  ploidy = NULL,
  loci = NULL,
  pop_column = NULL,
  sample_column = NULL,
  individuals = FALSE
) {
  check_dots_unused(...)
  options <- reader_options(
    pop,
    type,
    ploidy,
    pop_column = pop_column,
    sample_column = sample_column,
    sampling = sampling_options(individuals)
  )
  groups <- adegenet_groups(x@pop, x@ind.names, length(x@gen), options)
  if (holds_bands(x, options$type)) {
    bands <- do.call(rbind, lapply(x@gen, methods::as, "integer"))
    colnames(bands) <- x@loc.names
    cure <- "Leave {.arg type} out if these are SNPs."
    markers <- count_genotypes(matrix_grid(bands, list(arg = "x")), band_notation, groups, cure)
  } else {
    markers <- genlight_snps(x, groups, options$ploidy)
  }
  markers[c("chrom", "pos")] <- genlight_places(x)
  finish_reading(apply_locus_map(markers, loci), "`x`", "a genlight", FALSE)
}

#' Whether a genlight `x` holds bands, given the user's `type`. Only SilicoDArT has a `OneRatio`.
#' @noRd
holds_bands <- function(x, type) {
  is_silico <- "OneRatio" %in% names(x@other[["loc.metrics"]]) && all(x@ploidy == 1L)
  if (is.null(type)) isTRUE(is_silico) else type == "dominant"
}

#' The `chrom` and `pos` of a genlight `x`, each `NULL` if it has none
#' @noRd
genlight_places <- function(x) {
  # dartR fills the positions with those of the SNPs within their own short tags.
  in_tag <- x@other[["loc.metrics"]][["SnpPosition"]]
  is_in_tag <- identical(label_text(in_tag), label_text(x@position)) &&
    all(as_number(label_text(in_tag)) < 1000, na.rm = TRUE)
  list(
    chrom = if (!is.null(x@chromosome)) as.character(x@chromosome),
    pos = if (!is.null(x@position) && !is_in_tag) as.double(x@position)
  )
}

#' The markers of a genlight `x` of SNPs
#' @param ploidy A whole number, or `NULL` for the object's own.
#' @noRd
genlight_snps <- function(x, groups, ploidy) {
  ploidy <- rep_len(if (is.null(ploidy)) genlight_ploidy(x) else ploidy, length(x@gen))
  table <- genlight_table(x, groups$of_sample, ploidy)
  alleles <- strsplit(as.character(x@loc.all), "/", fixed = TRUE)
  markers_from_table(
    table,
    groups,
    x@loc.names,
    alleles = if (all(lengths(alleles) == 2L)) unlist(alleles),
    dosages = TRUE
  )
}

#' The table (see `markers_from_table()`) of a genlight `x`
#'
#' One individual is unpacked at a time, since a genlight may be far too large to expand.
#' @param of_sample,ploidy Integer, one an individual.
#' @noRd
genlight_table <- function(x, of_sample, ploidy) {
  kept <- which(of_sample > 0L)
  groups <- max(of_sample)
  packs <- length(kept) == groups && max(ploidy[kept]) <= 15L
  counts <- if (packs) {
    matrix(raw(1L), 2 * x@n.loc, ceiling(groups / 2))
  } else {
    matrix(0L, 2 * x@n.loc, groups)
  }
  mixed <- if (!packs && all(ploidy[kept] == 2L)) matrix(0L, x@n.loc, groups)
  called <- integer(length(of_sample))
  for (sample in kept) {
    copies <- methods::as(x@gen[[sample]], "integer")
    if (any(copies > ploidy[sample], na.rm = TRUE)) {
      problem <- "The individual has more copies of an allele than its ploidy, {ploidy[sample]}."
      abort_input(list(arg = "x"), sample, problem, "Give the right {.arg ploidy}.")
    }
    typed <- !is.na(copies)
    copies[!typed] <- 0L
    called[sample] <- sum(typed)
    own <- as.vector(rbind(ploidy[sample] * typed - copies, copies))
    group <- of_sample[sample]
    if (packs) {
      byte <- ceiling(group / 2)
      counts[, byte] <- counts[, byte] | as.raw(own * if (group %% 2L == 0L) 16L else 1L)
    } else {
      counts[, group] <- counts[, group] + own
    }
    if (!is.null(mixed)) {
      mixed[, group] <- mixed[, group] + (copies == 1L)
    }
  }
  list(
    counts = t(counts),
    n_alleles = rep(2L, x@n.loc),
    heterozygotes = if (!is.null(mixed)) t(mixed),
    ploidy = ploidy,
    called = called
  )
}

#' Each individual's ploidy in a genlight `x`
#'
#' Unless it was told, adegenet takes an individual's highest count for its ploidy, which makes a
#' haploid of a diploid that has no 2, and leaves an individual with no genotypes without one.
#' @noRd
genlight_ploidy <- function(x) {
  ploidy <- as.integer(adegenet::ploidy(x))
  known <- !ploidy %in% c(0L, NA)
  ploidy[!known] <- if (any(known)) max(ploidy[known]) else 2L
  if (!is.null(x@ploidy) || length(unique(ploidy)) == 1L) {
    return(ploidy)
  }
  inform(
    "adegenet guessed a lower ploidy for {sum(ploidy < max(ploidy))} individual{?s}; took
     {max(ploidy)} for all. If ploidy does differ, set it with {.fn adegenet::ploidy}."
  )
  max(ploidy)
}

#' @param own A factor or `NULL`: the object's own populations.
#' @param names Character or `NULL`: the names of its `count` individuals.
#' @noRd
adegenet_groups <- function(own, names, count, options) {
  samples <- list(count = count, names = unname(names), populations = own)
  find_groups(options, samples, list(arg = "x"))
}

#' The loci of a genind or genpop `x`, and the order of `columns` that puts each one's together
#' @noRd
adegenet_loci <- function(x) {
  locus <- droplevels(x@loc.fac)
  columns <- order(locus)
  n_alleles <- tabulate(locus)
  check_size(n_alleles, 1L, list(arg = "x"))
  alleles <- substring(colnames(x@tab), nchar(as.character(locus)) + 2L)[columns]
  list(names = levels(locus), n_alleles = n_alleles, alleles = unname(alleles), columns = columns)
}

#' The matrix `tab` as integers, with 0 for missing
#' @noRd
check_adegenet_counts <- function(tab) {
  tab[is.na(tab)] <- 0L
  faulty <- which(tab < 0 | tab != round(tab))[1L]
  if (!is.na(faulty)) {
    abort_input(
      list(arg = "x"),
      row(tab)[faulty],
      "{tab[faulty]} is not a count of alleles.",
      "Use the object as it was before missing values were replaced by means."
    )
  }
  storage.mode(tab) <- "integer"
  tab
}
