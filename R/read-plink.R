# The extensions of the files that describe a PLINK set, and of the genotypes that go with each.
plink_sets <- list(bim = c("bed", "ped"), fam = c("bed", "ped"), map = "ped", tfam = "tped")

#' The genotype file of the PLINK set that the string `file` names, or else `file` itself
#' @noRd
plink_genotype_file <- function(file) {
  extensions <- plink_sets[[tools::file_ext(file)]]
  found <- if (!is.null(extensions)) {
    path_beside(tools::file_path_sans_ext(file), extensions)
  } else if (!file.exists(file)) {
    path_beside(file, c("bed", "ped", "tped", "pgen"))
  }
  c(stats::na.omit(found), file)[1L]
}

#' The name that the files of a PLINK set share
#' @noRd
set_name <- function(input) {
  tools::file_path_sans_ext(sub("[.](gz|zip)$", "", input$file))
}

#' The cells of the set's file with the string `extension`, which has one of the numbers `widths`
#' @noRd
read_companion <- function(input, extension, widths) {
  path <- path_beside(set_name(input), extension)
  if (is.na(path)) {
    abort_input(
      input,
      NULL,
      "Its companion {.file {paste0(set_name(input), '.', extension)}} is missing.",
      "Keep the files of a PLINK set in one folder, under one name."
    )
  }
  cells <- without_remarks(read_cells(new_input(path, input$encoding)))
  usual <- most_common(cells$widths)
  # Further phenotypes may follow a sample's own. A space in a name would repeat the IDs.
  has_phenotypes <- extension %in%
    c("fam", "tfam") &&
    usual > 6L &&
    !anyDuplicated(paste(cell_column(cells, 1L), cell_column(cells, 2L)))
  check_widths(cells, if (usual %in% widths || has_phenotypes) usual else widths[1L])
  cells
}

#' Whether a file's first line has `fixed` columns, and two for each row of a companion
#' @noRd
fits_companion <- function(input, fixed, extension, widths) {
  if (is.na(path_beside(set_name(input), extension))) {
    return(FALSE)
  }
  rows <- tryCatch(read_companion(input, extension, widths), bayescenv_error = function(error) NULL)
  !is.null(rows) && count_spaced(read_head(input, 1L)) == fixed + 2L * length(rows$widths)
}

#' The `names`, `chrom` and `pos` in the `cells` of a .map, .bim or .tped file, and which are `kept`
#'
#' PLINK writes 0 for unknown, and leaves out a locus whose position is negative.
#' @param width Integer: the columns that describe a locus, which are 3 without its centimorgans.
#' @noRd
plink_loci <- function(cells, width = min(cells$widths[1L], 4L)) {
  chrom <- cell_column(cells, 1L)
  names <- cell_column(cells, 2L)
  text <- cell_column(cells, width)
  pos <- as_number(text)
  if (anyNA(pos)) {
    problem <- "{name_some(text[is.na(pos)][1L])} is not a position."
    abort_input(cells$input, cells$lines[is.na(pos)][1L], problem, "Correct it; 0 means unknown.")
  }
  unnamed <- names == "."
  names[unnamed] <- paste0(chrom[unnamed], ":", text[unnamed])
  # Converters that know no position write the same negative number for all.
  kept <- pos >= 0 | all(pos < 0)
  pos <- if (any(pos > 0)) replace(pos, pos <= 0, NA)
  list(names = names, chrom = chrom, pos = pos, kept = kept)
}

#' Markers from a PLINK set
#' @param people The cells of its .fam, .tfam or .ped file.
#' @param loci The result of `plink_loci()`.
#' @param count A function that gives the markers of some groups.
#' @noRd
plink_markers <- function(people, loci, options, count) {
  families <- cell_column(people, 1L)
  ids <- cell_column(people, 2L)
  samples <- list(
    count = length(ids),
    names = ids,
    # PLINK splits a VCF's name at its underscore, and IDs need only differ within a family.
    aliases = list(paste(families, ids, sep = "_")),
    populations = if (anyDuplicated(families) && any(families != "0")) families
  )
  if (is.null(options$pop) && !is.null(samples$populations) && !options$individuals) {
    inform("Took the family IDs as populations.")
  }
  groups <- find_groups(options, samples, people$input)
  markers <- count_by_sex(count, groups, cell_column(people, 5L), loci$chrom, options)
  if (all(loci$kept)) {
    return(markers)
  }
  inform(
    "Left out {count_of(sum(!loci$kept), 'locus', 'loci')} whose position is negative, as PLINK
     does."
  )
  keep_loci(markers, which(loci$kept))
}

