#' Read genetic markers
#'
#' Reads genotypes or allele counts, and adds them up by population. The format is worked out from
#' the file's content. Any text file may be gzipped. Whatever is left out is counted and reported.
#'
#' @section Formats:
#' | `format` | file | populations without `pop` |
#' |---|---|---|
#' | `"vcf"` | VCF: plain, gzip or bgzip; any ploidy | |
#' | `"bed"`, `"ped"` | PLINK; give any file of the set | family IDs |
#' | `"genepop"` | Genepop | the `Pop` blocks |
#' | `"structure"` | STRUCTURE, one or more rows an individual | its population column |
#' | `"geno"`, `"lfmm"` | LEA; 9 is missing | |
#' | `"baypass"` | BayPass allele counts | numbered |
#' | `"bayescan"` | BayeScan or GESTE counts, codominant or dominant | numbered |
#' | `"genotypes"` | BayeScan's matrix of 0, 1 and 2 | its second column |
#' | `"intensities"` | BayeScan's matrix of band intensities | its second column |
#' | `"table"` | delimited text or Excel, laid out as for [as_markers()] | its population column |
#'
#' Band intensities are not modelled: they are read as presence or absence at `threshold`.
#'
#' A VCF record without an ID is named `CHROM:POS`. Of a record with more than two alleles, those
#' that no sample has are left out. PLINK's genotypes are all taken as diploid.
#'
#' @section Limits:
#' A file is refused if it has a line of over 128 MB, 1,000 alleles at a locus, 10,000 populations,
#' a ploidy of 100, 100 million genes in one sample, or 2,000 million counts. VCF, bed and BayeScan
#' counts are streamed. Other formats are held whole while they are read, at 8 bytes a value, and
#' may have 2,000 million values.
#'
#' @param file A string: the file's path.
#' @param pop The samples' populations: the path of a map file (sample, then population; a header
#'   and more columns are allowed), a data frame of the same, a vector named by sample, or a vector
#'   in the samples' order. Samples without a population are left out. For a table, it may be the
#'   name of a column. For a file that only numbers its populations, it may give their names, as a
#'   vector or a file with one a line.
#' @param format A string: `"auto"`, or a format from the table below.
#' @param ... Not used.
#' @param loci Names or positions for a file that lacks them, in the file's order: a character
#'   vector; a data frame with any of the columns `locus`, `chrom` and `pos`; or the path of such a
#'   table, of a list of names, of a list of chromosomes and positions, or of a PLINK map.
#' @param type `"codominant"`, `"dominant"` or `NULL`: what a table holds. Other formats tell.
#' @param ploidy A whole number or `NULL`: for LEA, STRUCTURE and tables. `NULL` takes 2, unless the
#'   genotypes show otherwise.
#' @param pass_only Logical: skip VCF records that failed a filter?
#' @param threshold A number from 0 to 1: a band is absent at or under this share of its locus's
#'   highest intensity.
#' @param label_columns A whole number or `NULL`: how many columns of a STRUCTURE file come before
#'   the loci. The first is the sample and the second the population.
#' @param missing Numbers or `NULL`: the codes of a missing allele in a STRUCTURE file, besides the
#'   negative ones. Use 0 if that is missing, and -9 if 0 is an allele.
#' @inheritParams read_env
#' @return Markers: an object of class `bayescenv_markers`. See [markers] for its methods.
#' @examples
#' folder <- system.file("extdata", package = "bayescenv")
#' markers <- read_markers(
#'   file.path(folder, "coastal.vcf.gz"), pop = file.path(folder, "coastal-popmap.txt")
#' )
#' summary(markers)
#' @export
read_markers <- function(
  file,
  pop = NULL,
  format = "auto",
  ...,
  loci = NULL,
  type = NULL,
  ploidy = NULL,
  pass_only = FALSE,
  threshold = 0.1,
  label_columns = NULL,
  missing = NULL,
  sep = NULL,
  encoding = NULL,
  sheet = 1
) {
  check_dots_unused(...)
  readers <- list(
    vcf = read_vcf,
    bed = read_bed,
    ped = read_ped,
    genepop = read_genepop,
    structure = read_structure,
    geno = read_geno,
    lfmm = read_lfmm,
    baypass = read_baypass,
    bayescan = read_bayescan,
    genotypes = read_genotype_matrix,
    intensities = read_intensity_matrix,
    table = read_marker_table
  )
  format <- check_choice(format, c("auto", names(readers)))
  if (!is.null(missing) && !is.numeric(missing)) {
    abort_argument(missing, "missing", "numbers")
  }
  options <- list(
    pop = pop,
    type = check_type(type),
    ploidy = check_ploidy(ploidy),
    pass_only = check_flag(pass_only),
    threshold = check_number(threshold, 0, 1),
    label_columns = if (!is.null(label_columns)) check_count(label_columns, 0),
    missing = missing,
    sep = sep,
    sheet = sheet
  )
  input <- new_input(plink_genotype_file(check_string(file)), encoding, "file")
  if (format == "auto") {
    format <- detect_format(input)
  }
  markers <- readers[[format]](input, options)
  if (!is.null(type) && markers$type != type) {
    abort_input(
      input,
      NULL,
      "Read as {.val {format}}, it holds {markers$type} markers, not {type} ones.",
      "Check {.arg type} and {.arg format}."
    )
  }
  if (!is.null(loci)) {
    markers <- apply_locus_map(markers, loci, encoding)
  }
  report_missing(markers)
}
