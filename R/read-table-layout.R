# Which columns of a table are loci, and how many cells a genotype takes.

#' The reading of the `open` columns (integer) of a table's `grid`
#'
#' @param labelled Logical: may columns at either end hold something other than genotypes?
#' @param ids Character or `NULL`: each row's sample.
#' @return A reading with the `grid` of its genotypes, the table's `columns` that those take, and a
#'   function that can `count` them in some groups.
#' @noRd
choose_layout <- function(grid, open, labelled, ids, options) {
  way <- best_notation(keep_cells(grid, columns = open), options)
  trim <- function(notate) if (labelled) genotype_columns(grid, open, notate) else open
  columns <- trim(way$notate)
  by_cell <- if (length(columns) > 0L) {
    cells <- keep_cells(grid, columns = columns)
    lapply(cell_readings(cells, way, options), c, list(columns = columns))
  }
  rivals <- if (!identical(options$type, "dominant") && !identical(options$ploidy, 1L)) {
    single <- trim(function(words) allele_notation(words, options))
    c(
      if (way$name == "dosage" && length(columns) > 0L) {
        list(counts_reading(grid, columns, options))
      },
      gene_readings(grid, single, ids, way$share, options)
    )
  }
  rivals <- Filter(length, rivals)
  is_shown <- vapply(rivals, function(rival) length(c(rival$doubts, rival$objection)) == 0L, NA)
  if (any(is_shown)) {
    doubt <- c(notation = rivals[is_shown][[1L]]$sign)
    by_cell <- lapply(by_cell, function(reading) {
      replace(reading, "doubts", list(c(doubt, reading$doubts)))
    })
  }
  readings <- allowed_readings(c(by_cell, rivals), given_layout(options))
  if (length(readings) == 0L) {
    abort_no_genotypes(grid$input)
  }
  choose_reading(readings, list(), grid$input)
}

given_layout <- function(options) {
  given <- with_defaults(options, notation = if (isTRUE(options$sample_rows > 1L)) "alleles")
  Filter(Negate(is.null), given[c("notation", "ploidy", "type", "sample_rows")])
}

abort_no_genotypes <- function(input) {
  abort_input(
    input,
    NULL,
    "No column holds genotypes.",
    "Write them as 0, 1 and 2, or like AC, A/C or 120/124, or check {.arg notation}. Counts need the
     columns locus, population, allele and count. Frequencies need {.arg sample_size}, or
     {.arg depth} and {.arg pool_size}."
  )
}

#' The `open` columns of a `grid` without those at either end that hold few genotypes
#' @param notate A function that gives the notation of some words.
#' @noRd
genotype_columns <- function(grid, open, notate) {
  holds_genotypes <- function(column) {
    text <- grid_text(grid, utils::head(seq_along(grid$starts), 5000L), column)
    words <- unique(as.vector(text))
    sum(!notate(words)$valid[match(text, words)]) <= sum(!is_missing_word(text)) / 2
  }
  # No table has this many labels, so a wide one is not searched to its end.
  first <- Position(holds_genotypes, utils::head(open, 500L))
  if (is.na(first)) integer() else open[first:Position(holds_genotypes, open, right = TRUE)]
}

#' The readings of a table in which a genotype takes several columns or rows, with a gene in each
#' @param single Integer: the columns that could hold single alleles.
#' @param share A number: how much of the table is explained with a genotype a cell.
#' @noRd
gene_readings <- function(grid, single, ids, share, options) {
  if (length(single) == 0L) {
    return(NULL)
  }
  # A blank header that R has filled in may have been taken for a label's.
  span <- seq(single[1L], min(max(single) + 1L, length(grid$steps)))
  groups <- if (!is.null(grid$names)) column_groups(grid$names[span], options$ploidy)
  columns <- if (is.null(groups)) single else span[groups$columns]
  across <- group_cells(
    keep_cells(grid, columns = columns),
    1,
    c(groups$size, ploidy_of(options))[1L]
  )
  if (!is.null(groups)) {
    across$names <- groups$stems
  }
  rows <- c(options$sample_rows, rows_per_individual(ids))[1L]
  down <- group_cells(keep_cells(grid, columns = single), rows)
  list(
    gene_reading(across, columns, !is.null(groups), share, options),
    if (rows > 1L) gene_reading(down, single, is.null(groups), share, options),
    if (share < 0.5 && is.null(options$ploidy)) {
      new_reading(list(ploidy = 1L), "haploids", doubts = c(ploidy = "it does not show its ploidy"))
    }
  )
}