read_bed <- function(input, options) {
  people <- read_companion(input, "fam", 6L)
  bim <- read_companion(input, "bim", 6:5)
  width <- bim$widths[1L] - 2L
  loci <- plink_loci(bim, width)
  alleles <- as.vector(rbind(cell_column(bim, width + 1L), cell_column(bim, width + 2L)))
  plink_markers(people, loci, options, function(groups) {
    markers_from_table(
      read_with(input, rs_read_bed, length(loci$names), groups$of_sample),
      groups,
      loci$names,
      alleles = replace(alleles, alleles == "0", NA),
      chrom = loci$chrom,
      pos = loci$pos
    )
  })
}

read_ped <- function(input, options) {
  loci <- plink_loci(read_companion(input, "map", 4:3))
  cells <- without_remarks(read_cells(input))
  size <- genotype_cells(cells, 6L, length(loci$names))
  grid <- group_cells(row_grid(cells, 6L + seq_len(size * length(loci$names))), columns = size)
  text_markers(grid, cells, loci, options)
}

#' A .tped file is a .ped and its .map, with a row a locus
#' @noRd
read_tped <- function(input, options) {
  people <- read_companion(input, "tfam", 6L)
  cells <- without_remarks(read_cells(input))
  size <- genotype_cells(cells, 4L, length(people$starts))
  grid <- turn_grid(row_grid(cells, 4L + seq_len(size * length(people$starts))))
  text_markers(group_cells(grid, rows = size), people, plink_loci(cells), options)
}

#' The cells that each of `count` genotypes takes after `fixed` columns: two, or one if its two
#' characters are written together
#' @noRd
genotype_cells <- function(cells, fixed, count) {
  size <- if (most_common(cells$widths) == fixed + count) 1L else 2L
  check_widths(cells, fixed + size * count)
  size
}

#' Markers from the `grid` of a .ped or .tped file
#' @noRd
text_markers <- function(grid, people, loci, options) {
  parts <- c("names", "chrom", "pos")
  grid[parts] <- lapply(loci[parts], rep, each = grid$locus_cells)
  used <- count_words(grid) > 0
  is_joined <- grid$sample_cells * grid$locus_cells == 1
  absent <- c("0", "00", "-9", "N", ".", "NA", label_text(options$missing))
  if (is_dash_missing(grid, grid$words[used], absent)) {
    inform("Took {.val -} as missing, since nothing else is and it is never beside an allele.")
    absent <- c(absent, "-")
  }
  notate <- function(words) {
    if (!is_joined) {
      return(gene_notation(words, words %in% absent))
    }
    genes <- lapply(strsplit(words, ""), function(genes) {
      if (length(genes) == 2L) replace(genes, genes %in% absent, NA)
    })
    genes[words %in% absent] <- list(c(NA, NA))
    new_notation(genes, "a genotype of two characters")
  }
  plink_markers(people, loci, options, function(groups) {
    count_genotypes(grid, notate, groups, used = used)
  })
}

#' To PLINK a dash is an allele, a deletion, but some converters write it for missing
#' @param words Character: those in the `grid`.
#' @param absent Character: the other codes for missing.
#' @noRd
is_dash_missing <- function(grid, words, absent) {
  if (
    !any(words %in% c("-", "--")) || any(words %in% absent) || any(grepl("^(-[^-]|[^-]-)$", words))
  ) {
    return(FALSE)
  }
  dashes <- sample_genotypes(grid) == "-"
  all(colSums(dashes) %in% c(0L, nrow(dashes)))
}
