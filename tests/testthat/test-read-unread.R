test_that("a known format that is not read is refused by name, with the way to convert it", {
  binary <- function(bytes, extension = "") {
    file <- withr::local_tempfile(fileext = extension, .local_envir = parent.frame())
    writeBin(as.raw(bytes), file)
    file
  }
  expect_refusal(read_markers(binary(c(0x6c, 0x1b, 0x10, 1))), "PLINK 2.*plink2 --pfile")
  expect_refusal(read_markers(text_file("#CHROM\tPOS\tID\tREF\tALT", ".pvar")), "PLINK 2")
  expect_refusal(read_markers(binary(c(rep(0, 16), charToRaw("bgen")))), "BGEN.*plink2 --bgen")
  saveRDS(1, file <- withr::local_tempfile())
  expect_refusal(read_markers(file), "R objects.*readRDS")
  texts <- list(
    "alignment.*snp-sites" = c(">a", "ACGT"),
    "Arlequin" = c("[Profile]", "NbSamples=2"),
    "Oxford" = "1 rs1 100 A G 1 0 0 0 0.9 0.1"
  )
  for (name in names(texts)) {
    expect_refusal(read_markers(text_file(texts[[name]])), name)
  }
})