#' @param grid The genotypes, with their cells grouped.
#' @param is_marked Logical: do the names of the columns or rows show those groups?
#' @noRd
gene_reading <- function(grid, columns, is_marked, share, options) {
  what <- if (grid$locus_cells > 1) {
    paste(grid$locus_cells, "columns a locus")
  } else {
    paste(grid$sample_cells, "rows a sample")
  }
  is_even <- all(grid_size(grid) %% 1 == 0)
  text <- if (is_even) sample_genotypes(grid)
  count <- function(groups) {
    if (!is_even) {
      cure <- "Check {.arg label_columns} and {.arg ploidy}."
      abort_input(grid$input, NULL, "Its cells do not make {what}.", cure)
    }
    count_alleles(grid, groups, options, table_cure)
  }
  new_reading(
    list(notation = "alleles", sample_rows = as.integer(grid$sample_cells)),
    what,
    objection = if (!is_even) {
      "they do not come out even"
    } else if (mean(allele_notation(unique(as.vector(text)), options)$valid) < 0.5) {
      "they hold no alleles"
    },
    doubts = c(notation = if (is_even) gene_doubt(text, is_marked, share, options)),
    grid = grid,
    columns = columns,
    sign = paste("it looks like", what),
    count = count
  )
}

#' Why the `text` (see `sample_genotypes()`) is unlikely to hold a gene a cell, or `NULL`
#' @noRd
gene_doubt <- function(text, is_marked, share, options) {
  values <- as_number(text)
  may_be_dosages <- share > 0.5 &&
    2 %in% values &&
    all(values <= ploidy_of(options) | values == 9, na.rm = TRUE)
  # A zero among alleles is missing, and fills its genotype. Among dosages it stands alone.
  zeros <- text == "0"
  are_paired <- isTRUE(come_together(zeros)) && mean(text[1L, ] != text[2L, ]) > 0.02
  if (may_be_dosages && !are_paired && any(colMeans(zeros) %% 1 > 0)) {
    "its zeros stand alone, as in copies of an allele"
  } else if (!is_marked && !(may_be_dosages && are_paired && sum(zeros) >= 12L)) {
    "its names do not show such groups"
  }
}

#' The reading of a table with a column for each allele of a locus, as adegenet's `tab()` makes it
#' @return `NULL` if its `columns` are not named so, or their copies do not add up alike.
#' @noRd
counts_reading <- function(grid, columns, options) {
  grid <- keep_cells(grid, columns = columns)
  first <- utils::head(seq_along(columns), 200L)
  loci <- allele_column_loci(grid$names[first])
  if (!identical(options$notation, "counts")) {
    if (length(loci) == 0L || anyNA(loci) || mean(duplicated(loci)) < 0.25) {
      return(NULL)
    }
    values <- as_number(grid_text(grid, utils::head(seq_along(grid$starts), 200L), first))
    sums <- rowsum(t(matrix(values, ncol = length(first))), loci, reorder = FALSE)
    sums <- sums[seq_len(nrow(sums) - (length(first) < length(columns))), ]
    sums <- sums[!is.na(sums) & sums > 0]
    if (length(sums) < 4L || mean(sums == most_common(sums)) < 0.98) {
      return(NULL)
    }
  }
  new_reading(
    list(notation = "counts"),
    "a column for each allele",
    grid = grid,
    columns = columns,
    sign = "its columns add up to the same number at each locus",
    count = function(groups) count_allele_columns(grid, groups, options)
  )
}

count_allele_columns <- function(grid, groups, options) {
  values <- replace(as_number(grid$words), is_missing_genotype(grid$words, options), 0)
  faulty <- !values %in% 0:size_limit("ploidy") & count_words(grid) > 0
  if (any(faulty) || is.null(grid$names)) {
    cell <- if (any(faulty)) find_cell(grid, faulty)
    problem <- if (any(faulty)) {
      "Column {cell$locus} holds {name_some(cell$word)}, which is no count."
    } else {
      "It has no header."
    }
    abort_input(
      grid$input,
      cell$line,
      problem,
      "Give each allele a column of copies, headed like {.val locus.allele}."
    )
  }
  locus <- allele_column_loci(grid$names)
  names <- unique(locus)
  columns <- order(match(locus, names))
  loci <- list(
    names = names,
    n_alleles = tabulate(match(locus, names)),
    alleles = substring(grid$names, nchar(locus) + 2L)[columns]
  )
  check_size(loci$n_alleles, 1L, grid$input)
  codes <- grid_codes(grid, columns = columns)
  count_copies(
    array(as.integer(replace(values, !values %in% 0:100, 0))[codes], dim(codes)),
    loci,
    groups
  )
}
