# PLINK writes every genotype with two alleles, even where a sample has one copy of a chromosome.

#' Markers in which males' X and Y, and everyone's mitochondria, count as one gene
#'
#' @param count A function that gives the markers of some groups, with every genotype as a diploid.
#' @param sexes Character, one a sample: 1 for a male and 2 for a female.
#' @param chrom Character or `NULL`, one a locus.
#' @noRd
count_by_sex <- function(count, groups, sexes, chrom, options) {
  kept <- groups$of_sample > 0L
  kinds <- if (is.null(options$ploidy)) chromosome_kinds(chrom, any(sexes[kept] == "1"))
  if (all(is.na(kinds))) {
    return(count(groups))
  }
  sex <- match(sexes, c("1", "2"), 3L)
  if (all(tabulate(groups$of_sample) == 1L)) {
    own <- match(seq_len(sum(kept)), groups$of_sample)
    return(count_individuals_by_sex(count(groups), sex[own], kinds, chrom))
  }
  cell <- ifelse(kept, 3L * groups$of_sample + sex, NA)
  cells <- sort(unique(cell))
  # Each cell may be one individual, whose counts come packed.
  parts <- unpacked_markers(count(list(
    of_sample = match(cell, cells, 0L),
    samples = groups$samples
  )))
  population <- (cells - 1L) %/% 3L
  sex <- (cells - 1L) %% 3L + 1L
  halved <- haploid_kinds(parts, sex, kinds, chrom)
  typed <- typed_individuals(parts)
  for (kind in halved) {
    parts <- halve_genes(parts, has_one_copy(kind, sex), which(kinds == kind))
  }
  if ("Y" %in% halved) {
    # Females have no Y, so theirs is not missing.
    loci <- which(kinds == "Y")
    parts$counts[sex == 2L, columns_of_loci(parts$n_alleles, loci)] <- 0L
    typed[sex == 2L, loci] <- parts$individuals[sex == 2L]
  }
  report_sex_chromosomes(chrom, kinds, halved)
  add_up <- function(x) if (!is.null(x)) unname(rowsum(x, population))
  markers <- parts
  markers[c(
    "counts",
    "heterozygotes",
    "typed",
    "individuals",
    "genes",
    "populations",
    "named_populations",
    "prefixes"
  )] <- list(
    add_up(parts$counts),
    if (length(halved) == 0L) add_up(parts$heterozygotes),
    if (length(halved) > 0L) add_up(typed),
    as.vector(add_up(parts$individuals)),
    as.vector(add_up(parts$genes)),
    if (is.null(groups$names)) as.character(unique(population)) else groups$names,
    !is.null(groups$names),
    groups$prefixes
  )
  markers$samples <- relabel_samples(
    parts$samples,
    parts$populations,
    markers$populations[population]
  )
  structure(markers, ploidy = c(if (length(halved) > 0L) 1L, 2L))
}

#' The same for the `markers` of individuals, whose packed counts are mended a few loci at a time
#' @param sex Integer, one an individual: 1 for a male, 2 for a female and 3 if it is not known.
#' @param kinds The result of `chromosome_kinds()`.
#' @noRd
count_individuals_by_sex <- function(markers, sex, kinds, chrom) {
  spread <- function(loci) loci[unique(round(seq(1, length(loci), length.out = 1000L)))]
  some <- sort(unlist(lapply(split(seq_along(kinds), paste(kinds)), spread), use.names = FALSE))
  halved <- haploid_kinds(unpacked_markers(keep_loci(markers, some)), sex, kinds[some], chrom[some])
  for (kind in halved) {
    for (loci in in_blocks(which(kinds == kind), markers)) {
      columns <- columns_of_loci(markers$n_alleles, loci)
      # A haploid's heterozygote is an error of typing, and so is left out.
      counts <- counts_at(markers, columns) %/% (1L + has_one_copy(kind, sex))
      counts <- pack_counts(counts * (kind != "Y" | sex != 2L))
      # Beside so large a matrix and its copy, R would let a gigabyte of blocks pile up.
      gc(full = FALSE)
      markers$counts[, columns] <- counts
    }
  }
  report_sex_chromosomes(chrom, kinds, halved)
  structure(markers, ploidy = c(if (length(halved) > 0L) 1L, 2L))
}

