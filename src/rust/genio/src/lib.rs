//! Readers that turn genotype files into allele counts, free of R.
//!
//! [`vcf`], [`bed`], [`sync`], [`beagle`] and [`bayescan`] stream their formats straight into a
//! [`table::CountTable`]. Any other text is split into [`cells`], whose layout the caller works out;
//! [`genotypes`] then counts them. Every file comes through [`source`], which knows compression and
//! Unicode, and all text through [`lines`], which knows line ends. [`columns`] writes tables.

pub mod bayescan;
mod bcf;
pub mod beagle;
pub mod bed;
mod calls;
pub mod cells;
pub mod columns;
mod depths;
pub mod error;
mod fields;
pub mod genotypes;
pub mod join;
mod likelihoods;
pub mod limits;
pub mod lines;
mod pools;
mod records;
mod rows;
pub mod source;
pub mod sync;
pub mod table;
pub mod variants;
pub mod vcf;
pub mod words;

/// Asked now and then whether a reader should give up.
pub type Stop<'a> = &'a dyn Fn() -> bool;
