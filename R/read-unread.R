# Known formats that are not read. Each is refused by name, with the way to convert it.

unread_format <- function(name, cure, bytes = NULL, text = NULL, extensions = NULL) {
  list(name = name, cure = cure, bytes = bytes, text = text, extensions = extensions)
}

# A file is told by its first `bytes` (in hexadecimal), by a pattern in its first lines of `text`,
# or by its `extensions`.
unread_formats <- list(
  unread_format(
    "part of a PLINK 2 set",
    "Convert it with {.code plink2 --pfile NAME --export vcf bgz --out NAME}.",
    bytes = "^6c1b(0[2-4]|1[01]|2[01])",
    extensions = c("pgen", "pvar", "psam")
  ),
  unread_format(
    "PLINK's long format",
    "Convert it with {.code plink --lfile NAME --make-bed}.",
    extensions = "lgen"
  ),
  unread_format(
    "a BGEN file",
    "Convert it with {.code plink2 --bgen FILE ref-first --export vcf bgz}.",
    bytes = "^.{32}6267656e",
    extensions = "bgen"
  ),
  unread_format(
    "a GDS file",
    "Convert it with {.code SeqArray::seqGDS2VCF()} or {.code SNPRelate::snpgdsGDS2BED()}.",
    bytes = "^434f524541525241"
  ),
  unread_format(
    "EIGENSOFT's packed format",
    "Convert it with {.code convertf}, and {.code outputformat: PACKEDPED}.",
    bytes = "^(54)?47454e4f20+3"
  ),
  unread_format(
    "a file of R objects",
    "Open it with {.fn readRDS} or {.fn load}, and give the object to {.fn as_markers}.",
    bytes = "^(580a0000000|5244[4158]+3[23]0a)"
  ),
  unread_format("a tar archive", "Unpack it with {.fn untar}.", bytes = "^.{514}7573746172"),
  unread_format(
    "a file of sequencing reads",
    "Call genotypes first, as with {.code bcftools mpileup -f REF FILES | bcftools call -mv}.",
    bytes = "^(42414d01|4352414d0)",
    text = "^@(HD|SQ)\t|^@.*\n[ACGTN]+\n[+]"
  ),
  unread_format(
    "an index, which holds no genotypes",
    "Give the VCF or BCF itself.",
    bytes = "^(54424901|43534901)"
  ),
  unread_format(
    "adegenet's .snp format",
    "Read it with {.code as_markers(adegenet::read.snp(FILE))}.",
    text = "^>>>> begin comments"
  ),
  unread_format(
    "an alignment of sequences",
    "Extract its SNPs with {.code snp-sites -v FILE}, which takes FASTA.",
    text = "^(>|#NEXUS|#nexus|\\s*[0-9]+\\s+[0-9]+\\s*\n\\S+\\s+[ACGTNRYSWKMacgtn?-]{10})"
  ),
  unread_format(
    "a GENETIX file",
    "Read it with {.code as_markers(adegenet::read.genetix(FILE))}.",
    extensions = "gtx"
  ),
  unread_format(
    "an Arlequin project",
    "Convert it to Genepop with PGDSpider.",
    text = "(^|\n)\\s*\\[Profile\\]"
  ),
  unread_format(
    "an Illumina final report",
    "Export it for PLINK from GenomeStudio.",
    text = "^\\[Header\\].*\n(GSGT|BSGT)"
  ),
  unread_format(
    "Oxford's .gen, which holds probabilities",
    "Convert it with {.code plink2 --gen FILE ref-first --sample FILE --export vcf bgz}.",
    text = "^(\\S+ ){2,3}[0-9]+ [ACGT]+ [ACGT]+( (0|1|0?[.][0-9]+)){3}( (0|1|0?[.][0-9]+)){3}"
  )
)

#' Refuse a file whose first bytes or name show one of the `unread_formats`
#' @noRd
refuse_unread_binary <- function(input) {
  start <- paste(read_start(input), collapse = "")
  refuse_unread(input, function(format) {
    has_extension(input, format$extensions) ||
      length(format$bytes) > 0L && grepl(format$bytes, start, perl = TRUE)
  })
}

refuse_unread_text <- function(input) {
  start <- paste(substr(read_head(input, 5L), 1L, 500L), collapse = "\n")
  refuse_unread(input, function(format) {
    length(format$text) > 0L && grepl(format$text, start, perl = TRUE)
  })
}

refuse_unread <- function(input, is_it) {
  format <- Find(is_it, unread_formats)
  if (!is.null(format)) {
    abort_input(input, NULL, "It is {format$name}. That format is not read.", format$cure)
  }
}
