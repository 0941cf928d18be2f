# A `grid` says where the genotypes are among a table's cells, whatever file or object they came
# from. The cell of a row and a column is at the sum of the row's `starts` and the column's `steps`
# in `codes` (integer, indices of `words`). A sample takes `sample_cells` rows, and a locus
# `locus_cells` columns. Rows may have their `lines` in the `input`; columns may have
# `column_lines`, `names`, `chrom` and `pos`.

new_grid <- function(cells, starts, steps, lines = NULL, names = NULL) {
  if (length(steps) == 0L) {
    abort_input(cells$input, NULL, "It holds no loci.", "Check the file and {.arg format}.")
  }
  c(
    cells[c("codes", "words", "input")],
    list(starts = as.double(starts), steps = as.double(steps), sample_cells = 1, locus_cells = 1),
    list(lines = lines, column_lines = NULL, names = names, chrom = NULL, pos = NULL)
  )
}

#' The grid of `cells` with the file's rows, and the given `columns` (integer)
#' @noRd
row_grid <- function(cells, columns = seq_len(check_widths(cells)), names = NULL) {
  new_grid(cells, cells$starts, columns - 1, cells$lines, names)
}

#' The grid of `codes` that run down the columns of a table with the given `size`
#' @noRd
column_grid <- function(codes, words, size, names, input) {
  if (any(size == 0L)) {
    abort_input(input, NULL, "It is empty.", "Give a row an individual.")
  }
  rows <- seq_len(size[1L])
  cells <- list(codes = codes, words = replace(words, is.na(words), ""), input = input)
  new_grid(cells, rows, (seq_len(size[2L]) - 1) * size[1L], rows, names)
}

matrix_grid <- function(x, input) {
  values <- unique(as.vector(x))
  column_grid(match(x, values), label_text(values), dim(x), colnames(x), input)
}

#' The `grid` with its rows as columns, which have the given `names`
#' @noRd
turn_grid <- function(grid, names = NULL) {
  turned <- new_grid(grid, grid$steps + 1, grid$starts - 1, grid$column_lines, names)
  replace(turned, "column_lines", list(grid$lines))
}

#' Some `rows` and `columns` (any indices) of a `grid`
#' @noRd
keep_cells <- function(grid, rows = TRUE, columns = TRUE) {
  by_row <- c("starts", "lines")
  by_column <- c("steps", "column_lines", "names", "chrom", "pos")
  grid[by_row] <- lapply(grid[by_row], `[`, rows)
  grid[by_column] <- lapply(grid[by_column], `[`, columns)
  grid
}

#' The `grid` with a sample in every `rows` rows, and a locus in every `columns` columns
#' @noRd
group_cells <- function(grid, rows = 1, columns = 1) {
  replace(grid, c("sample_cells", "locus_cells"), as.double(c(rows, columns)))
}

#' The numbers of samples and loci in a `grid`
#' @noRd
grid_size <- function(grid) {
  c(samples = length(grid$starts) / grid$sample_cells, loci = length(grid$steps) / grid$locus_cells)
}

#' The first of every `size` values of the vector `x`
#' @noRd
every <- function(x, size) {
  if (size == 1) x else x[(seq_along(x) - 1L) %% size == 0L]
}

#' The codes of some `rows` and `columns` of a `grid`, as a matrix
#' @noRd
grid_codes <- function(grid, rows = TRUE, columns = TRUE) {
  places <- outer(grid$starts[rows], grid$steps[columns], `+`)
  array(grid$codes[as.vector(places)], dim(places))
}

grid_text <- function(grid, rows = TRUE, columns = TRUE) {
  codes <- grid_codes(grid, rows, columns)
  array(grid$words[codes], dim(codes))
}

grid_column <- function(grid, column) {
  as.vector(grid_text(grid, columns = column))
}

#' The `grid` with its numbers spelled plainly, which suits genotypes but not names
#' @noRd
plain_grid <- function(grid) {
  replace(grid, "words", list(plain_numbers(grid$words)))
}

#' How often each word occurs in a `grid`
#' @noRd
count_words <- function(grid) {
  run_job(rs_count_words(grid))
}

#' The first cell of a `grid` that holds one of the words marked in the logical `marked`
#' @return A list of its `locus` (a name in quotes, or a number), its `line` and its `word`.
#' @noRd
find_cell <- function(grid, marked) {
  row <- Position(function(row) any(marked[grid_codes(grid, row)]), seq_along(grid$starts))
  column <- which(marked[grid_codes(grid, row)])[1L]
  locus <- ceiling(column / grid$locus_cells)
  list(
    locus = if (is.null(grid$names)) locus else name_some(grid$names[column]),
    line = c(grid$lines[row], grid$column_lines[column]),
    word = grid_text(grid, row, column)[1L]
  )
}

#' About `most` genotypes from all over a `grid`, to weigh a reading by
#' @return A character matrix with a column a genotype, and a row for each of its cells.
#' @noRd
sample_genotypes <- function(grid, most = 15000) {
  spread <- function(count, wanted, cells) {
    chosen <- unique(round(seq(1, count, length.out = min(count, ceiling(wanted)))))
    as.vector(outer(seq_len(cells), (chosen - 1) * cells, `+`))
  }
  size <- floor(grid_size(grid))
  wanted <- most / pmin(rev(size), sqrt(most))
  text <- grid_text(
    grid,
    spread(size[[1L]], wanted[[1L]], grid$sample_cells),
    spread(size[[2L]], wanted[[2L]], grid$locus_cells)
  )
  matrix(if (grid$locus_cells > 1) t(text) else text, grid$sample_cells * grid$locus_cells)
}

#' Whether the cells that are `marked` make up whole genotypes, as missing values do
#' @param marked A logical matrix, laid out as by `sample_genotypes()`.
#' @return `NA` if fewer genotypes than `least` have a marked cell.
#' @noRd
come_together <- function(marked, least = 3L) {
  cells <- colSums(marked)
  cells <- cells[cells > 0L]
  if (nrow(marked) > 1L && length(cells) >= least) mean(cells == nrow(marked)) > 0.8 else NA
}

#' Whether any of the character vector or matrix `text` is each of the numbers 0, 1 and 2, and
#' nothing but those and codes for missing is common
#' @noRd
like_dosages <- function(text) {
  values <- as_number(text)
  all(0:2 %in% values) && mean(values %in% c(0:2, 9) | values < 0, na.rm = TRUE) > 0.98
}
