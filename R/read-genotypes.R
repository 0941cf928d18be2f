# Counting genotypes that are held as codes, whatever file or object they came from.

#' Markers from a `grid` of genotypes
#' @param notate A function that gives the notation (see R/parse-notation.R) of some words.
#' @param groups The result of `assign_populations()`.
#' @param cure String: what to do about a word that is not valid.
#' @param alleles Character or `NULL`: the names of the alleles, where the notation has none.
#' @param used Logical: whether each word occurs in the grid.
#' @noRd
count_genotypes <- function(
  grid,
  notate,
  groups,
  cure = "Correct that value.",
  alleles = NULL,
  used = count_words(grid) > 0
) {
  notation <- notate(grid$words[used])
  if (!all(notation$valid)) {
    cell <- find_cell(grid, replace(used, used, !notation$valid))
    problem <- "Locus {cell$locus} holds {name_some(cell$word)}, which is not {notation$expected}."
    abort_input(grid$input, cell$line, problem, cure)
  }
  lapply(notation$note, inform)
  meanings <- notation$alleles[, pmax(cumsum(used), 1L), drop = FALSE]
  counted <- run_reader(
    grid$input,
    rs_count_genotypes(grid, meanings, notation$fixed, groups$of_sample)
  )
  loci <- lapply(grid[c("names", "chrom", "pos")], every, grid$locus_cells)
  markers_from_table(
    counted$table,
    groups,
    loci = loci$names,
    alleles = if (notation$fixed == 0L) c(NA, notation$names)[counted$alleles + 1L] else alleles,
    chrom = loci$chrom,
    pos = loci$pos,
    type = notation$type,
    dosages = notation$fixed > 0L && notation$type == "codominant",
    ploidy = nrow(meanings) * grid$sample_cells * grid$locus_cells
  )
}

#' Markers from the `table` of counts that Rust made of samples in `groups`
#'
#' The attribute `"ploidy"` of the markers holds those that were seen, for `finish_reading()`.
#' @param loci Character or `NULL`. Blank and repeated names are mended.
#' @param ploidy A number: what samples are taken to have if none has any genotype.
#' @param ... Passed to `new_markers()`.
#' @noRd
markers_from_table <- function(table, groups, loci, ..., ploidy = 2L) {
  kept <- groups$of_sample > 0L
  most <- table$ploidy[kept]
  most[most == 0L] <- as.integer(c(stats::na.omit(most_common(most[most > 0L])), ploidy)[1L])
  individuals <- tabulate(groups$of_sample)
  if (all(individuals == 1L) && !is.raw(table$counts) && max(most) <= 15L) {
    table[c("counts", "heterozygotes", "typed")] <- list(pack_counts(table$counts), NULL, NULL)
  }
  markers <- new_markers(
    table$counts,
    table$n_alleles,
    distinct_locus_names(loci),
    groups$names,
    ...,
    heterozygotes = table$heterozygotes,
    individuals = individuals,
    genes = as.vector(rowsum(most, groups$of_sample[kept])),
    typed = table$typed,
    prefixes = groups$prefixes
  )
  markers$named_populations <- markers$named_populations && !isTRUE(groups$are_numbered)
  missing <- 1 - table$called / length(table$n_alleles)
  markers$samples <- sample_table(groups, markers$populations, missing, table$depths)
  if (isTRUE(table$partial > 0)) {
    inform(
      "{big_number(table$partial)} {cli::qty(table$partial)}genotype{?s} {?is/are} partly
            missing; the known alleles were counted."
    )
  }
  structure(markers, ploidy = sort(setdiff(c(most, table$least_ploidy[kept]), 0L)))
}

#' Whether 0 is missing in a `grid` with a gene a cell
#' @param values Numeric: the distinct numbers in the grid.
#' @noRd
is_zero_missing <- function(grid, values, options) {
  if (!is.null(options$missing) || !0 %in% values) {
    return(FALSE)
  }
  if (all(values <= 0 | values > 9)) {
    return(TRUE)
  }
  if (any(values < 0) || all(values <= 1)) {
    return(FALSE)
  }
  # Missing values fill whole genotypes, and so do the alleles of inbred lines.
  text <- sample_genotypes(grid, 1e6)
  zeros <- colMeans(text == "0")
  is_rare <- length(zeros) >= 50L && mean(zeros) < 0.05 && all(zeros %in% 0:1)
  together <- is_rare || come_together(text == "0")
  if (is.na(together) || all(text == rep(text[1L, ], each = nrow(text)))) {
    abort_input(
      grid$input,
      NULL,
      "Its 0 may be an allele or a missing value.",
      "Give {.code missing = 0} if it is missing, or {.code missing = -9} if it is an allele."
    )
  }
  inform("Took 0 as {if (together) 'missing' else 'an allele'}; {.arg missing} can say otherwise.")
  together
}

#' Markers from a `grid` with a gene a cell
#' @param spell A function that gives each of some words the one spelling of its allele.
#' @noRd
count_alleles <- function(grid, groups, options, cure, spell = identity) {
  used <- count_words(grid) > 0
  values <- as_number(grid$words[used])
  # Beside letters, and with one gene a sample, 0 is always missing.
  is_plain <- all(values %in% c(0, NA)) || isTRUE(options$zero_is_missing)
  zero <- is_plain || is_zero_missing(grid, values[!is.na(values)], options)
  notate <- function(words) allele_notation(spell(words), options, zero)
  count_genotypes(grid, notate, groups, cure, used = used)
}

#' Markers from a matrix of `copies` with a row a sample and a column an allele, 0 where missing
#' @param loci A list of the loci's `names`, their `n_alleles` and `alleles`, and perhaps each
#'   sample's `ploidy`.
#' @noRd
count_copies <- function(copies, loci, groups) {
  locus <- rep(seq_along(loci$names), loci$n_alleles)
  by_locus <- function(values) t(rowsum(t(values), locus))
  by_group <- function(x) {
    kept <- groups$of_sample > 0L
    unname(rowsum(x[kept, , drop = FALSE], groups$of_sample[kept]))
  }
  genes <- by_locus(copies)
  ploidy <- if (is.null(loci$ploidy)) apply(genes, 1L, max) else loci$ploidy
  table <- list(
    counts = by_group(copies),
    n_alleles = loci$n_alleles,
    heterozygotes = if (all(genes %in% c(0L, 2L))) by_group(by_locus((copies == 1L) + 0L)) %/% 2L,
    ploidy = ploidy,
    called = unname(rowSums(genes > 0L)),
    partial = sum((genes > 0L & genes < ploidy)[groups$of_sample > 0L, ])
  )
  markers_from_table(table, groups, loci$names, alleles = loci$alleles)
}
