# Writes lines, in some encoding and with some line end, to a file that lasts as long as the test.
text_file <- function(
  lines,
  extension = ".txt",
  end = "\n",
  encoding = "UTF-8",
  frame = parent.frame()
) {
  stopifnot(is.character(lines), !anyNA(lines))
  path <- withr::local_tempfile(fileext = extension, .local_envir = frame)
  bytes <- iconv(paste0(lines, end, collapse = ""), "UTF-8", encoding, toRaw = TRUE)[[1]]
  stopifnot(is.raw(bytes))
  writeBin(bytes, path)
  path
}

messages_of <- function(code) gsub("\\s+", " ", paste(capture_messages(code), collapse = " "))

# A random study: copies of allele G, individuals by loci, with each individual's population.
draw_study <- function(individuals = 13, loci = 9, missing = 0.1) {
  copies <- matrix(sample(0:2, individuals * loci, replace = TRUE), individuals)
  copies[runif(length(copies)) < missing] <- NA
  # Every locus shows both alleles, so that every format gives it two.
  copies[1:3, ] <- c(1L, 0L, 2L)
  copies[4, 1] <- NA
  dimnames(copies) <- list(paste0("ind", seq_len(individuals)), paste0("snp", seq_len(loci)))
  list(copies = copies, pop = paste0("site", sort(rep_len(1:3, individuals))))
}

# Its counts of alleles A and G, worked out directly.
study_counts <- function(study) {
  stopifnot(length(study$copies) > 0, nrow(study$copies) == length(study$pop))
  total <- function(x) unname(rowsum(x, study$pop, na.rm = TRUE))
  matrix(rbind(total(2L - study$copies), total(study$copies)), 3)
}

# Writes the study in a format, into a folder, and returns the file to read.
write_study <- function(study, format, folder) {
  stopifnot(format %in% study_formats)
  copies <- study$copies
  spell <- function(...) array(c(...)[ifelse(is.na(copies), 4, copies + 1)], dim(copies))
  rows <- function(x, sep = " ") apply(x, 1, paste, collapse = sep)
  samples <- rownames(copies)
  loci <- colnames(copies)
  number <- match(study$pop, unique(study$pop))
  counts <- study_counts(study)
  first <- counts[, c(TRUE, FALSE)]
  second <- counts[, c(FALSE, TRUE)]
  file <- file.path(folder, paste0("study.", if (format %in% c("bed", "ped")) format else "txt"))
  beside <- function(lines, extension) {
    writeLines(lines, file.path(folder, paste0("study.", extension)))
  }
  if (format == "bed") {
    beside(paste(study$pop, samples, "0 0 0 -9"), "fam")
    beside(paste(1, loci, 0, seq_along(loci), "A G"), "bim")
    bits <- rbind(spell(0, 2, 3, 1), matrix(0, -length(samples) %% 4, length(loci)))
    writeBin(as.raw(c(0x6c, 0x1b, 1, colSums(matrix(bits, 4) * 4^(0:3)))), file)
    return(file)
  }
  if (format == "ped") {
    beside(paste(1, loci, 0, seq_along(loci)), "map")
  }
  writeLines(
    con = file,
    switch(
      format,
      vcf = c(
        "##fileformat=VCFv4.2",
        paste(c(vcf_columns, samples), collapse = "\t"),
        paste(
          1,
          seq_along(loci),
          loci,
          "A\tG\t.\tPASS\t.\tGT",
          rows(t(spell("0/0", "0|1", "1/1", "./.")), "\t"),
          sep = "\t"
        )
      ),
      ped = paste(study$pop, samples, "0 0 0 -9", rows(spell("A A", "G A", "G G", "0 0"))),
      genepop = c(
        "Title",
        loci,
        paste0(
          ifelse(duplicated(number), "", "Pop\n"),
          samples,
          " , ",
          rows(spell("0101", "0102", "0202", "0000"))
        )
      ),
      structure = c(
        paste(loci, collapse = " "),
        paste(samples, number, rows(spell("1 1", "1 2", "2 2", "-9 -9")))
      ),
      structure_rows = rbind(
        paste(samples, study$pop, rows(spell(120, 120, 124, -9))),
        paste(samples, study$pop, rows(spell(120, 124, 124, -9)))
      ),
      geno = rows(t(spell(0, 1, 2, 9)), ""),
      lfmm = rows(spell(0, 1, 2, 9)),
      genotypes = paste(seq_along(samples), number, rows(spell(0, 1, 2, -1))),
      baypass = rows(t(matrix(paste(first, second), 3))),
      bayescan = c(
        paste0("[loci]=", length(loci)),
        "[populations]=3",
        rbind(
          paste0("[pop]=", 1:3),
          t(matrix(paste(col(first), first + second, 2, first, second), 3))
        )
      ),
      table = c(
        paste(c("sample", "population", loci), collapse = ","),
        paste(samples, study$pop, rows(spell("AA", "AG", "GG", ""), ","), sep = ",")
      ),
      long = c(
        "locus,population,allele,count",
        paste(
          loci[(col(counts) + 1) %/% 2],
          unique(study$pop),
          c("G", "A")[col(counts) %% 2 + 1],
          counts,
          sep = ","
        )
      )
    )
  )
  file
}

vcf_columns <- c("#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT")

study_formats <- c(
  "vcf",
  "bed",
  "ped",
  "genepop",
  "structure",
  "structure_rows",
  "geno",
  "lfmm",
  "genotypes",
  "baypass",
  "bayescan",
  "table",
  "long"
)

read_study <- function(file, study, format) {
  quietly(read_markers(file, if (format %in% c("vcf", "geno", "lfmm")) study$pop))
}
