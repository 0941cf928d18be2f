# Simulates the study of vignette("tutorial"): a snail at 20 sites, with the troubles of real data.

#' Write `snails.vcf`, `popmap.txt`, `sites.csv`, `sites-2070.csv` and `genes.gff3` into a `folder`
#' @return The truth: the names of the `selected` SNPs, of those in the `inversion`, and of the
#'   `sex_linked` one.
simulate_study <- function(folder, seed = 1) {
  set.seed(seed)
  sites <- simulate_sites()
  site <- rep(seq_len(20), each = 16)
  blocks <- data.frame(chrom = rep(paste0("chr", 1:5), each = 100), start = 0:99 * 50000, size = 6)
  selected <- c(21, 64, 135, 250, 318, 377, 452)
  # Twelve blocks do not recombine, and so share their haplotypes.
  inversion <- 161:172
  draw <- function(block) {
    simulate_haplotypes(sites, site, block %in% c(selected, inversion[1]))
  }
  haplotypes <- lapply(seq_len(nrow(blocks)), draw)
  haplotypes[inversion] <- haplotypes[inversion[1]]
  genotypes <- do.call(rbind, lapply(haplotypes, simulate_snps))
  block <- rep(seq_len(nrow(blocks)), blocks$size)
  snps <- data.frame(
    chrom = blocks$chrom[block],
    pos = blocks$start[block] + 4000 * 1:6 + sample(3000, length(block), replace = TRUE),
    name = sprintf("snp%04d", seq_along(block))
  )
  # Collectors found more males at the warm sites. One SNP differs between X and Y.
  is_male <- stats::runif(length(site)) < stats::plogis(0.8 * (sites$temperature[site] - 11.5))
  sex_linked <- 2571
  genotypes[sex_linked, ] <- is_male
  samples <- paste0(sites$site[site], "_", 1:16)
  write_vcf(file.path(folder, "snails.vcf"), snps, genotypes, samples)
  writeLines(paste(samples, sites$site[site], sep = "\t"), file.path(folder, "popmap.txt"))
  write_sites(folder, sites)
  write_genes(file.path(folder, "genes.gff3"), blocks)
  list(
    selected = snps$name[match(selected, block)],
    inversion = snps$name[block %in% inversion],
    sex_linked = snps$name[sex_linked]
  )
}

#' Five sites in each of four valleys. Only temperature selects; humidity goes along with it.
simulate_sites <- function() {
  valley <- rep(1:4, each = 5)
  temperature <- 8 +
    0.9 * valley +
    as.vector(replicate(4, sample(seq(-3, 3, 1.5)))) +
    stats::rnorm(20, sd = 0.3)
  data.frame(
    site = paste0(c("Ash", "Birch", "Cedar", "Elm")[valley], 1:5),
    longitude = round(6 + 0.5 * valley + stats::rnorm(20, sd = 0.08), 2),
    latitude = round(46 + 0.2 * 1:5 + stats::rnorm(20, sd = 0.03), 2),
    temperature = round(temperature, 1),
    humidity = round(100 - 3 * temperature + stats::rnorm(20, sd = 6))
  )
}

#' Each snail's two haplotypes, of five, in one block. They drift in each valley, then at each site.
simulate_haplotypes <- function(sites, site, is_selected) {
  noise <- function(count, sd) matrix(stats::rnorm(5 * count, sd = sd), count)
  ln_shares <- noise(4, 0.5)[rep(1:4, each = 5), ] + noise(20, 0.3) + noise(1, 0.5)[rep(1, 20), ]
  ln_shares[, 1] <- ln_shares[, 1] +
    is_selected * (1.3 + 0.62 * (sites$temperature - mean(sites$temperature)))
  bounds <- t(apply(exp(ln_shares), 1, function(shares) cumsum(shares) / sum(shares)))[site, ]
  replicate(2, 1 + rowSums(stats::runif(length(site)) > bounds[, 1:4]))
}

#' The genotypes of six SNPs on a block's `haplotypes`. The first SNP marks the first haplotype.
simulate_snps <- function(haplotypes) {
  carriers <- rbind(1:5 == 1, matrix(stats::runif(25) < 0.3, 5))
  carriers[, haplotypes[, 1]] + carriers[, haplotypes[, 2]]
}

#' Two samples are sequenced poorly, and ten SNPs are two copies of a sequence that were read as one
write_vcf <- function(file, snps, genotypes, samples) {
  doubled <- sample(setdiff(1:2000, 6 * 0:333 + 1), 10)
  genotypes[doubled, ] <- 1
  coverage <- replace(stats::rgamma(length(samples), 16, 1), c(37, 250), 0.6)
  copies <- replace(stats::rgamma(nrow(snps), 40, 40), doubled, 2.2)
  depths <- stats::rpois(length(genotypes), outer(copies, coverage))
  forms <- paste0(c("0/0", "0/1", "1/1", "./."), ":", rep(0:max(depths), each = 4))
  calls <- matrix(forms[4 * depths + ifelse(depths == 0, 4, genotypes + 1)], nrow(snps))
  columns <- c("#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT", samples)
  fixed <- sprintf("%s\t%d\t%s\tA\tG\t.\tPASS\t.\tGT:DP", snps$chrom, snps$pos, snps$name)
  records <- paste(fixed, apply(calls, 1, paste, collapse = "\t"), sep = "\t")
  writeLines(c("##fileformat=VCFv4.2", paste(columns, collapse = "\t"), records), file)
}

#' By 2070 the east warms most, and the air dries most in the north
write_sites <- function(folder, sites) {
  utils::write.csv(sites, file.path(folder, "sites.csv"), row.names = FALSE)
  sites$temperature <- round(sites$temperature + 0.8 + (sites$longitude - 6.3), 1)
  sites$humidity <- round(sites$humidity - 10 * (sites$latitude - 46))
  utils::write.csv(sites, file.path(folder, "sites-2070.csv"), row.names = FALSE)
}

#' A gene in each of the `blocks`
write_genes <- function(file, blocks) {
  genes <- sprintf(
    "%s\tstudy\tgene\t%d\t%d\t.\t+\t.\tID=gene%03d",
    blocks$chrom,
    blocks$start + 3001,
    blocks$start + 24000,
    seq_len(nrow(blocks))
  )
  writeLines(c("##gff-version 3", genes), file)
}