#' Whether each `sex` has one copy of a `kind` of chromosome
#' @noRd
has_one_copy <- function(kind, sex) {
  sex == 1L | kind == "MT"
}

#' Those of the `kinds` of chromosome that the `markers` show in one copy
#' @noRd
haploid_kinds <- function(markers, sex, kinds, chrom) {
  is_single <- function(kind) {
    is_haploid(markers, has_one_copy(kind, sex), which(kinds == kind), chrom)
  }
  Filter(is_single, intersect(c("X", "Y", "MT"), kinds))
}

#' `"X"`, `"Y"`, `"MT"` or `NA` for each locus's chromosome
#' @param has_males Logical. PLINK numbers these 23, 24 and 26, which mean nothing without sexes.
#' @noRd
chromosome_kinds <- function(chrom, has_males) {
  names <- unique(chrom)
  short <- toupper(sub("^chr_?", "", names, ignore.case = TRUE))
  codes <- c(X = "X", Y = "Y", MT = "MT", M = "MT")
  if (has_males && !any(as_number(short) > 26, na.rm = TRUE)) {
    codes <- c(codes, "23" = "X", "24" = "Y", "26" = "MT")
  }
  # After IX comes a tenth chromosome.
  if (any(c("IX", "XI") %in% short)) {
    codes <- codes[names(codes) != "X"]
  }
  unname(codes[short])[match(chrom, names)]
}

#' Whether the `rows` (logical) of `markers` have next to no heterozygotes at the integer `loci`
#' @noRd
is_haploid <- function(markers, rows, loci, chrom) {
  if (!any(rows) || is.null(markers$heterozygotes) || any(markers$n_alleles[loci] > 2L)) {
    return(FALSE)
  }
  shares <- function(loci) {
    part <- keep_loci(markers, loci)
    part$counts <- part$counts[rows, , drop = FALSE]
    c(seen = sum(part$heterozygotes[rows, ]), expected = sum(expected_heterozygotes(part)))
  }
  own <- shares(loci)
  if (!is_number_like(chrom[loci[1L]])) {
    return(own[["seen"]] <= max(2, own[["expected"]] / 4))
  }
  # A number may be an autosome's, so here the lack must be plain, and the other loci free of it.
  others <- utils::head(which(as_number(chrom) %in% 1:22), 2000L)
  usual <- if (length(others) > 0L) shares(others) else c(seen = 1, expected = 1)
  expected <- own[["expected"]] * usual[["seen"]] / max(1, usual[["expected"]])
  expected >= 10 && own[["seen"]] <= expected / 4
}

#' Count each homozygote in the `rows` of `markers` once at the `loci`; a heterozygote is an error
#' of typing, and is left out
#' @noRd
halve_genes <- function(markers, rows, loci) {
  columns <- columns_of_loci(markers$n_alleles, loci)
  mixed <- markers$heterozygotes[rows, rep(loci, markers$n_alleles[loci])]
  markers$counts[rows, columns] <- (markers$counts[rows, columns] - mixed) %/% 2L
  markers
}

report_sex_chromosomes <- function(chrom, kinds, halved) {
  single <- unique(chrom[kinds %in% halved])
  double <- unique(chrom[!kinds %in% c(halved, NA)])
  if (length(single) > 0L) {
    inform(
      "Counted one gene on chromosome {name_some(single)} where the sexes give one copy, as PLINK
       does. {.code ploidy = 2} counts every genotype as diploid."
    )
  }
  if (length(double) > 0L) {
    inform(
      "Counted chromosome {name_some(double)} as diploid, since the sexes and the heterozygotes do
       not show one copy. If it is a sex chromosome, give the sexes in the fifth column."
    )
  }
}
