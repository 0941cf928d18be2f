#' Read genetic markers
#'
#' Reads genotypes or allele counts, and adds them up by population. One line then says what was
#' read: the format, the loci, the samples, the populations and the ploidy. Check it against what
#' you know of your study.
#'
#' @section How a file is understood:
#' The format and the layout are worked out from the file's header, its values, and the names and
#' number of the samples in `pop`. Where more than one reading fits, the error lists them, each with
#' the arguments that select it. Whatever is left out is counted and reported. A record
#' of a VCF, BCF, sync or Beagle file that cannot be read is left out with a warning, unless over a
#' tenth are so or the file is cut short. An argument that the format cannot use gets a warning, or
#' an error if it shows a mistake about the data.
#'
#' A warning of class `bayescenv_warning_misread` points to a sign that something was misread: loci
#' that mirror their neighbours, a first or last locus that looks like a label, an allele that looks
#' like a code for no data, or samples that look like pools.
#'
#' Any file may be gzipped, or be the only file in a zip. A known format that is not read, such as
#' PLINK 2 or BGEN, is refused with the command that converts it. `vignette("input")` has the rules
#' for each format, and the limits.
#'
#' @section Several files:
#' Files with the same samples are more loci. Files with different samples are more populations, and
#' so are files at the same sites whose samples have no names, or made-up ones such as `Sample1`.
#' Their sites are matched by place, or else by name, and their alleles by name. A site that a file
#' lacks is missing there. A file that names no populations is one, called after the file; `pop`,
#' `pool_size` and `sample_size` describe all the files together.
#'
#' @section Pools, likelihoods and individuals:
#' * **Pools** need `pool_size`. Their reads come from a sync file, from a VCF's AD (or VarScan's RD
#'   and AD, FreeBayes's RO and AO, Platypus's NR and NV, or the reads by strand in ADF and ADR,
#'   in DP4, or in CRISP's fields), from any format of counts, from a table with cells such as
#'   `31/24`, from PoPoolation2's `_rc`, or from frequencies with depths.
#'   Each sample is a pool, so `pop` is only needed to name or choose them.
#' * **Genotype likelihoods** suit low coverage, where called genotypes miss heterozygotes. Give a
#'   Beagle file, or a VCF with `likelihoods = TRUE`.
#' * **Individuals** without populations need `individuals = TRUE`, and work with genotypes and with
#'   likelihoods. Missing genotypes stay missing.
#'
#' Pools and likelihoods are taken at the two commonest alleles of a site. The site is left out if
#' it has only one, or if further alleles have over 5% of its reads or genes, and at least three.
#' `vignette("pools")` shows an analysis.
#'
#' @section Formats:
#' | `format` | file | populations without `pop` |
#' |---|---|---|
#' | `"vcf"`, `"bcf"` | VCF or BCF; any ploidy | |
#' | `"sync"` | PoPoolation2's reads of pools, with or without a header | a pool each |
#' | `"beagle"` | Beagle's genotype likelihoods, as ANGSD writes them, or with no header | |
#' | `"bed"`, `"ped"`, `"tped"` | PLINK; give any file of the set | family IDs |
#' | `"genepop"` | Genepop | the `Pop` blocks, in the file's order |
#' | `"structure"` | STRUCTURE, one or more rows an individual | its population column |
#' | `"fstat"` | FSTAT | its first column |
#' | `"genalex"` | GenAlEx, as text or Excel | its second column |
#' | `"hapmap"` | HapMap, with one letter or two | |
#' | `"dart"` | DArT's SNP reports, with one row a locus or two, and SilicoDArT | |
#' | `"geno"`, `"lfmm"` | LEA; 9 is missing | |
#' | `"pcadapt"` | pcadapt's matrix, a row a locus; 9 is missing | |
#' | `"012"` | `vcftools --012`, with its `.indv` and `.pos` if they are there | |
#' | `"baypass"`, `"bayenv"` | allele counts or reads for BayPass or Bayenv | numbered |
#' | `"treemix"` | allele counts for TreeMix | its header |
#' | `"bayescan"` | BayeScan or GESTE counts, codominant or dominant | numbered |
#' | `"genotypes"` | BayeScan's matrix of 0, 1 and 2 | its second column |
#' | `"intensities"` | BayeScan's matrix of band intensities | its second column |
#' | `"table"` | delimited text or Excel, laid out as for [as_markers()] | its population column |
#'
#' Stacks's sumstats, ANGSD's `.mafs`, and the frequencies and counts of PLINK and vcftools are
#' tables that are known by their headers.
#'
#' Band intensities are not modelled: they are read as presence or absence at `threshold`.
#'
#' A VCF record without an ID is named `CHROM:POS`. Of a record with more than two alleles, those
#' that no sample has are left out. In PLINK's files, males' X and Y and everyone's mitochondria
#' count as one gene, where the sexes and the lack of heterozygotes show that.
#'
#' @section Limits:
#' A file is refused if it has a line of over 128 MB, 1,000 alleles at a locus, 10,000 populations,
#' a ploidy of 100, 100 million genes in one sample, or 2,000 million counts (16,000 million for
#' individuals, of which there may be 10,000). A pool has 2 to 5,000 genes, and a population with
#' likelihoods up to 5,000. VCF, BCF, bed, sync, Beagle and BayeScan counts are streamed. Other
#' formats are held whole while they are read, at 8 bytes a value, up to 2,000 million values.
#'
#' @param file Character: the file's path, or the paths of several files of one format, such as one
#'   a chromosome or one a population. See "Several files".
#' @param pop The samples' populations: the path of a map file (sample, then population; a header
#'   and more columns are allowed), a data frame of the same, a vector named by sample, or a vector
#'   in the samples' order. Samples without a population are left out, and those without names take
#'   the map's. For a table, it may be the name of a column. For a file that has populations of its
#'   own, it may give them new names: in their order, as a vector or a file with one a line, or as a
#'   vector named by the old ones.
#' @param format A string: `"auto"`, or a format from the table below.
#' @param ... Not used.
#' @param loci Names or positions for loci that lack them, in the loci's order: a character
#'   vector; a data frame with any of the columns `locus`, `chrom` and `pos`; or the path of such a
#'   table, of a list of names, of a list of chromosomes and positions, or of a PLINK map. A table
#'   that lists the loci's own names may be in any order. `"from_names"` takes the places from names
#'   such as `S10_770318` or `chr10:770318`. Wherever they come from, the chromosomes `0`, `Un` and
#'   the like mean that a locus has no place.
#' @param type `"codominant"`, `"dominant"` or `NULL`: what a table, a matrix, or a STRUCTURE or
#'   GenAlEx file holds. Other formats tell.
#' @param ploidy A whole number or `NULL`, for formats that do not tell. `NULL` takes 2, unless the
#'   genotypes show otherwise. For PLINK's files, 2 counts the sex chromosomes as diploid too.
#'   1 counts haploids that a VCF or PLINK writes as homozygous diploids once.
#' @param pass_only Logical: skip VCF records that failed a filter?
#' @param threshold A number from 0 to 1: a band is absent at or under this share of its locus's
#'   highest intensity.
#' @param label_columns A whole number or `NULL`: how many columns of a table or a STRUCTURE file
#'   come before the genotypes. In STRUCTURE, the first is the sample and the second the population.
#' @param missing Numbers, strings or `NULL`: codes for a missing genotype, allele or frequency,
#'   besides the usual ones. Where a column holds one allele, give 0 if that is missing, and -9 if 0
#'   is an allele.
#' @param min_depth A whole number: a call in a VCF or BCF with fewer reads is missing. The depth is
#'   DP, or else the sum of AD; a call with neither is kept. GATK writes `0/0` for a sample with no
#'   reads, so the default drops those. 0 keeps every call, as imputed genotypes need. A pool with
#'   fewer reads at a locus is missing there.
#' @param pop_column,sample_column Names, numbers or `NULL`: the columns that hold the populations
#'   and the samples' names. They are the map's if `pop` is one, and otherwise the table's own.
#'   Several columns of a map are joined into one name.
#' @param rows A string: what each row of a table or a matrix is, `"samples"` or `"loci"`. `"auto"`
#'   works it out.
#' @param notation A string: how a table spells its genotypes. `"auto"` works it out.
#'   * `"dosage"`: copies of one allele, 0, 1 or 2; `"centred"`: the same as -1, 0 and 1.
#'   * `"separated"`: `A/C`, `120/124` or `0|1`.
#'   * `"letters"`: `AC`, or IUPAC's `M`.
#'   * `"digits"`: `12`, `0102` or `120124`.
#'   * `"alleles"`: one allele a cell, in two columns a locus or two rows a sample.
#'   * `"counts"`: a column of copies for each allele, headed `locus.allele`.
#' @param sample_rows A whole number or `NULL`: how many rows each sample takes in a table or a
#'   STRUCTURE file.
#' @param individuals Logical: is each sample its own population? So it is with a `pop` that repeats
#'   the samples' names. With `TRUE`, any `pop` chooses the samples and records their sites, so that
#'   an environment may have a row an individual or a row a site.
#' @param pool_size The genes in each pool, which is twice its diploid individuals: one number; a
#'   vector in the file's order, or named by pool; or a data frame or the path of a file with the
#'   same, such as BayPass's. The data are then reads. `NULL` for anything but pools.
#' @param likelihoods Logical: use a VCF's PL, or else its GL, in place of its called genotypes? A
#'   Beagle file implies it. A homozygote without them gets them from its depth, with 1% of errors
#'   in its reads; any other call without them is taken as certain.
#' @param error_rate A number from 0 to 0.25: the chance that a pool's read shows the wrong allele.
#' @param max_depth,min_count Filters, as in [filter_markers()]. For a sync file or a VCF of pools,
#'   `min_count` acts while the file is read, which saves memory.
#' @param sample_size For a table of frequencies: the individuals that were genotyped in each
#'   population, given as `pool_size` is, or as a matrix with the shape of the frequencies.
#' @param depth For a table of pools' frequencies: their depths, as a matrix, a data frame or the
#'   path of a table with the shape of the frequencies.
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
  sheet = 1,
  min_depth = 1,
  pop_column = NULL,
  sample_column = NULL,
  rows = "auto",
  notation = "auto",
  sample_rows = NULL,
  header = NULL,
  skip = NULL,
  individuals = FALSE,
  pool_size = NULL,
  likelihoods = FALSE,
  error_rate = 0.001,
  max_depth = Inf,
  min_count = 0,
  sample_size = NULL,
  depth = NULL
) {
  check_dots_unused(...)
  format <- check_choice(format, c("auto", names(marker_formats())))
  options <- c(
    reader_options(
      pop,
      type,
      ploidy,
      label_columns,
      missing,
      pop_column,
      sample_column,
      rows,
      notation,
      sample_rows,
      header,
      sampling_options(
        individuals,
        pool_size,
        error_rate,
        min_depth,
        max_depth,
        min_count,
        sample_size,
        depth,
        likelihoods
      )
    ),
    list(pass_only = check_flag(pass_only), threshold = check_number(threshold, 0, 1))
  )
  own_sheet <- if (!base::missing(sheet)) sheet
  inputs <- lapply(check_files(file), new_input, encoding, "file", sep, own_sheet, skip)
  read_some_sheet(inputs[[1L]], function(first) {
    inputs[[1L]] <- first
    # What was settled on one sheet must not hold for the next.
    rm(list = ls(options$memo), envir = options$memo)
    keep_warnings(read_inputs(
      inputs,
      if (format == "auto") detect_format(first, options) else format,
      loci,
      options
    ))
  })
}

