# Makes the `coastal` data set and its copies in inst/extdata. Run it from the checkout's root,
# with the package installed: Rscript dev/make-example.R
library(bayescenv)
source("dev/study/support/genotypes.R")
set.seed(1)

sites <- data.frame(
  population = c(
    "Gullrock",
    "Skerry",
    "Northhaven",
    "Kelpbay",
    "Driftwood",
    "Sealpoint",
    "Longsands",
    "Ternisle",
    "Saltmarsh",
    "Cockleton",
    "Whitecliff",
    "Reedmouth",
    "Oysterbank",
    "Duneside",
    "Samphire",
    "Southcove"
  ),
  temperature = c(
    8.1,
    7.4,
    10.9,
    9.2,
    13.6,
    8.8,
    12.3,
    10.1,
    15.2,
    11.5,
    9.7,
    14.4,
    16.3,
    12.8,
    13.9,
    15.8
  ),
  rainfall = c(
    1240,
    860,
    1410,
    720,
    1130,
    980,
    650,
    1520,
    890,
    1060,
    1330,
    1450,
    1180,
    590,
    940,
    780
  )
)
individuals <- c(20, 18, 22, 20, 16, 24, 20, 19, 21, 20, 17, 23, 20, 22, 18, 20)
sim <- simulate_markers(
  "island",
  loci = 1000,
  selected = 20,
  sample_size = individuals,
  missing = 0.02,
  env = stats::setNames(sites$temperature, sites$population),
  selection = 0.03,
  seed = 1
)
markers <- sim$markers
loci <- length(markers$loci)

# The simulator always favours the second allele in the warmth; in real data either may be ALT.
swapped <- which(stats::runif(loci) < 0.5)
markers$counts[, c(2 * swapped - 1, 2 * swapped)] <- markers$counts[, c(
  2 * swapped,
  2 * swapped - 1
)]
bases <- replicate(loci, sample(c("A", "C", "G", "T"), 2))
markers$alleles <- as.vector(bases)
markers$pos <- stats::ave(round(stats::runif(loci, 2e4, 4e5)), markers$chrom, FUN = cumsum)

coastal <- list(
  markers = markers,
  env = data.frame(sites[-1], row.names = sites$population),
  selected = sim$selected
)

population <- rep(sites$population, individuals)
samples <- sprintf("%s_%02d", population, sequence(individuals))
genotypes <- individual_genotypes(markers, individuals)
calls <- matrix(c("0/0", "0/1", "1/1")[genotypes + 1], nrow(genotypes))
calls[is.na(calls)] <- "./."
columns <- c("#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT", samples)
dir.create("inst/extdata", showWarnings = FALSE, recursive = TRUE)
vcf <- gzfile("inst/extdata/coastal.vcf.gz", "wb", compression = 9)
writeLines(
  c(
    "##fileformat=VCFv4.2",
    "##source=bayescenv::simulate_markers",
    sprintf("##contig=<ID=%s>", unique(markers$chrom)),
    "##FORMAT=<ID=GT,Number=1,Type=String,Description=\"Genotype\">",
    paste(columns, collapse = "\t"),
    paste(
      markers$chrom,
      as.integer(markers$pos),
      markers$loci,
      bases[1, ],
      bases[2, ],
      ".",
      "PASS",
      ".",
      "GT",
      apply(calls, 2, paste, collapse = "\t"),
      sep = "\t"
    )
  ),
  vcf
)
close(vcf)
writeLines(paste(samples, population, sep = "\t"), "inst/extdata/coastal-popmap.txt")
utils::write.csv(sites, "inst/extdata/coastal-sites.csv", row.names = FALSE, quote = FALSE)

read <- read_markers("inst/extdata/coastal.vcf.gz", "inst/extdata/coastal-popmap.txt")
coastal$markers$samples <- read$samples
dir.create("data", showWarnings = FALSE)
save(coastal, file = "data/coastal.rda", compress = "xz")
