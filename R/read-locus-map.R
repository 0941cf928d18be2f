#' The names and positions among the named list of columns `table`
#' @return A list of `names`, `chrom` and `pos`, each `NULL` if absent.
#' @noRd
locus_map <- function(table) {
  column <- function(known) {
    found <- find_column(names(table), known)
    if (!is.na(found)) label_text(table[[found]])
  }
  chrom <- column(c("chrom", "chr", "chromosome", "contig", "scaffold"))
  pos <- column(c("pos", "position", "bp"))
  list(
    names = column(c("locus", "marker", "snp", "id", "name")),
    chrom = chrom,
    pos = if (!is.null(pos)) as_number(pos)
  )
}

#' Give `markers` the names and positions in `loci` (see `read_markers()`)
#' @noRd
apply_locus_map <- function(markers, loci, encoding) {
  count <- length(markers$loci)
  if (is_path(loci, count)) {
    loci <- read_locus_file(new_input(loci, encoding), count)
  }
  map <- if (is.data.frame(loci)) {
    locus_map(loci)
  } else if (is.atomic(loci)) {
    list(names = label_text(loci))
  }
  rows <- locus_rows(markers$loci, if (is.atomic(loci)) names(loci), map$names)
  if (!is.null(rows)) {
    map <- lapply(map, `[`, rows)
  }
  if (max(0L, lengths(map)) != count) {
    abort(
      c(
        "{.arg loci} describes {big_number(max(0L, lengths(map)))} loci, but the file has
       {big_number(count)}.",
        i = "Give a name for each, or a table with the columns locus, chrom and pos."
      ),
      "bayescenv_error_argument"
    )
  }
  if (is.null(map$names) && !is.null(map$chrom) && !is.null(map$pos)) {
    map$names <- sprintf("%s:%.0f", map$chrom, map$pos)
  }
  if (!is.null(map$names)) {
    markers$loci <- distinct_locus_names(map$names)
  }
  given <- Filter(length, map[c("chrom", "pos")])
  markers[names(given)] <- given
  markers
}

#' The row of a description that belongs to each of the `own` loci, or `NULL` if they are in order
#' @param keys Character or `NULL`: the names of a vector of new names.
#' @param names Character or `NULL`: the names that the description gives.
#' @noRd
locus_rows <- function(own, keys, names) {
  named <- !are_numbers(own)
  # A table that lists the file's own names describes those loci, and does not rename them.
  if (is.null(keys) && named && !anyDuplicated(names) && mean(own %in% names) > 0.5) {
    in_place <- length(names) == length(own) && all(own == names | !own %in% names, na.rm = TRUE)
    keys <- if (!in_place) names
  }
  cure <- "Correct the names, or give new ones alone, in the file's order."
  match_all_names(own, keys, named, "loci", "file", cure, "bayescenv_error_argument")
}

#' A file that describes `count` loci, as a data frame with the headers that `locus_map()` knows
#' @noRd
read_locus_file <- function(input, count) {
  text <- table_text(read_table(input))
  if (
    nrow(text) == count + 1L && any(lengths(locus_map(stats::setNames(text[1L, ], text[1L, ]))))
  ) {
    return(stats::setNames(as.data.frame(text[-1L, , drop = FALSE]), text[1L, ]))
  }
  # Names alone; BayPass's habit; PLINK's .map and .bim; the start of a VCF record.
  header <- switch(
    as.character(ncol(text)),
    "1" = "locus",
    "2" = c("chrom", "pos"),
    "4" = ,
    "6" = c("chrom", "locus", "", "pos"),
    "8" = ,
    "9" = c("chrom", "pos"),
    abort_input(input, NULL, "Its columns have no names.", "Add the header locus, chrom, pos.")
  )
  stats::setNames(as.data.frame(text[, seq_along(header), drop = FALSE]), header)
}