#' The paths of the files of genotypes that the character vector `file` names
#' @noRd
check_files <- function(file) {
  if (!is.character(file) || length(file) == 0L || anyNA(file) || !all(nzchar(file))) {
    abort_argument(file, "file", "the paths of one or more files")
  }
  paths <- vapply(file, plink_genotype_file, "", USE.NAMES = FALSE)
  repeated <- duplicated(normalizePath(paths, mustWork = FALSE))
  if (any(repeated)) {
    abort(
      c(
        "{.arg file} names {.file {paths[repeated][1L]}} twice.",
        i = "Give each file, or one file of each PLINK set, once."
      ),
      "bayescenv_error_argument"
    )
  }
  paths
}

#' Markers from a list of `inputs` that all have the string `format`
#' @noRd
read_inputs <- function(inputs, format, loci, options) {
  reader <- marker_formats()[[format]]
  input <- inputs[[1L]]
  check_applies(reader, options, input)
  if (length(inputs) > 1L && (!is.null(options$depth) || is.matrix(options$sample_size))) {
    problem <- "One table of depths or sample sizes cannot describe several files."
    abort_input(input, NULL, problem, "Join the files first, or give each its own such columns.")
  }
  markers <- settle_ploidy(read_files(inputs, reader, options), reader, options)
  if (format %in% c("vcf", "bcf")) {
    check_reference_not_missing(markers)
  }
  if (!is.null(options$type) && (markers$type == "dominant") != (options$type == "dominant")) {
    abort_input(
      input,
      NULL,
      "Read as {.val {format}}, it holds {markers$type} markers, not {options$type} ones.",
      "Check {.arg type} and {.arg format}."
    )
  }
  source <- if (length(inputs) == 1L) {
    name_some(basename(input$file))
  } else {
    count_of(length(inputs), "file")
  }
  options$has_depths <- "min_depth" %in% reader$takes
  markers <- settle_sampling(apply_locus_map(markers, loci, input$encoding), options, input)
  finish_reading(markers, source, reader$name, reader$has_labels)
}

