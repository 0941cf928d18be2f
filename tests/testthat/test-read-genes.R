tabbed <- function(...) gsub("|", "\t", c(...), fixed = TRUE)
genes_in <- function(lines, extension = ".txt", ...) {
  quietly(read_genes(text_file(lines, extension, ...)))
}
expected <- data.frame(
  chrom = c("1", "2"),
  start = c(1000, 1),
  end = c(5000, 100000),
  name = c("hsp 70,b", "g2")
)
gff3 <- tabbed(
  "##gff-version 3",
  "1|x|chromosome|1|900000|.|.|.|ID=chromosome:1",
  "1|x|gene|1000|5000|.|+|.|ID=gene:g1;Name=hsp 70%2Cb;Note=5' \"end\"",
  "1|x|mRNA|1000|4000|.|+|.|ID=t1;Parent=gene:g1;Name=hsp-RA",
  "1|x|exon|1000|1200|.|+|.|Parent=t1",
  "###",
  "2|x|ncRNA_gene|1|100000|.|-|.|ID=g2",
  "##FASTA",
  ">1",
  "ACGT"
)
gtf <- tabbed(
  "1|x|exon|4000|5000|.|-|.|gene_id \"g1\"; transcript_id \"a\"; gene_name \"hsp 70,b\";",
  "2|x|exon|1|50|.|+|.|gene_id \"g2\"; transcript_id \"c\"; havana_gene \"no\";",
  "1|x|exon|1000|1200|.|-|.|transcript_id \"b\"; gene_id \"g1\";",
  "2|x|CDS|900|100000|.|+|0|gene_id \"g2\"; transcript_id \"c\";"
)
bed <- tabbed("track name=\"a b\"", "1|999|5000|hsp 70,b|0|+", "2|0|100000|g2|0|-")

test_that("GFF3, GTF, BED and tables give the same genes, however they were saved", {
  table <- c("Genes of the study", "name;chr;start;end", "hsp 70,b;1;1.000;5.000", "g2;2;1;1e+05")
  for (lines in list(gff3, gtf, bed, table)) {
    expect_identical(genes_in(lines)[1:4], expected)
    expect_identical(genes_in(lines, end = "\r\n", encoding = "UTF-16")[1:4], expected)
  }
  expect_identical(genes_in(gff3)$id, c("g1", "g2"))
  expect_identical(genes_in(gsub("\t", " ", gtf))[1:4], expected)
  expect_identical(genes_in(c("chrom\tstart\tend\tname", bed[-1]), ".bed"), expected)
  expect_identical(genes_in(c("#chrom\tchromStart\tchromEnd\tname", bed[-1])), expected)
  expect_identical(genes_in("3 10 20", ".bed")$name, "3:11-20")
  packed <- write_text(gff3, withr::local_tempfile(fileext = ".gff3.gz"))
  expect_identical(read_genes(packed)[1:4], expected)
  written <- withr::local_tempfile()
  write.table(expected, written, sep = "\t")
  expect_identical(read_genes(written), expected)
  expect_identical(as_genes(transform(expected, chrom = 1:2, name = factor(name))), expected)
})

test_that("genes without a line of their own are put together from their parts", {
  parts <- tabbed(
    "1|x|mRNA|100|900|.|+|.|ID=t1;Parent=a;Name=a-RA",
    "1|x|mRNA|50|700|.|+|.|ID=t2;Parent=a",
    "1|x|exon|50|70|.|+|.|Parent=t2,t1",
    "1|x|CDS|2000|2100|.|+|0|ID=b",
    "1|x|CDS|2500|2600|.|+|0|ID=b",
    "1|x|gene|3000|3100|.|+|.|.",
    "1|x|gene|4000|4100|.|+|.|."
  )
  genes <- genes_in(parts)
  expect_identical(genes$name, c("a", "b", "1:3000-3100", "1:4000-4100"))
  expect_identical(c(genes$start[1:2], genes$end[1:2]), c(50, 2000, 900, 2600))
  copies <- tabbed(
    "1|x|exon|1|10|.|+|.|gene_id \"u6\"; transcript_id \"a\";",
    "1|x|exon|2000000|2000010|.|+|.|gene_id \"u6\"; transcript_id \"a\";",
    "1|x|exon|9000000|9000010|.|+|.|gene_id \"u6\"; transcript_id \"a_dup\";",
    "2|x|exon|5|10|.|+|.|gene_id \"u6\"; transcript_id \"a\";"
  )
  expect_match(messages_of(genes <- read_genes(text_file(copies))), "Several genes are called")
  expect_identical(genes$name, c("u6", "u6_1", "u6_2"))
  expect_identical(genes$end, c(2000010, 9000010, 10))
})

test_that("faults in a file of genes are refused with their line", {
  expect_refusal(genes_in(sub("4000", "4k", gtf)), "line 1.*start is \"4k\"")
  expect_refusal(genes_in(sub("\t50\t", "\t0\t", gtf)), "line 2.*ends at 0, before its start")
  expect_refusal(genes_in(c(gtf, "2\tx\texon\t5")), "line 5.*cut short")
  expect_refusal(genes_in(c(gtf, tabbed("2|x|exon|5|9|.|+|.|gene_id \"g"))), "line 5.*which gene")
  expect_refusal(genes_in(c(bed, "2\t5")), "line 4.*end is \"\"")
  expect_refusal(genes_in(gff3[1:2]), "no genes.*\"chromosome\"")
  expect_refusal(genes_in(c("a,b,c", "x,y,z")), "not a line of GFF3, GTF or BED")
  expect_refusal(genes_in(c("chrom,start,end", "1,0,5")), "line 2.*count from 1")
  expect_refusal(as_genes(expected[-2]), "no column \"start\"")
  expect_refusal(as_genes(transform(expected, end = c(5000, NA))), "row 2.*not a position")
  expect_refusal(as_genes(1:3), "`genes` must be")
})

