# A random study, and a writer of it for every format and layout. Nothing here uses the readers.

# Copies of allele G, individuals by loci, with each individual's population.
draw_study <- function(individuals = 13, loci = 9, missing = 0.1) {
  copies <- matrix(sample(0:2, individuals * loci, replace = TRUE), individuals)
  copies[runif(length(copies)) < missing] <- NA
  # Every locus shows both alleles, so that every format gives it two.
  copies[1:3, ] <- c(1L, 0L, 2L)
  copies[4, 1] <- NA
  dimnames(copies) <- list(paste0("ind", seq_len(individuals)), paste0("snp", seq_len(loci)))
  list(copies = copies, pop = paste0("site", sort(rep_len(1:3, individuals))))
}

# A study in the shapes that make formats look alike: square, with rare alleles, with nothing
# missing, with numbers for names, with populations of one size.
draw_awkward_study <- function() {
  sites <- sample(2:5, 1)
  sizes <- if (runif(1) < 0.5) rep(sample(2:8, 1), sites) else sample(2:9, sites, replace = TRUE)
  pop <- rep(seq_len(sites), sizes)
  loci <- if (runif(1) < 0.2) length(pop) else sample(3:40, 1)
  shared <- runif(loci, 0.05, sample(c(0.3, 0.95), 1))
  theta <- sample(c(3, 30), 1)
  frequencies <- matrix(
    rbeta(sites * loci, theta * rep(shared, each = sites), theta * rep(1 - shared, each = sites)),
    sites
  )
  copies <- matrix(rbinom(length(pop) * loci, 2, frequencies[pop, ]), length(pop))
  copies[runif(length(copies)) < sample(c(0, 0.03, 0.2), 1)] <- NA
  copies[1:3, 1:3] <- c(0L, 1L, 2L, 1L, 2L, 0L, 2L, 0L, 1L)
  dimnames(copies) <- list(
    paste0(sample(c("", "ind", "A_"), 1), seq_along(pop)),
    paste0(sample(c("snp", "loc_", "chr1_"), 1), seq_len(loci))
  )
  list(copies = copies, pop = paste0("site", pop))
}

# Its counts of alleles A and G, worked out directly.
study_counts <- function(study) {
  stopifnot(length(study$copies) > 0, nrow(study$copies) == length(study$pop))
  total <- function(x) unname(rowsum(x, study$pop, na.rm = TRUE))
  matrix(rbind(total(2L - study$copies), total(study$copies)), length(unique(study$pop)))
}

# Each locus's counts in a form that does not depend on the alleles' names or order.
count_patterns <- function(markers) {
  stopifnot(inherits(markers, "bayescenv_markers"), sum(markers$counts) > 0)
  columns <- apply(markers$counts, 2, paste, collapse = " ")
  seen <- colSums(markers$counts) > 0
  locus <- factor(rep(seq_along(markers$loci), markers$n_alleles))
  unname(lapply(split(columns[seen], locus[seen]), sort))
}

study_patterns <- function(study) {
  count_patterns(new_markers(study_counts(study), rep(2L, ncol(study$copies))))
}

vcf_columns <- c("#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT")

# The pieces that the writers are made of.
study_parts <- function(study) {
  counts <- study_counts(study)
  list(
    spell = function(...) {
      array(c(...)[ifelse(is.na(study$copies), 4, study$copies + 1)], dim(study$copies))
    },
    rows = function(x, sep = " ") apply(x, 1, paste, collapse = sep),
    line = function(..., sep = " ") paste(c(...), collapse = sep),
    samples = rownames(study$copies),
    loci = colnames(study$copies),
    places = seq_len(ncol(study$copies)),
    pop = study$pop,
    number = match(study$pop, unique(study$pop)),
    counts = counts,
    first = counts[, c(TRUE, FALSE)],
    second = counts[, c(FALSE, TRUE)],
    genes = counts[, c(TRUE, FALSE)] + counts[, c(FALSE, TRUE)]
  )
}

