//! Readers that turn genotype files into allele counts, free of R.
//!
//! [`vcf`], [`bed`] and [`bayescan`] stream their formats straight into a [`table::Table`]. Any
//! other text is split into [`cells`], whose layout the caller works out; [`genotypes`] then counts
//! them. All text comes through [`lines`], the one place that knows compression and line ends.

pub mod bayescan;
pub mod bed;
mod calls;
pub mod cells;
pub mod error;
pub mod genotypes;
pub mod limits;
pub mod lines;
mod source;
pub mod table;
pub mod vcf;
pub mod words;

/// Asked now and then whether a reader should give up.
pub type Stop<'a> = &'a dyn Fn() -> bool;
