//! The arithmetic that every model shares. It knows nothing of genetics or of R.

pub mod lanes;
pub mod linalg;
pub mod memory;
pub mod monitor;
pub mod normal;
pub mod random;
pub mod scalar;
pub mod simd;
pub mod stored;
