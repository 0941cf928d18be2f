#' A simulated coastal species
#'
#' 1,000 SNPs in 320 individuals from 16 imaginary sites, with 2% of genotypes missing. Twenty of
#' the SNPs are selected by temperature; rainfall selects none. The data come from the island
#' scenario of [simulate_markers()], with `selection = 0.03`.
#'
#' The same data are installed as the files that a study would start from: `coastal.vcf.gz`,
#' `coastal-popmap.txt` and `coastal-sites.csv`.
#'
#' @format A list of
#' * `markers`: the allele counts, as from [read_markers()];
#' * `env`: a data frame with a row for each site, and columns `temperature` (annual mean, in
#'   degrees Celsius) and `rainfall` (millimetres a year);
#' * `selected`: the names of the selected loci.
#' @examples
#' coastal$env
#' coastal$selected
#' dir(system.file("extdata", package = "bayescenv"), "^coastal")
"coastal"