# Each gives the `lines` of a file, evaluated among the `study_parts()`; the files `beside` it; its
# `extension`; whether it has `own` populations and the loci's `names`; and any `pool_size`.
study_layout <- function(
  lines,
  own = TRUE,
  names = TRUE,
  beside = NULL,
  extension = "txt",
  pool_size = NULL
) {
  list(
    lines = substitute(lines),
    beside = substitute(beside),
    own = own,
    names = names,
    extension = extension,
    pool_size = pool_size
  )
}

study_layouts <- list(
  vcf = study_layout(
    own = FALSE,
    c(
      "##fileformat=VCFv4.2",
      line(vcf_columns, samples, sep = "\t"),
      paste(
        1,
        places,
        loci,
        "A\tG\t.\tPASS\t.\tGT",
        rows(t(spell("0/0", "0|1", "1/1", "./.")), "\t"),
        sep = "\t"
      )
    )
  ),
  vcf_depths = study_layout(
    own = FALSE,
    c(
      "##fileformat=VCFv4.2",
      line(vcf_columns, samples, sep = "\t"),
      paste(
        1,
        places,
        loci,
        "A\tG\t.\tPASS\t.\tGT:AD:DP",
        rows(t(spell("0/0:9,0:9", "0/1:5,5:10", "1/1:0,1:1", "0/0:0,0:0")), "\t"),
        sep = "\t"
      )
    )
  ),
  bed = study_layout(
    as.raw(c(
      0x6c,
      0x1b,
      1,
      colSums(
        matrix(rbind(spell(0, 2, 3, 1), matrix(0, -length(samples) %% 4, length(loci))), 4) *
          4^(0:3)
      )
    )),
    beside = list(fam = paste(pop, samples, "0 0 0 -9"), bim = paste(1, loci, 0, places, "A G")),
    extension = "bed"
  ),
  ped = study_layout(
    paste(pop, samples, "0 0 0 -9", rows(spell("A A", "G A", "G G", "0 0"))),
    beside = list(map = paste(1, loci, 0, places)),
    extension = "ped"
  ),
  ped_compound = study_layout(
    paste(pop, samples, "0 0 0 -9", rows(spell("11", "12", "22", "00"))),
    beside = list(map = paste(1, loci, 0, places)),
    extension = "ped"
  ),
  tped = study_layout(
    paste(1, loci, 0, places, rows(t(spell("A A", "G A", "G G", "0 0")))),
    beside = list(tfam = paste(pop, samples, "0 0 0 -9")),
    extension = "tped"
  ),
  genepop = study_layout(c(
    "Title",
    loci,
    paste0(
      ifelse(duplicated(number), "", "Pop\n"),
      samples,
      " , ",
      rows(spell("0101", "0102", "0202", "0000"))
    )
  )),
  fstat = study_layout(c(
    line(max(number), length(loci), 2, 2),
    loci,
    paste(number, rows(spell("101", "102", "202", "0")))
  )),
  genalex = study_layout(c(
    line(length(loci), length(samples), max(number), tabulate(number), sep = ","),
    line("Title", "", "", unique(pop), sep = ","),
    line("Sample", "Pop", rbind(loci, ""), sep = ","),
    paste(samples, pop, rows(spell("1,1", "1,3", "3,3", "0,0"), ","), sep = ",")
  )),
  hapmap = study_layout(
    own = FALSE,
    c(
      line(
        "rs# alleles chrom pos strand assembly# center protLSID assayLSID panelLSID QCcode",
        samples
      ),
      paste(loci, "A/G 1", places, "+ NA NA NA NA NA NA", rows(t(spell("AA", "AG", "GG", "NN"))))
    )
  ),
  hapmap_iupac = study_layout(
    own = FALSE,
    gsub(
      " ",
      "\t",
      c(
        line(
          "rs# alleles chrom pos strand assembly# center protLSID assayLSID panelLSID QCcode",
          samples
        ),
        paste(loci, "A/G 1", places, "+ NA NA NA NA NA NA", rows(t(spell("A", "R", "G", "N"))))
      )
    )
  ),
  dart = study_layout(
    own = FALSE,
    c(
      line("*,*,*,*", rep("plate", length(samples)), sep = ","),
      line("AlleleID,SNP,CallRate,RepAvg", samples, sep = ","),
      paste(loci, "5:A>G,1,1", rows(t(spell(0, 2, 1, "-")), ","), sep = ",")
    )
  ),
  dart_rows = study_layout(
    own = FALSE,
    c(
      line("AlleleID,SNP,CallRate,RepAvg", samples, sep = ","),
      rbind(
        paste(loci, ",1,1", rows(t(spell(1, 1, 0, "-")), ","), sep = ","),
        paste(loci, "5:A>G,1,1", rows(t(spell(0, 1, 1, "-")), ","), sep = ",")
      )
    )
  ),
  structure = study_layout(c(
    line(loci),
    paste(samples, number, rows(spell("1 1", "1 2", "2 2", "-9 -9")))
  )),
  structure_bare = study_layout(
    names = FALSE,
    paste(samples, number, rows(spell("1 1", "1 2", "2 2", "-9 -9")))
  ),
  structure_zeros = study_layout(
    names = FALSE,
    paste(samples, number, rows(spell("1 1", "1 2", "2 2", "0 0")))
  ),
  structure_sites = study_layout(c(
    line(loci),
    paste(pop, number, rows(spell("120 120", "120 124", "124 124", "-9 -9")))
  )),
  structure_flags = study_layout(
    names = FALSE,
    paste(samples, number, 1, number, rows(spell("120 120", "120 124", "124 124", "-9 -9")))
  ),
  structure_rows = study_layout(
    names = FALSE,
    rbind(
      paste(samples, pop, rows(spell(120, 120, 124, -9))),
      paste(samples, pop, rows(spell(120, 124, 124, -9)))
    )
  ),
  structure_snps = study_layout(
    names = FALSE,
    rbind(
      paste(samples, number, rows(spell(1, 1, 2, -9))),
      paste(samples, number, rows(spell(1, 2, 2, -9)))
    )
  ),
  structure_unplaced = study_layout(
    own = FALSE,
    c(
      line(loci),
      rbind(paste(samples, rows(spell(0, 0, 1, -9))), paste(samples, rows(spell(0, 1, 1, -9))))
    )
  ),
  structure_located = study_layout(
    names = FALSE,
    rbind(
      paste(samples, number, number + 4, rows(spell(1, 1, 3, -9))),
      paste(samples, number, number + 4, rows(spell(1, 3, 3, -9)))
    )
  ),
  geno = study_layout(own = FALSE, names = FALSE, rows(t(spell(0, 1, 2, 9)), "")),
  lfmm = study_layout(own = FALSE, names = FALSE, rows(spell(0, 1, 2, 9))),
  pcadapt = study_layout(own = FALSE, names = FALSE, rows(t(spell(0, 1, 2, 9)))),
  vcftools = study_layout(
    own = FALSE,
    names = FALSE,
    paste(seq_along(samples) - 1, rows(spell(0, 1, 2, -1), "\t"), sep = "\t"),
    beside = list("012.indv" = samples, "012.pos" = paste0("1\t", places)),
    extension = "012"
  ),
  vcftools_alone = study_layout(
    own = FALSE,
    names = FALSE,
    paste(seq_along(samples) - 1, rows(spell(0, 1, 2, -1)))
  ),
  genotypes = study_layout(
    names = FALSE,
    paste(seq_along(samples), number, rows(spell(0, 1, 2, -1)))
  ),
  baypass = study_layout(names = FALSE, rows(t(matrix(paste(first, second), nrow(first))))),
  baypass_commas = study_layout(
    names = FALSE,
    rows(t(matrix(paste0(first, ",", second), nrow(first))), ",")
  ),
  bayenv = study_layout(names = FALSE, paste0(rows(t(counts), "\t"), "\t")),
  treemix = study_layout(
    names = FALSE,
    c(line(unique(pop)), rows(t(matrix(paste0(first, ",", second), nrow(first)))))
  ),
  bayescan = study_layout(
    names = FALSE,
    c(
      paste0("[loci]=", length(loci)),
      paste0("[populations]=", nrow(first)),
      rbind(
        paste0("[pop]=", seq_len(nrow(first))),
        t(matrix(paste(col(first), first + second, 2, first, second), nrow(first)))
      )
    )
  ),
  long = study_layout(c(
    "locus\tpopulation\tallele\tcount",
    paste(loci[(col(counts) + 1) %/% 2], unique(pop), 2 - col(counts) %% 2, counts, sep = "\t")
  )),
  sumstats = study_layout(
    names = FALSE,
    c(
      paste0("# ", unique(pop), "\t", tapply(samples, number, paste, collapse = ",")),
      "# Locus ID\tChr\tBP\tCol\tPop ID\tP Nuc\tQ Nuc\tN\tP\tSmoothed Pi\tPrivate",
      paste(
        (col(first) + 1) %/% 2,
        "chr1",
        col(first),
        col(first) %% 2,
        unique(pop),
        ifelse(first > 0, "A", "-"),
        ifelse(second > 0, "G", "-"),
        genes / 2,
        sprintf("%.5f", first / pmax(genes, 1)),
        "",
        0,
        sep = "\t"
      )
    )
  ),
  plink_strata = study_layout(c(
    " CHR  SNP  CLST  A1  A2  MAF  MAC  NCHROBS",
    paste("  1", loci[col(first)], unique(pop), "A  G", signif(first / genes, 4), first, genes, "")
  )),
  grenedalf = study_layout(
    names = FALSE,
    pool_size = 200,
    c(
      line(
        "CHROM,POS,REF,ALT",
        paste0(rep(c(unique(pop), "TOTAL"), each = 3), c(".REF_CNT", ".ALT_CNT", ".DEPTH")),
        sep = ","
      ),
      paste0(
        paste0("chr1,", places, ",A,G,"),
        rows(t(matrix(paste(first, second, genes, sep = ","), nrow(first))), ","),
        paste("", colSums(first), colSums(second), colSums(genes), sep = ",")
      )
    )
  ),
  read_pairs = study_layout(
    pool_size = 200,
    c(
      line("ID", "REF", "ALT", paste0(unique(pop), ".AD"), sep = "\t"),
      paste(
        loci,
        "A\tG",
        rows(t(matrix(paste0(first, ",", second), nrow(first))), "\t"),
        sep = "\t"
      )
    )
  ),
  table = study_layout(c(
    line("sample", "population", loci, sep = ","),
    paste(samples, pop, rows(spell("AA", "AG", "GG", ""), ","), sep = ",")
  )),
  table_dosages = study_layout(c(line("pop", loci), paste(pop, rows(spell(0, 1, 2, NA))))),
  table_row_names = study_layout(
    own = FALSE,
    c(line(loci), paste(samples, rows(spell(0, 1, 2, -9))))
  ),
  table_headerless = study_layout(
    own = FALSE,
    names = FALSE,
    paste(samples, rows(spell("A/A", "A/G", "G/G", "?"), ","), sep = ",")
  ),
  table_iupac = study_layout(c(
    line("id", "site", loci, sep = ";"),
    paste(samples, pop, rows(spell("A", "R", "G", "N"), ";"), sep = ";")
  )),
  table_digits = study_layout(c(
    line("pop", loci, sep = "\t"),
    paste(number, rows(spell(11, 12, 22, NA), "\t"), sep = "\t")
  )),
  table_from_zero = study_layout(c(
    line("sample", "pop", loci, sep = ","),
    paste(samples, pop, rows(spell("00", "01", "11", NA), ","), sep = ",")
  )),
  table_unpadded = study_layout(c(
    line("pop", loci, sep = ","),
    paste(number, rows(spell(1001, 1003, 3003, NA), ","), sep = ",")
  )),
  table_pairs = study_layout(c(
    line("ID", "Pop", paste0(rep(loci, each = 2), c("_1", "_2")), sep = ","),
    paste(samples, pop, rows(spell("1,1", "1,2", "2,2", "0,0"), ","), sep = ",")
  )),
  table_float_pairs = study_layout(c(
    line("ID", "Pop", rep(loci, each = 2), sep = ","),
    paste(samples, pop, rows(spell("1.0,1.0", "1.0,2.0", "2.0,2.0", ","), ","), sep = ",")
  )),
  table_blank_pairs = study_layout(c(
    line("ID", "Pop", rbind(loci, ""), sep = "\t"),
    paste(samples, pop, rows(spell("98\t98", "98\t124", "124\t124", "0\t0"), "\t"), sep = "\t")
  )),
  table_base_pairs = study_layout(c(
    line("ID", "Pop", paste0(rep(loci, each = 2), c("", ".1"))),
    paste(samples, pop, rows(spell("A A", "A G", "G G", "NA NA")))
  )),
  table_two_rows = study_layout(c(
    line("sample", "pop", loci, sep = ","),
    rbind(
      paste(samples, pop, rows(spell(1, 1, 2, -9), ","), sep = ","),
      paste(samples, pop, rows(spell(1, 2, 2, -9), ","), sep = ",")
    )
  )),
  table_alleles = study_layout(
    own = FALSE,
    c(
      line("", paste0(rep(loci, each = 2), c(".A", ".G")), sep = ","),
      paste(samples, rows(spell("2,0", "1,1", "0,2", "NA,NA"), ","), sep = ",")
    )
  ),
  table_turned = study_layout(
    own = FALSE,
    c(
      line("marker", "chrom", "pos", samples, sep = ","),
      paste(loci, 1, places, rows(t(spell(0, 1, 2, NA)), ","), sep = ",")
    )
  ),
  bcftools_query = study_layout(
    own = FALSE,
    names = FALSE,
    c(
      line(
        "# [1]CHROM",
        "[2]POS",
        paste0("[", seq_along(samples) + 2, "]", samples, ":GT"),
        sep = "\t"
      ),
      paste(1, places, rows(t(spell("0/0", "0/1", "1/1", "./.")), "\t"), sep = "\t")
    )
  ),
  table_turned_bare = study_layout(
    own = FALSE,
    c(
      line("", samples, sep = "\t"),
      paste(loci, rows(t(spell("AA", "AG", "GG", "--")), "\t"), sep = "\t")
    )
  ),
  plink_raw = study_layout(
    own = FALSE,
    c(
      line("FID IID PAT MAT SEX PHENOTYPE", loci),
      paste(pop, samples, "0 0 1 -9", rows(spell(0, 1, 2, NA)))
    )
  )
)

# Writes the study in one of the layouts, into a folder, and returns the file to read.
write_study <- function(study, format, folder) {
  stopifnot(format %in% names(study_layouts))
  layout <- study_layouts[[format]]
  path <- function(extension) file.path(folder, paste0("study.", extension))
  content <- lapply(layout[c("lines", "beside")], eval, study_parts(study), parent.frame())
  Map(writeLines, content$beside, path(names(content$beside))[seq_along(content$beside)])
  (if (is.raw(content$lines)) writeBin else writeLines)(content$lines, path(layout$extension))
  path(layout$extension)
}

read_study <- function(file, study, format, ..., pool_size = study_layouts[[format]]$pool_size) {
  pop <- if (!study_layouts[[format]]$own) study$pop
  quietly(read_markers(file, pop, ..., pool_size = pool_size))
}