#' Each format's `name` in messages, the function that can `read` a list of inputs, the particular
#' arguments that it `takes` (see R/read-arguments.R), and whether it `has_labels` that could be
#' taken for loci or alleles. One that is streamed can list a file's `first_sites`.
#' @noRd
marker_formats <- function() {
  format <- function(name, read, takes = NULL, has_labels = TRUE) {
    each <- function(inputs, options) bind_loci(lapply(inputs, read, options), inputs)
    list(name = name, read = each, takes = takes, has_labels = has_labels)
  }
  sites <- function(name, read, takes, first_sites = first_places) {
    list(name = name, read = read, takes = takes, has_labels = FALSE, first_sites = first_sites)
  }
  calls <- c("min_depth", "likelihoods", "pass_only")
  codes <- c("ploidy", "missing")
  dosages <- c(codes, "notation", "rows")
  labelled <- c(codes, "label_columns", "sep")
  list(
    vcf = sites("VCF", read_vcfs, calls),
    bcf = sites("BCF", read_vcfs, calls),
    sync = sites("a sync file", read_syncs, "min_depth"),
    beagle = sites("Beagle", read_beagles, "likelihoods", function(input) first_places(input, 1L)),
    bed = c(
      format("PLINK's .bed", read_bed, "ploidy", has_labels = FALSE),
      first_sites = function(input) plink_loci(read_companion(input, "bim", 6L))$names
    ),
    ped = format("PLINK's .ped", read_ped, codes),
    tped = format("PLINK's .tped", read_tped, codes),
    genepop = format("Genepop", read_genepop, "missing"),
    structure = format("STRUCTURE", read_structure, c(labelled, "sample_rows", "pop_column")),
    fstat = format("FSTAT", read_fstat, codes),
    genalex = format("GenAlEx", read_genalex, c(codes, "sep")),
    hapmap = format("HapMap", read_hapmap, c(labelled, "notation", "skip")),
    dart = format("DArT", read_dart, c("missing", "label_columns", "sep"), has_labels = FALSE),
    geno = format("LEA's .geno", read_geno, dosages),
    lfmm = format("LEA's .lfmm", read_lfmm, c(dosages, "sep")),
    pcadapt = format("pcadapt's matrix", read_pcadapt, c(dosages, "sep")),
    "012" = format("vcftools' 012", read_012, c(codes, "sep")),
    baypass = format("BayPass counts", read_baypass, "sep"),
    bayenv = format("Bayenv counts", read_bayenv, "sep"),
    treemix = format("TreeMix counts", read_treemix),
    bayescan = format("BayeScan counts", read_bayescan),
    genotypes = format("BayeScan's genotype matrix", read_genotype_matrix, c("missing", "sep")),
    intensities = format(
      "BayeScan's band intensities",
      read_intensity_matrix,
      c("threshold", "sep")
    ),
    table = format(
      "a table",
      read_marker_table,
      c(
        c(labelled, "notation", "rows", "sample_rows", "header", "skip"),
        c("pop_column", "sample_column", "sample_size", "depth")
      )
    )
  )
}
