# Markers of four samples, from a VCF whose loci have these places and IDs.
placed_markers <- function(chrom, pos = 100 * seq_along(chrom), id = ".", ...) {
  lines <- c(
    "##fileformat=VCFv4.2",
    "#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT a b c d",
    paste(chrom, pos, id, "A C . . . GT 0/0 0/1 1/1 0/1")
  )
  read_markers(text_file(gsub(" ", "\t", lines), ".vcf"), c(1, 1, 2, 2), ...)
}
places_of <- function(markers) unname(unclass(markers)[c("chrom", "pos")])

test_that("loci on chromosome 0 or Un have no place, and are not thinned", {
  chrom <- c("1", "1", "0", "0", "chrUn", "chrUn", "Chr00", "10", "chrUn_KI27", "U")
  expect_match(messages_of(markers <- placed_markers(chrom)), "leaves 5 loci with no place")
  expect_identical(markers$chrom, replace(chrom, 3:7, NA))
  thinned <- quietly(filter_markers(markers, min_distance = 1000))
  expect_identical(thinned$loci, markers$loci[-2])
  table <- data.frame(chrom = c("Un", "2"), pos = 5:6)
  expect_identical(quietly(placed_markers(1:2, loci = table))$chrom, c(NA, "2"))
  unplaced <- quietly(placed_markers(c("un", "un")))
  expect_identical(places_of(unplaced), list(NULL, NULL))
  expect_refusal(filter_markers(unplaced, min_distance = 1000), "needs the loci's positions")
})

test_that("places are taken from names on request", {
  places <- rbind(
    S10_770318 = c("10", 770318),
    S10_770318 = c("10", 770318),
    SCHR2_5 = c("CHR2", 5),
    Scaffold_12_340 = c("Scaffold_12", 340),
    SCAFFOLD_12_341 = c("SCAFFOLD_12", 341),
    "NC_0012.1:77:A:G" = c("NC_0012.1", 77),
    chr3_900_A_T = c("chr3", 900),
    S0_12 = c(NA, 12),
    rs123 = c(NA, NA)
  )
  expected <- list(unname(places[, 1]), as.double(places[, 2]))
  read <- function(...) placed_markers(rep(0, 9), id = rownames(places), ...)
  expect_match(messages_of(markers <- read(loci = "from_names")), "8 of 9 loci")
  expect_identical(places_of(markers), expected)
  expect_identical(quietly(as_markers(read(), loci = "from_names")), markers)
  expect_refusal(placed_markers(1, id = "rs1", loci = "from_names"), "No locus has a name such")
})

test_that("a list of loci is split where its positions are set off", {
  listed <- function(lines) places_of(quietly(placed_markers(1:2, loci = text_file(lines))))
  for (form in c("%s %d", "%s\t%d", "%s %d A T", "%s,%d", "%s id%d 0 %2$d", "%s id%d %2$d A T")) {
    chrom <- c("Sc_1;HRSCAF=30", "Sc_2;HRSCAF=44")
    expect_identical(listed(sprintf(form, chrom, c(70L, 90L))), list(chrom, c(70, 90)))
  }
  spaced <- c("chrom;pos;locus", "LG 1;70;snp 1", "LG 2;90;snp 2")
  expect_identical(listed(spaced), list(c("LG 1", "LG 2"), c(70, 90)))
  expect_identical(listed(c("chr 1 NA NA", "chr 2 NA NA")), list(c("1", "2"), c(100, 200)))
})
