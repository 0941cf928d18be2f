//! The arithmetic that every model shares. It knows nothing of genetics or of R.

pub mod linalg;
pub mod memory;
pub mod monitor;
pub mod random;
pub mod scalar;
pub mod simd;
