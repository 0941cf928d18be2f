//! Streaming readers that turn genotype files into allele counts.
