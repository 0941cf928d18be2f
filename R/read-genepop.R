# Genepop: a title, the loci's names, and blocks that start with "Pop". An individual is a name, a
# comma and its genotypes, which may run on over further lines.
read_genepop <- function(input, options) {
  cells <- read_cells(input, "genepop")
  comma <- match(",", cells$words, 0L)
  commas <- which(cells$codes == comma)
  comma_rows <- findInterval(commas, cells$starts)
  has_comma <- seq_along(cells$starts) %in% comma_rows
  is_pop <- tolower(cell_column(cells, 1L)) == "pop" & !has_comma & cells$lines > 1
  first_pop <- match(TRUE, is_pop, length(is_pop))
  rows <- which(has_comma & seq_along(is_pop) > first_pop)
  if (length(rows) == 0L) {
    problem <- "It has no {.val Pop} line followed by individuals."
    abort_input(input, NULL, problem, "Check the file and {.arg format}.")
  }
  loci <- genepop_loci(cells, first_pop)
  # A name may hold commas; the last on its line ends it.
  ends_name <- rev(commas)[match(rows, rev(comma_rows))]
  breaks <- c(cells$starts[sort(c(rows, which(is_pop)))], length(cells$codes) + 1)
  individuals <- keep_rows(cells, rows)
  names <- mapply(
    function(start, end) {
      paste(cells$words[cells$codes[seq(start, length.out = end - start)]], collapse = " ")
    },
    individuals$starts,
    ends_name
  )
  individuals$starts <- ends_name + 1
  individuals$widths <- breaks[findInterval(ends_name, breaks) + 1L] - ends_name - 1
  check_widths(individuals, length(loci))
  stray <- which(is_pop & !c(has_comma[-1L], FALSE))[1L]
  if (!is.na(stray)) {
    problem <- "No individual (a name, a comma and genotypes) follows this {.val Pop} line."
    abort_input(input, cells$lines[stray], problem, "Add the comma, or delete an empty block.")
  }
  block <- cumsum(is_pop)[rows]
  labels <- genepop_labels(cells, which(is_pop), names, block)
  samples <- list(count = length(rows), names = names, populations = labels[block], order = labels)
  grid <- row_grid(individuals, 0L, length(loci), names = loci)
  count_genotypes(
    grid,
    genepop_notation(grid),
    assign_populations(options$pop, samples, input),
    cure = "Write every allele with two digits, or every allele with three."
  )
}

#' The loci's names, which lie between the title and row `first_pop`: one a line, or with commas
#' @noRd
genepop_loci <- function(cells, first_pop) {
  rows <- which(cells$lines > 1 & seq_along(cells$lines) < first_pop)
  lines <- vapply(rows, function(row) paste(cell_row(cells, row), collapse = " "), "")
  loci <- trimws(unlist(strsplit(lines, ",", fixed = TRUE)))
  loci[loci != ""]
}

#' The blocks' names: what follows "Pop", or the name that a block's individuals share, or a number
#' @noRd
genepop_labels <- function(cells, pop_rows, names, block) {
  titled <- vapply(pop_rows, function(row) paste(cell_row(cells, row)[-1L], collapse = " "), "")
  names <- unname(names)
  shared <- names[!duplicated(block)]
  if (all(titled != "") && !anyDuplicated(titled)) {
    return(titled)
  }
  if (all(names == shared[block] & names != "") && !anyDuplicated(shared)) {
    return(shared)
  }
  as.character(seq_along(pop_rows))
}

#' A genotype's length tells its kind: 4 or 6 digits for a diploid, 2 or 3 for a haploid
#' @noRd
genepop_notation <- function(grid) {
  words <- grid$words
  genes <- vector("list", length(words))
  for (size in c(2L, 3L, 4L, 6L)) {
    chosen <- nchar(words) == size
    genes[chosen] <- unpack_digits(words[chosen], if (size %% 3L == 0L) 3L else 2L)
  }
  # A locus keeps one length, so a lost leading zero or a cut line cannot pass for a haploid.
  steps <- (seq_len(grid$loci) - 1) * grid$stride
  sizes <- ifelse(grepl("^0+$", words), NA, nchar(words))
  usual <- rep(NA_integer_, grid$loci)
  for (k in seq_along(grid$starts)) {
    own <- sizes[grid$codes[grid$starts[k] + steps]]
    odd <- which(own != usual)[1L]
    if (!is.na(odd)) {
      abort_input(
        grid$input,
        grid$lines[k],
        "Locus {name_some(grid$names[odd])} holds
         {name_some(words[grid$codes[grid$starts[k] + steps[odd]]])}, among genotypes of
         {usual[odd]} digits.",
        "Give all its genotypes the same number of digits."
      )
    }
    usual[is.na(usual)] <- own[is.na(usual)]
  }
  genes[words == "0"] <- list(c(NA, NA))
  new_notation(genes, "a genotype of 2, 3, 4 or 6 digits")
}
