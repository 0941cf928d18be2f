# Counting genotypes that are held as codes, whatever file or object they came from.

#' Markers from a `grid` of genotypes
#' @param groups The result of `assign_populations()`.
#' @param cure String: what to do about a word that is not valid.
#' @param ... Passed to `markers_from_table()`.
#' @noRd
count_genotypes <- function(grid, notation, groups, ..., cure = "Correct that value.") {
  faulty <- !notation$valid & count_words(grid) > 0
  if (any(faulty)) {
    cell <- find_cells(grid, faulty)[1L, ]
    cell$name <- if (is.null(grid$names)) cell$locus else name_some(grid$names[cell$locus])
    problem <- "Locus {cell$name} holds {name_some(cell$word)}, which is not {notation$expected}."
    abort_input(grid$input, cell$line, problem, cure)
  }
  counted <- run_reader(
    grid$input,
    rs_count_genotypes(grid, notation$alleles, notation$fixed, groups$of_sample)
  )
  alleles <- if (notation$fixed == 0L) c(NA, notation$names)[counted$alleles + 1L]
  markers_from_table(
    counted$table,
    groups,
    loci = grid$names,
    alleles = alleles,
    type = notation$type,
    dosages = notation$fixed > 0L && notation$type == "codominant",
    ...
  )
}

#' Markers from the `table` of counts that Rust made of samples in `groups`
#' @param loci Character or `NULL`. Blank and repeated names are mended.
#' @param ... Passed to `new_markers()`.
#' @noRd
markers_from_table <- function(table, groups, loci, ...) {
  kept <- groups$of_sample > 0L
  markers <- new_markers(
    table$counts,
    table$n_alleles,
    distinct_locus_names(loci),
    groups$names,
    ...,
    heterozygotes = table$heterozygotes,
    individuals = tabulate(groups$of_sample),
    genes = as.vector(rowsum(table$ploidy[kept], groups$of_sample[kept])),
    prefixes = groups$prefixes
  )
  if (table$partial > 0) {
    inform(
      "{big_number(table$partial)} {cli::qty(table$partial)}genotype{?s} {?is/are} partly
            missing; the known alleles were counted."
    )
  }
  markers
}

distinct_locus_names <- function(loci) {
  if (is.null(loci)) {
    return(NULL)
  }
  if (anyNA(loci) || !all(nzchar(loci))) {
    blank <- which(is.na(loci) | loci == "")
    loci[blank] <- as.character(blank)
  }
  if (!anyDuplicated(loci)) {
    return(loci)
  }
  inform(
    "Several loci are called {name_some(unique(loci[duplicated(loci)]), 3L)}; the later ones
     got a suffix such as {.val _1}."
  )
  make.unique(loci, "_")
}
