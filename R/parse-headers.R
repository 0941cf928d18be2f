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

sex_headers <- c("sex", "gender")

# Columns with these headers describe the individuals, even if their values look like genotypes.
metadata_headers <- c(
  "family",
  "fid",
  "pat",
  "mat",
  sex_headers,
  "phenotype",
  "age",
  "year",
  "date",
  "region",
  "species",
  "x",
  "y",
  "lat",
  "lon",
  "long",
  "latitude",
  "longitude",
  "elevation",
  "altitude"
)

# These say what a locus is called, and where it lies.
locus_headers <- list(
  names = c(
    "locus",
    "marker",
    "snp",
    "id",
    "name",
    "loci",
    "locusid",
    "markername",
    "snpid",
    "rs",
    "rsid"
  ),
  chrom = c("chrom", "chr", "chromosome", "contig", "scaffold"),
  pos = c("pos", "position", "bp")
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

#' Whether each `header` has a word for a population in it, as `sampling_site` has
#' @noRd
suggests_population <- function(header) {
  grepl("pop|site|local|locat|deme|colony|station|provenance", fold_header(header)) &
    !grepl("lat(itude)?$|lon(g|gitude)?$|size|elev|altitude|date|year", fold_header(header))
}

#' The indices in the character vector `header` of the columns that the user gave, or `NULL`
#' @param x Names, numbers or `NULL`.
#' @param arg String: the argument that gave `x`.
#' @noRd
given_column <- function(x, header, arg) {
  if (is.null(x)) {
    return(NULL)
  }
  exact <- match(x, if (is.character(x)) header else seq_along(header))
  found <- ifelse(is.na(exact) & is.character(x), match(tolower(x), tolower(header)), exact)
  if (anyNA(found)) {
    abort(
      c(
        "{.arg {arg}} asks for column {name_some(x[is.na(found)])}, which is not there.",
        i = if (all(header == "")) {
          "Its columns have no names; give a number up to {length(header)}."
        } else {
          "Its columns are {name_some(header)}."
        }
      ),
      "bayescenv_error_argument"
    )
  }
  found
}
