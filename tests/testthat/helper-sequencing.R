# Random reads of pools and likelihoods of individuals, and writers of them. Nothing here uses the
# readers.

# The reads of alleles A and G, pools by loci.
draw_pools <- function(pools = 4, loci = 30, depth = 40) {
  depths <- matrix(rnbinom(pools * loci, mu = depth, size = 8), pools)
  depths[2, 1] <- 0
  first <- rbinom(length(depths), depths, rep(runif(loci, 0.1, 0.9), each = pools))
  first <- array(first, dim(depths))
  second <- depths - first
  # Every locus shows both alleles.
  first[1, ] <- first[1, ] + 1
  second[1, ] <- second[1, ] + 1
  list(first = first, second = second, names = paste0("site", LETTERS[seq_len(pools)]))
}

pool_counts <- function(pools) {
  matrix(as.integer(rbind(pools$first, pools$second)), length(pools$names))
}

vcf_formats <- c(
  GT = "1,Type=String",
  DP = "1,Type=Integer",
  AD = ".,Type=Integer",
  RD = "1,Type=Integer",
  RO = "1,Type=Integer",
  AO = ".,Type=Integer",
  PL = ".,Type=Integer",
  GL = ".,Type=Float"
)

# The lines of a VCF whose `calls`, samples by loci, have some `format`.
vcf_of <- function(calls, format, samples = paste0("s", seq_len(nrow(calls))), alt = "G") {
  rows <- apply(calls, 2, paste, collapse = "\t")
  c(
    "##fileformat=VCFv4.2",
    "##contig=<ID=1>",
    sprintf("##FORMAT=<ID=%s,Number=%s,Description=\"\">", names(vcf_formats), vcf_formats),
    paste(c(vcf_columns, samples), collapse = "\t"),
    paste(1, seq_along(rows), ".", "A", alt, ".\tPASS\t.", format, rows, sep = "\t")
  )
}

# A VCF as BCF, or a skip.
bcf_of <- function(vcf, frame = parent.frame()) {
  testthat::skip_if(Sys.which("bcftools") == "", "bcftools is not installed")
  bcf <- withr::local_tempfile(fileext = ".bcf", .local_envir = frame)
  stopifnot(system2("bcftools", c("view", "-Ob", "-o", bcf, vcf), stderr = FALSE) == 0)
  bcf
}

# The lines of a file of `pools` in each layout.
pool_layouts <- function(pools) {
  first <- pools$first
  second <- pools$second
  depths <- first + second
  shares <- ifelse(depths > 0, round(first / depths, 6), NA)
  cells <- function(...) array(paste0(...), dim(first))
  rows <- function(x, sep = "\t") apply(x, 2, paste, collapse = sep)
  line <- function(..., sep = "\t") paste(c(...), collapse = sep)
  places <- seq_len(ncol(first))
  sync <- ifelse(depths > 0, cells(first, ":0:0:", second, ":1:0"), ".:.:.:.:.:.")
  sync <- paste(1, places, "A", rows(sync), sep = "\t")
  wide <- function(...) c(line("CHROM", "POS", outer(c(...), pools$names, \(a, b) paste0(b, a))))
  list(
    sync = sync,
    sync_header = c("# Made by hand", line("#chr", "pos", "ref", pools$names), sync),
    sync_spaces = gsub("\t", " ", c(line("chr", "pos", "ref", pools$names), sync)),
    vcf = vcf_of(
      ifelse(depths > 0, cells("0/1:", first, ",", second), "./."),
      "GT:AD",
      pools$names
    ),
    varscan = vcf_of(cells("0/1:", depths, ":", first, ":", second), "GT:DP:RD:AD", pools$names),
    freebayes = vcf_of(cells(first, ":", second), "RO:AO", pools$names),
    baypass = rows(cells(first, " ", second), " "),
    treemix = c(line(pools$names, sep = " "), rows(cells(first, ",", second), " ")),
    long_counts = c(
      "locus,population,allele,count",
      paste0("snp", col(first), ",", pools$names, ",A,", first),
      paste0("snp", col(first), ",", pools$names, ",G,", second)
    ),
    long_frequencies = c(
      "chrom pos pool freq depth",
      paste(1, col(first), pools$names, shares, depths)
    ),
    wide_frequencies = c(
      wide(".FREQ", ".DEPTH"),
      paste(1, places, rows(cells(shares, "\t", depths)), sep = "\t")
    ),
    wide_reads = gsub(
      "\t",
      ",",
      c(wide(".REF_CNT", ".ALT_CNT"), paste(1, places, rows(cells(first, ",", second)), sep = ","))
    )
  )
}

