markers_format_version <- 1L

#' Build a markers object from parts that are already valid
#'
#' @param counts Integer matrix without dimnames or `NA`s: a row a population and a column an
#'   allele, the alleles of each locus side by side. A dominant locus has two columns: the
#'   individuals with the band, then those without.
#' @param n_alleles Integer, one a locus: its number of columns, at least 1.
#' @param loci,populations Character: unique names. `NULL` numbers them from 1.
#' @param alleles Character, one a column, or `NULL` where alleles have no names.
#' @param chrom,pos Character and numeric, one a locus, or `NULL` where unknown.
#' @param type `"codominant"` or `"dominant"`.
#' @param heterozygotes Integer matrix, populations by loci, or `NULL`. Present when the counts
#'   came from whole diploid genotypes, so that Fis can be estimated.
#' @noRd
new_markers <- function(counts, n_alleles, loci = NULL, populations = NULL, alleles = NULL,
                        chrom = NULL, pos = NULL, type = "codominant", heterozygotes = NULL) {
  structure(
    list(
      format_version = markers_format_version,
      type = type,
      counts = counts,
      n_alleles = n_alleles,
      loci = if (is.null(loci)) as.character(seq_along(n_alleles)) else loci,
      populations = if (is.null(populations)) as.character(seq_len(nrow(counts))) else populations,
      named_populations = !is.null(populations),
      alleles = alleles,
      chrom = chrom,
      pos = pos,
      heterozygotes = heterozygotes
    ),
    class = "bayescenv_markers"
  )
}
