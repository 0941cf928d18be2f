# Counting genotypes that are held as codes, whatever file or object they came from.
#
# A `grid` says where they are: `codes` (integer, indices of `words`), `starts` (a column for each
# sample, with the index of each of its cells at the first locus), the `stride` between loci, and
# the number of `loci`. It also has the `input`, each sample's line or row in it (`lines`), and the
# loci's `names` or `NULL`.

#' The grid of `cells` with a sample in every `rows` rows, and `columns` cells a locus in each
#' @param skip Integer: the values that come before the first locus.
#' @noRd
row_grid <- function(cells, skip, loci, columns = 1L, rows = 1L, names = NULL) {
  if (loci < 1) {
    abort_input(cells$input, NULL, "It holds no loci.", "Check the file and {.arg format}.")
  }
  starts <- matrix(outer(skip + seq_len(columns) - 1, cells$starts, `+`), columns * rows)
  lines <- matrix(rep(cells$lines, each = columns), columns * rows)
  c(
    cells[c("codes", "words", "input")],
    list(
      starts = starts,
      stride = as.double(columns),
      loci = as.double(loci),
      lines = lines,
      names = names
    )
  )
}

#' The cells of a `grid` that hold the words marked in the logical `marked`
#' @return A data frame of their `locus`, `line` and `word`.
#' @noRd
find_cells <- function(grid, marked) {
  steps <- (seq_len(grid$loci) - 1) * grid$stride
  hits <- if (any(marked)) lapply(grid$starts, function(at) which(marked[grid$codes[at + steps]]))
  locus <- as.integer(unlist(hits))
  part <- rep(seq_along(hits), lengths(hits))
  line <- if (is.null(grid$locus_lines)) grid$lines[part] else grid$locus_lines[locus]
  data.frame(locus, line, word = grid$words[grid$codes[grid$starts[part] + steps[locus]]])
}

#' How often each word occurs among the genotypes of a `grid`
#' @noRd
count_words <- function(grid) {
  steps <- (seq_len(grid$loci) - 1) * grid$stride
  # Samples are taken a group at a time, which bounds the index that this builds.
  groups <- split(grid$starts, seq_along(grid$starts) %/% ceiling(1e7 / grid$loci))
  Reduce(
    `+`,
    lapply(groups, function(starts) {
      as.double(tabulate(grid$codes[outer(steps, starts, `+`)], length(grid$words)))
    })
  )
}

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
    genes = as.vector(rowsum(table$ploidy[kept], groups$of_sample[kept]))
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
