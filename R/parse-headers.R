# Headers by which columns are known, best first.

# These may head populations, or groups of them.
grouping_headers <- c("strata", "stratum", "group", "cluster")
population_headers <- c(
  "population",
  "pop",
  "populations",
  "popid",
  "populationid",
  "popname",
  "populationname",
  "site",
  "sites",
  "siteid",
  "sitename",
  "locality",
  "location",
  "deme",
  grouping_headers
)
sample_headers <- c(
  "sample",
  "samples",
  "sampleid",
  "samplename",
  "individual",
  "individuals",
  "individualid",
  "ind",
  "indv",
  "indiv",
  "indid",
  "iid",
  "id",
  "name",
  "accession"
)

fold_header <- function(header) {
  gsub("[^a-z0-9]", "", tolower(header))
}

#' The first of the character vector `known` that `header` has, as a column's index or `NA`
#' @noRd
find_column <- function(header, known) {
  found <- match(known, fold_header(header))
  found[!is.na(found)][1L]
}
