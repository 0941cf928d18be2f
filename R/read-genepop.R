# Genepop: a title, the loci's names, and blocks that start with "Pop". An individual is a name, a
# comma and its genotypes, which may run on over further lines.
read_genepop <- function(input, options) {
  cells <- read_cells(input, "genepop")
  comma <- match(",", cells$words, 0L)
  commas <- which(cells$codes == comma)
  comma_rows <- findInterval(commas, cells$starts)
  has_comma <- seq_along(cells$starts) %in% comma_rows
  is_pop <- genepop_blocks(cells, has_comma)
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
  grid <- row_grid(individuals, seq_along(loci), loci)
  check_genotype_lengths(grid)
  count_genotypes(
    grid,
    function(words) genepop_notation(words, options),
    find_groups(options, samples, input),
    cure = "Write every allele with two digits, or every allele with three."
  )
}

#' Whether each row of `cells` starts a block: it starts with "pop", and has no comma
#' @noRd
genepop_blocks <- function(cells, has_comma) {
  first <- tolower(cell_column(cells, 1L))
  is_pop <- startsWith(first, "pop") & !has_comma & cells$lines > 1
  # A locus may have such a name too, but then no individual follows it.
  opening <- is_pop &
    (first == "pop" |
      c(has_comma[-1L], FALSE) &
        !any(first[is_pop] == "pop" & cumsum(has_comma & cells$lines > 1)[is_pop] == 0L))
  is_pop & cumsum(opening) > 0L
}

#' The loci's names, which lie between the title and row `first_pop`: one a line, or with commas
#' @noRd
genepop_loci <- function(cells, first_pop) {
  rows <- which(cells$lines > 1 & seq_along(cells$lines) < first_pop)
  lines <- if (length(rows) > 0L) row_texts(keep_rows(cells, rows)) else character()
  loci <- trimws(unlist(strsplit(lines, ",", fixed = TRUE)))
  loci[loci != ""]
}

#' The blocks' names: what follows "Pop", or the name that a block's individuals share, or a number
#' @noRd
genepop_labels <- function(cells, pop_rows, names, block) {
  titled <- sub(
    "^pop(ulation)?[ _:=-]*",
    "",
    row_texts(keep_rows(cells, pop_rows)),
    ignore.case = TRUE
  )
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
genepop_notation <- function(words, options) {
  genes <- vector("list", length(words))
  for (size in c(2L, 3L, 4L, 6L)) {
    chosen <- nchar(words) == size
    genes[chosen] <- unpack_digits(words[chosen], if (size %% 3L == 0L) 3L else 2L)
  }
  codes <- label_text(options$missing)
  genes <- lapply(genes, function(genes) {
    replace(genes, as_number(genes) %in% stats::na.omit(as_number(codes)), NA)
  })
  genes[words %in% c("0", codes)] <- list(c(NA, NA))
  new_notation(genes, "a genotype of 2, 3, 4 or 6 digits")
}

#' A locus keeps one length, so that a lost leading zero or a cut line cannot pass for a haploid
#' @noRd
check_genotype_lengths <- function(grid) {
  sizes <- ifelse(grepl("^0+$|[^0-9]", grid$words), NA, nchar(grid$words))
  usual <- rep(NA_integer_, length(grid$steps))
  for (row in seq_along(grid$starts)) {
    own <- sizes[grid_codes(grid, row)]
    odd <- which(own != usual)[1L]
    if (!is.na(odd)) {
      abort_input(
        grid$input,
        grid$lines[row],
        "Locus {name_some(grid$names[odd])} holds {name_some(grid_text(grid, row, odd))}, among
         genotypes of {usual[odd]} digits.",
        "Give all its genotypes the same number of digits."
      )
    }
    usual[is.na(usual)] <- own[is.na(usual)]
  }
}
