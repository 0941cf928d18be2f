//! Readers that turn genotype files into allele counts, free of R.
//!
//! [`vcf`], [`bed`] and [`bayescan`] stream their formats straight into a [`table::Table`]. Any
//! other text is split into [`cells`], whose layout the caller works out; [`genotypes`] then counts
//! them. Every file comes through [`source`], which knows compression and Unicode, and all text
//! through [`lines`], which knows line ends.

pub mod bayescan;
mod bcf;
pub mod bed;
mod calls;
pub mod cells;
pub mod error;
mod fields;
pub mod genotypes;
pub mod limits;
pub mod lines;
pub mod source;
pub mod table;
pub mod variants;
pub mod vcf;
pub mod words;

/// Asked now and then whether a reader should give up.
pub type Stop<'a> = &'a dyn Fn() -> bool;
