#' @rdname as_markers
#' @export
as_markers.genind <- function(x, pop = NULL, ...) {
  check_dots_unused(...)
  groups <- adegenet_groups(x@pop, rownames(x@tab), nrow(x@tab), pop)
  if (x@type == "PA") {
    grid <- matrix_grid(x@tab, list(arg = "x"))
    notation <- band_notation(as_number(grid$words), is.na(grid$words))
    return(report_missing(count_genotypes(grid, notation, groups)))
  }
  loci <- adegenet_loci(x)
  copies <- check_adegenet_counts(x@tab)[, loci$columns, drop = FALSE]
  locus <- rep(seq_along(loci$names), loci$n_alleles)
  by_locus <- function(values) t(rowsum(t(values), locus))
  is_diploid <- all(by_locus(copies) %in% c(0L, 2L))
  table <- list(
    counts = sum_by_group(copies, groups),
    n_alleles = loci$n_alleles,
    partial = 0,
    heterozygotes = if (is_diploid) sum_by_group(by_locus((copies == 1L) + 0L), groups) %/% 2L,
    ploidy = rep_len(as.integer(x@ploidy), nrow(copies))
  )
  report_missing(markers_from_table(table, groups, loci$names, alleles = loci$alleles))
}

#' @rdname as_markers
#' @export
as_markers.genpop <- function(x, pop = NULL, ...) {
  check_dots_unused(...)
  if (x@type == "PA") {
    abort_input(
      list(arg = "x"),
      NULL,
      "A genpop of bands does not record how many individuals were scored.",
      "Use the genind that it was made from."
    )
  }
  loci <- adegenet_loci(x)
  counts <- unname(check_adegenet_counts(x@tab)[, loci$columns, drop = FALSE])
  populations <- if (!is.null(rownames(x@tab))) make.unique(rownames(x@tab), "_")
  name_populations(new_markers(counts, loci$n_alleles, loci$names, populations, loci$alleles), pop)
}

#' @rdname as_markers
#' @export
as_markers.genlight <- function(x, pop = NULL, ...) {
  check_dots_unused(...)
  groups <- adegenet_groups(x@pop, x@ind.names, length(x@gen), pop)
  ploidy <- rep_len(as.integer(adegenet::ploidy(x)), length(x@gen))
  kept <- which(groups$of_sample > 0L)
  first <- second <- mixed <- matrix(0L, x@n.loc, max(groups$of_sample))
  # One individual is unpacked at a time, since a genlight may be far too large to expand.
  for (sample in kept) {
    copies <- methods::as(x@gen[[sample]], "integer")
    if (any(copies > ploidy[sample], na.rm = TRUE)) {
      problem <- "The individual has more copies of an allele than its ploidy, {ploidy[sample]}."
      abort_input(list(arg = "x"), sample, problem, "Correct it with {.fn adegenet::ploidy}.")
    }
    typed <- !is.na(copies)
    copies[!typed] <- 0L
    group <- groups$of_sample[sample]
    first[, group] <- first[, group] + ploidy[sample] * typed - copies
    second[, group] <- second[, group] + copies
    mixed[, group] <- mixed[, group] + (copies == 1L)
  }
  table <- list(
    counts = matrix(rbind(t(first), t(second)), ncol(first)),
    n_alleles = rep(2L, x@n.loc),
    heterozygotes = if (all(ploidy[kept] == 2L)) t(mixed),
    ploidy = ploidy,
    partial = 0
  )
  alleles <- strsplit(as.character(x@loc.all), "/", fixed = TRUE)
  report_missing(markers_from_table(
    table,
    groups,
    x@loc.names,
    alleles = if (all(lengths(alleles) == 2L)) unlist(alleles),
    chrom = if (!is.null(x@chromosome)) as.character(x@chromosome),
    pos = if (!is.null(x@position)) as.double(x@position),
    dosages = TRUE
  ))
}

#' @param own A factor or `NULL`: the object's own populations.
#' @param names Character or `NULL`: the names of its `count` individuals.
#' @noRd
adegenet_groups <- function(own, names, count, pop) {
  samples <- list(count = count, names = unname(names), populations = own)
  assign_populations(pop, samples, list(arg = "x"))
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

#' Add up the rows of the integer matrix `x` within `groups`
#' @noRd
sum_by_group <- function(x, groups) {
  kept <- groups$of_sample > 0L
  unname(rowsum(x[kept, , drop = FALSE], groups$of_sample[kept]))
}
