#' The .bed or .ped file of the PLINK set that the string `file` names, or else `file` itself
#' @noRd
plink_genotype_file <- function(file) {
  is_companion <- grepl("[.](bim|fam|map)$", file)
  if (file.exists(file) && !is_companion) {
    return(file)
  }
  extensions <- if (endsWith(file, ".map")) ".ped" else c(".bed", ".ped")
  choices <- paste0(sub("[.](bim|fam|map)$", "", file), extensions)
  c(choices[file.exists(choices)], file)[1L]
}

#' The paths that the file of a PLINK set with the string `extension` may have
#' @noRd
companion_paths <- function(input, extension) {
  paste0(tools::file_path_sans_ext(sub("[.]gz$", "", input$file)), ".", extension, c("", ".gz"))
}

#' The cells of the set's file with the string `extension`, which has one of the numbers `widths`
#' @noRd
read_companion <- function(input, extension, widths) {
  paths <- companion_paths(input, extension)
  if (!any(file.exists(paths))) {
    abort_input(
      input,
      NULL,
      "Its companion {.file {paths[1L]}} is missing.",
      "Keep the files of a PLINK set in one folder, under one name."
    )
  }
  cells <- read_cells(new_input(paths[file.exists(paths)][1L], input$encoding))
  cells <- keep_rows(cells, !startsWith(cell_column(cells, 1L), "#"))
  usual <- most_common(cells$widths)
  check_widths(cells, if (usual %in% widths) usual else widths[1L])
  cells
}

#' Whether the `lines` of a file have six columns and two for each locus of a .map file beside it
#' @noRd
fits_plink_map <- function(input, lines) {
  if (!any(file.exists(companion_paths(input, "map")))) {
    return(FALSE)
  }
  map <- tryCatch(read_companion(input, "map", 4:3), bayescenv_error = function(error) NULL)
  !is.null(map) && lengths(strsplit(trimws(lines[1L]), "[ \t]+")) == 6L + 2L * length(map$widths)
}

#' The `names`, `chrom` and `pos` in the `cells` of a .map or .bim file. PLINK writes 0 for unknown.
#' @noRd
plink_loci <- function(cells) {
  chrom <- cell_column(cells, 1L)
  names <- cell_column(cells, 2L)
  text <- cell_column(cells, min(cells$widths[1L], 4L))
  pos <- as_number(text)
  if (anyNA(pos)) {
    problem <- "{name_some(text[is.na(pos)][1L])} is not a position."
    abort_input(cells$input, cells$lines[is.na(pos)][1L], problem, "Correct it; 0 means unknown.")
  }
  unnamed <- names == "."
  names[unnamed] <- paste0(chrom[unnamed], ":", text[unnamed])
  known <- function(values, is_known) if (any(is_known)) replace(values, !is_known, NA)
  list(names = names, chrom = known(chrom, chrom != "0"), pos = known(pos, pos > 0))
}

#' The groups of the samples in the `cells` of a .fam or .ped file
#' @noRd
plink_groups <- function(cells, pop) {
  families <- cell_column(cells, 1L)
  samples <- list(
    count = length(families),
    names = cell_column(cells, 2L),
    populations = if (anyDuplicated(families) && any(families != "0")) families
  )
  if (is.null(pop) && !is.null(samples$populations)) {
    inform("Took the family IDs as populations.")
  }
  assign_populations(pop, samples, cells$input)
}

read_bed <- function(input, options) {
  groups <- plink_groups(read_companion(input, "fam", 6L), options$pop)
  bim <- read_companion(input, "bim", 6L)
  loci <- plink_loci(bim)
  table <- read_with(input, rs_read_bed, length(loci$names), groups$of_sample)
  alleles <- as.vector(rbind(cell_column(bim, 5L), cell_column(bim, 6L)))
  markers_from_table(
    table,
    groups,
    loci$names,
    alleles = replace(alleles, alleles == "0", NA),
    chrom = loci$chrom,
    pos = loci$pos
  )
}

read_ped <- function(input, options) {
  loci <- plink_loci(read_companion(input, "map", 4:3))
  cells <- read_cells(input)
  cells <- keep_rows(cells, !startsWith(cell_column(cells, 1L), "#"))
  count <- length(loci$names)
  # PLINK also takes a genotype's two letters written together.
  joined <- most_common(cells$widths) == 6L + count
  check_widths(cells, 6L + count * (2L - joined))
  missing <- cells$words %in% c("0", "00", "-9", "N", "-", ".", "NA")
  notation <- if (joined) {
    letter_notation(cells$words, missing, 2L)
  } else {
    allele_notation(cells$words, missing)
  }
  grid <- row_grid(cells, 6L, count, 2L - joined, names = loci$names)
  groups <- plink_groups(cells, options$pop)
  count_genotypes(grid, notation, groups, chrom = loci$chrom, pos = loci$pos)
}