# Phred-scaled likelihoods of 0, 1, ... copies of the second allele: a list, individuals by loci.
draw_phreds <- function(ploidy = rep(2, 7), loci = 12) {
  draw <- function(genes) {
    values <- sample(0:40, genes + 1) * (runif(1) > 0.2)
    values - min(values)
  }
  array(lapply(rep(ploidy, loci), draw), c(length(ploidy), loci))
}

spell_phreds <- function(phreds, spell = identity, sep = ",") {
  array(vapply(phreds, function(own) paste(spell(own), collapse = sep), ""), dim(phreds))
}

beagle_of <- function(phreds, samples = paste0("Ind", seq_len(nrow(phreds)) - 1)) {
  cells <- spell_phreds(phreds, function(x) signif(prop.table(10^(-x / 10)), 6), "\t")
  rows <- apply(cells, 2, paste, collapse = "\t")
  c(
    paste(c("marker", "allele1", "allele2", rep(samples, each = 3)), collapse = "\t"),
    paste(paste0("chr_1_", seq_along(rows)), 0, 2, rows, sep = "\t")
  )
}

# The likelihoods of 0, 1, ... copies of the first allele among some individuals, from a list of
# their `phreds`. The coefficients of a product of polynomials add up the ways to place the copies.
combined_likelihoods <- function(phreds) {
  product <- 1
  for (own in Filter(function(own) any(own != own[1]), phreds)) {
    terms <- outer(product, rev(10^(-own / 10)) * choose(length(own) - 1, seq_along(own) - 1))
    product <- as.vector(tapply(terms, row(terms) + col(terms), sum))
  }
  means <- product / choose(length(product) - 1, seq_along(product) - 1)
  means / max(means)
}

# The same, as `markers` store them: a list, populations by loci.
stored_likelihoods <- function(markers) {
  bytes <- markers$likelihoods$bytes
  numbers <- readBin(bytes, "integer", length(bytes) / 2, size = 2, FALSE, endian = "little")
  at <- 0
  take <- function(cell) {
    places <- seq_len(numbers[at + 3])
    values <- exp(-numbers[at + 3 + places] / 4096)
    values <- replace(numeric(numbers[at + 1] + 1), numbers[at + 2] + places, values)
    at <<- at + 3 + length(places)
    values
  }
  bands <- array(lapply(seq_len(prod(dim(markers))), take), rev(dim(markers)))
  stopifnot(at == length(numbers))
  bands
}

# `markers` must hold the `phreds` of individuals in the populations `pop`, which come in order.
expect_likelihoods <- function(markers, phreds, pop) {
  own <- split(phreds, list(factor(pop, unique(pop))[row(phreds)], col(phreds)))
  expected <- unname(lapply(own, combined_likelihoods))
  stored <- stored_likelihoods(markers)
  expect_identical(as.vector(lengths(stored)), lengths(expected))
  expect_close(unlist(stored), unlist(expected), 3e-4)
}

# A file's bytes with a little damage.
damaged_bytes <- function(clean) {
  noise <- c(charToRaw("\n\r\t ,;:\"/019-.#[]x%{"), as.raw(c(0, 200, 255)))
  at <- sample(length(clean), 2)
  switch(
    sample(4, 1),
    replace(clean, at, sample(noise, 2)),
    clean[-at],
    clean[seq_len(at[1])],
    clean[-(at[1]:at[2])]
  )
}

# Whatever damage a `file` gets, the function `read` must give markers or a classed condition.
expect_survives_damage <- function(file, read, rounds) {
  clean <- readBin(file, "raw", 1e5)
  for (round in seq_len(rounds)) {
    writeBin(damaged_bytes(clean), file)
    outcome <- tryCatch(
      summary(read(file)),
      bayescenv_error = conditionMessage,
      bayescenv_warning = conditionMessage
    )
    expect_false(is.character(outcome) && grepl("Internal error", outcome))
  }
}

reading_rounds <- function() as.integer(Sys.getenv("BAYESCENV_READING_ROUNDS", "3"))
