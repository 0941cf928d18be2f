# The same limits as in src/rust/genio/src/limits.rs.
most_alleles <- 1000L
most_populations <- 10000L
most_ploidy <- 100L
most_genes <- 1e8
most_counts <- 2e9