test_that("a real GTF of exons gives each gene its whole span", {
  file <- shared_file("formats", "genes", "2R_exons.gtf")
  exons <- read.delim(file, header = FALSE, quote = "")
  id <- sub("^gene_id \"([^\"]+).*", "\\1", exons$V9)
  genes <- read_genes(file)
  expect_identical(genes$name, unique(id))
  expect_equal(genes$start, as.vector(tapply(exons$V4, id, min)[genes$name]))
  expect_equal(genes$end, as.vector(tapply(exons$V5, id, max)[genes$name]))
})

spans_in <- function(...) with(genes_in(tabbed(...)), paste(name, chrom, start, end))

test_that("Parent leads to the gene through features of any type, and no further", {
  expect_identical(
    spans_in(
      "1|x|operon|1|9000|.|+|.|ID=op",
      "1|x|exon|300|400|.|+|.|Parent=v",
      "1|x|V_gene_segment|300|500|.|+|.|ID=v;Parent=a",
      "1|x|gene|300|500|.|+|.|ID=a;Parent=op",
      "1|x|gene|600|700|.|+|.|ID=b;Parent=op",
      "1|x|pseudogene|600|690|.|+|.|ID=b.1;Parent=b",
      "1|x|CDS|800|850|.|+|0|ID=c;Parent=op",
      "1|x|CDS|860|890|.|+|0|ID=d;Parent=op",
      "1|x|miRNA_primary_transcript|1000|1080|.|+|.|ID=mir",
      "1|x|miRNA|1010|1031|.|+|.|ID=mature;Derives_from=mir",
      "1|x|match|2000|2100|.|+|.|ID=hit",
      "1|x|C_gene_segment|3000|3500|.|+|.|ID=gene:e;Name=IGHM",
      "1|x|exon|3000|3100|.|+|.|Parent=gene:e"
    ),
    paste(
      c("a", "b", "c", "d", "mir", "IGHM"),
      c("1 300 500", "1 600 700", "1 800 850", "1 860 890", "1 1000 1080", "1 3000 3500")
    )
  )
})

test_that("IDs may recur on each scaffold, whose name is decoded", {
  expect_identical(
    spans_in(
      "s%3B1|x|gene|10|90|.|+|.|ID=a",
      "s%3B1|x|mRNA|10|90|.|+|.|ID=t1;Parent=a",
      "s%3D2|x|gene|20|80|.|+|.|ID=b",
      "s%3D2|x|mRNA|20|80|.|+|.|ID=t1;Parent=b",
      "s%3D2|x|exon|20|80|.|+|.|Parent=t1"
    ),
    c("a s;1 10 90", "b s=2 20 80")
  )
})

test_that("gene lines with one ID are one gene, unless they are paralogues", {
  two <- function(second, ...) spans_in("1|x|gene|100|200|.|+|.|ID=a;locus_tag=1", second, ...)
  near <- "1|x|gene|500|600|.|+|.|ID=a;locus_tag=1"
  apart <- c("a 1 100 200", "a_1 1 500 600")
  expect_identical(two(near), "a 1 100 600")
  expect_identical(two(sub("tag=1", "tag=2", near)), apart)
  expect_identical(two(near, "1|x|gene|300|400|.|-|.|ID=b"), c(apart, "b 1 300 400"))
  expect_identical(two(gsub("00", "000001", near))[2], "a_1 1 5000001 6000001")
})

test_that("parts whose IDs do not match their gene's line do not repeat the gene", {
  ids <- "transcript_id \"file_1_file_1_g1.t1\"; gene_id \"file_1_file_1_g1\";"
  braker <- c(
    "1|x|gene|100|900|.|+|.|g1",
    "1|x|transcript|100|900|.|+|.|g1.t1",
    paste0("1|x|CDS|", c("100|200", "800|897"), "|.|+|0|", ids),
    "1|x|CDS|300|400|.|-|0|gene_id \"opposite\";"
  )
  expect_identical(spans_in(braker), c("g1 1 100 900", "opposite 1 300 400"))
  expect_setequal(spans_in(rev(braker)), spans_in(braker))
  expect_identical(spans_in(braker[2:4]), "file_1_file_1_g1 1 100 900")
  genbank <- c("1|x|gene|10|90|.|+|.|gene=thrL", "1|x|CDS|10|87|.|+|0|product=leader")
  expect_identical(spans_in(genbank), "thrL 1 10 90")
  nested <- c("gene|1|900|.|+|.|ID=a", "mRNA|1|900|.|+|.|Parent=a", "tRNA|50|99|.|+|.|ID=b")
  expect_identical(spans_in(paste0("1|x|", nested)), c("a 1 1 900", "b 1 50 99"))
})

test_that("the dialects of GFF2 group exons into genes", {
  exons <- paste0("1|x|exon|", c("10|20", "40|50", "70|90"), "|.|+|.|")
  for (group in c("name \"%s\"; transcriptId 1", "Transcript \"%s\"", "Sequence %s ; x 1", "%s")) {
    lines <- paste0(exons, sprintf(group, c("a", "a", "b")))
    expect_identical(spans_in(lines), c("a 1 10 50", "b 1 70 90"))
  }
})
