# Reading a VCF of 500,000 SNPs x 300 samples in 15 populations, beside plink1.9 --vcf --freq.

#' Write the VCF, whose records take their calls in turn from 5,000 simulated ones
#' @param file String.
#' @param extra String: what follows each genotype, for a file with more fields than GT.
write_vcf <- function(file, extra) {
  set.seed(1)
  calls <- vapply(
    stats::runif(5000L, 0.05, 0.95),
    function(f) {
      copies <- replace(stats::rbinom(300L, 2L, f), stats::runif(300L) < 0.01, 3L)
      paste0(c("0/0", "0/1", "1/1", "./.")[copies + 1L], extra, collapse = "\t")
    },
    ""
  )
  connection <- if (endsWith(file, ".gz")) {
    gzfile(file, "wb", compression = 3L)
  } else {
    file(file, "wb")
  }
  on.exit(close(connection))
  columns <- c("#CHROM", "POS", "ID", "REF", "ALT", "QUAL", "FILTER", "INFO", "FORMAT")
  header <- paste(c(columns, paste0("s", 1:300)), collapse = "\t")
  writeLines(c("##fileformat=VCFv4.2", header), connection)
  for (part in 0:99) {
    index <- part * 5000L + 1:5000
    fixed <- sprintf("%d\t%d\trs%d\tA\tG\t.\tPASS\t.\t", part %/% 5L + 1L, 100L * index, index)
    writeLines(paste0(fixed, if (nzchar(extra)) "GT:DP:GQ" else "GT", "\t", calls), connection)
  }
}

read_vcf <- function(file) {
  pop <- rep(1:15, each = 20L)
  used <- system.time(markers <- read_markers(file, pop))
  c(seconds = used[["elapsed"]], size = as.numeric(utils::object.size(markers)) / 1e6)
}

kinds <- data.frame(
  name = c("GT", "GT, gzipped", "GT:DP:GQ"),
  extra = c("", "", ":23:99"),
  file = file.path(bench_directory, c("calls.vcf", "calls.vcf.gz", "depths.vcf"))
)
rows <- Map(
  function(name, extra, file) {
    on.exit(unlink(file))
    write_vcf(file, extra)
    runs <- replicate(3L, unlist(measure_apart(read_vcf, list(file))))
    ours <- apply(runs, 1L, stats::median)
    flags <- c("--vcf", file, "--freq", "--out", file.path(bench_directory, "plink"))
    plink <- measure(function() stopifnot(system2("plink1.9", flags, stdout = FALSE) == 0L))$wall
    data.frame(
      file = name,
      "file MB" = file.size(file) / 1e6,
      "plink s" = plink,
      "our s" = ours[["value.seconds"]],
      "plink / ours" = plink / ours[["value.seconds"]],
      "markers MB" = ours[["value.size"]],
      "peak MB" = ours[["peak"]],
      check.names = FALSE
    )
  },
  kinds$name,
  kinds$extra,
  kinds$file
)
report("Reading 500,000 SNPs x 300 samples", do.call(rbind, rows))
