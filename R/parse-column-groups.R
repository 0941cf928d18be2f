# Headers that give one locus several columns.

# What a blank header becomes when R, readr or pandas reads it.
filler_pattern <- "^(|X|X[.][0-9]+|[.]{3}[0-9]+|Unnamed: [0-9]+|NA([.][0-9]*)?)$"

#' The columns that the character vector `names` puts in groups of one size, such as `L1_1, L1_2`
#' @param size A whole number, or `NULL` for the commonest size.
#' @return `NULL`, or a list: the `size`, the indices of the `columns`, and each one's `stem`.
#' @noRd
column_groups <- function(names, size = NULL) {
  # A wide table's first columns show its habit.
  first <- utils::head(names, 200L)
  rule <- Find(function(rule) !is.null(groups_by(rule(first), first, size)), stem_rules)
  if (!is.null(rule)) groups_by(rule(names), names, size)
}

# Each turns names into the names of their loci.
stem_rules <- list(
  function(names) {
    is_named <- !is.na(names) & !grepl(filler_pattern, names)
    c(NA, names[is_named])[cumsum(is_named) + 1L]
  },
  function(names) {
    stems <- sub("[._](1|2|[0-9]+[.])$|[.]{3}[0-9]+$", "", names)
    ifelse(stems == c("", utils::head(names, -1L)), stems, names)
  },
  function(names) sub("[.]{3}[0-9]+$|[._ -]+([Aa]llele|[Aa])?[._ -]*[0-9a-hA-H]$", "", names),
  function(names) sub("[0-9a-hA-H]$", "", names)
)

groups_by <- function(stems, names, size) {
  runs <- rle(stems)$lengths
  if (is.null(size)) {
    size <- most_common(runs[runs > 1L])
  }
  columns <- which(rep(runs %in% size, runs))
  if (is.na(size) || !size %in% 2:8 || length(columns) < max(2L, length(names) / 2)) {
    return(NULL)
  }
  # Loci that are called snp1, snp2 and so on share a stem too, but do not repeat their endings.
  endings <- matrix(substring(names[columns], nchar(stems[columns]) + 1L), size)
  is_numbering <- ncol(endings) == 1L && all(grepl("[[:alnum:]]$", endings))
  is_regular <- all(endings == endings[, 1L]) || !all(nchar(endings) %in% 1:2)
  if (is_regular && !is_numbering && all(diff(columns) == 1L)) {
    list(size = size, columns = columns, stems = stems[columns])
  }
}

#' The locus of each column in a table with a column an allele, such as `L1.120, L1.124`
#' @noRd
allele_column_loci <- function(names) {
  sub("[._][^._]*$", "", names)
}
