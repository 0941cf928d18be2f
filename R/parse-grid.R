# A `grid` says where the genotypes are among a table's cells, whatever file or object they came
# from: `codes` (integer, indices of `words`), `starts` (a column for each sample, with the index of
# each of its cells at the first locus), the `stride` between loci, and the number of `loci`. It
# also has the `input`, each sample's line or row in it (`lines`), and the loci's `names` or `NULL`.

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

#' The grid of a matrix `x` with a row a sample
#' @noRd
matrix_grid <- function(x, input) {
  values <- unique(as.vector(x))
  column_grid(match(x, values), label_text(values), dim(x), colnames(x), input)
}

#' The grid of `codes` that run down the columns of a table with the given `size`
#' @noRd
column_grid <- function(codes, words, size, names, input) {
  if (any(size == 0L)) {
    abort_input(input, NULL, "It is empty.", "Give a row an individual.")
  }
  rows <- as.double(seq_len(size[1L]))
  list(
    codes = codes,
    words = words,
    starts = rows,
    stride = as.double(size[1L]),
    loci = as.double(size[2L]),
    lines = rows,
    names = names,
    input = input
  )
}
