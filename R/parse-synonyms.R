# The headers by which columns are known, as `fold_header()` leaves them and best first.
#
# A word of two or three letters may be a population's code, so add one only if a program writes it.
column_synonyms <- lapply(
  list(
    # Who was sampled. A `group` may head populations, or groups of them.
    population = "population pop populations popid populationid popname populationname site sites
      siteid sitename locality location deme",
    group = "strata stratum group cluster",
    pool = "pool",
    individual = "sample samples sampleid samplename individual individuals individualid ind indv
      indiv indid iid id name accession",
    family = "family fid",
    sex = "sex gender",
    # These describe individuals, even if their values look like genotypes.
    description = "pat mat phenotype age year date region species x y lat lon long latitude
      longitude elevation altitude",

    # Where a site is, and what spreadsheets, R and GIS programs number its row with.
    longitude = "longitude lon long lng",
    latitude = "latitude lat",
    easting = "x easting",
    northing = "y northing",
    counter = "id no nr number index row rowid rownumber rownames fid objectid oid ogcfid cell
      cells unnamed0 systemindex",

    # What a locus is called, and where it lies.
    locus = "locus marker snp id name loci locusid markername snpid rs rsid",
    chrom = "chrom chr chromosome contig scaffold chromo seqid seqname seqnames chromosomename
      chromosomescaffoldname chrname chrid chromid contigid contigname scaffoldid scaffoldname
      linkagegroup",
    pos = "pos position bp positionbp posbp bpposition basepair physicalposition snppos
      snpposition",
    allele = "allele a1",
    other_allele = "a2",
    annotation = "alleles ref alt counted cm strand qual maf",

    # What was measured. `first` and `second` are the reads of the two alleles.
    frequency = "frequency freq frq af allelefrequency allelefreq reffreq altfreq",
    count = "count counts n",
    depth = "depth dp coverage cov reads readdepth",
    first = "refcnt refcount refreads ro",
    second = "altcnt altcount altreads ao",

    # Sizes, by what they count. A `size` may count either.
    pool_size = "poolsize poolsizes haploidsize",
    genes = "genes chromosomes nchr nchrobs an",
    individuals = "individuals diploids nind ninds nindv inds nindividuals",
    size = "samplesize size n",

    # Genes.
    start = "start genestart genestartbp chromstart",
    end = "end geneend geneendbp chromend stop",
    gene = "name genename gene symbol region geneid genestableid id"
  ),
  function(words) strsplit(words, "\\s+")[[1L]]
)

#' The headers of some kinds of column, best first
#' @param ... Strings: names in `column_synonyms`.
#' @noRd
synonyms <- function(...) {
  kinds <- c(...)
  stopifnot(kinds %in% names(column_synonyms))
  unique(unlist(column_synonyms[kinds], use.names = FALSE))
}

#' Whether each string in `header` heads one of the kinds of column in `...` (see `synonyms()`)
#' @noRd
is_headed_as <- function(header, ...) {
  fold_header(header) %in% synonyms(...)
}

# The kinds that are often asked for together.
population_headers <- synonyms("population", "group")
sample_headers <- synonyms("individual")
sex_headers <- synonyms("sex")
metadata_headers <- synonyms("family", "sex", "description")
locus_headers <- list(names = synonyms("locus"), chrom = synonyms("chrom"), pos = synonyms("pos"))
