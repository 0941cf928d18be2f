//! The operations that every instruction set provides.

use std::ops::{Add, Div, Mul, Sub};

/// Doubles in a vector.
pub const LANES: usize = 8;
/// Singles in a vector.
pub const WINDOW: usize = 16;
/// A vector of doubles, in memory.
pub type Lanes = [f64; LANES];
/// A vector of singles, in memory.
pub type Window = [f32; WINDOW];

/// Eight doubles, operated on lane by lane.
pub trait Doubles:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    fn splat(value: f64) -> Self;
    fn load(values: &Lanes) -> Self;
    fn to_array(self) -> Lanes;
    /// `self * factor + term`.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    /// `other` where `self` is NaN. Instruction sets disagree where `other` is.
    fn min(self, other: Self) -> Self;
    /// With NaN, as [`Doubles::min`].
    fn max(self, other: Self) -> Self;
    /// `then` where `self < bound`, else `otherwise`.
    fn if_less(self, bound: Self, then: Self, otherwise: Self) -> Self;
    /// The bits `self & keep | set`.
    fn mask_bits(self, keep: u64, set: u64) -> Self;
    /// The bits shifted left by the width of the mantissa.
    fn bits_to_exponent(self) -> Self;
    /// The bits shifted right by the width of the mantissa.
    fn exponent_to_bits(self) -> Self;
}

/// Sixteen singles, operated on lane by lane.
pub trait Singles:
    Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> + Div<Output = Self>
{
    fn splat(value: f32) -> Self;
    fn load(values: &Window) -> Self;
    fn to_array(self) -> Window;
    /// `self * factor + term`.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    /// With NaN, as [`Doubles::min`].
    fn max(self, other: Self) -> Self;
    /// The bits shifted left by the width of the mantissa.
    fn bits_to_exponent(self) -> Self;
    /// The bits shifted right by the width of the mantissa.
    fn exponent_to_bits(self) -> Self;
    /// The bits `self & keep | set`.
    fn mask_bits(self, keep: u32, set: u32) -> Self;
    /// The lanes in the opposite order.
    fn reversed(self) -> Self;
    fn largest(self) -> f32;
    fn sum(self) -> f32;
}

/// An instruction set's vector types.
pub trait Isa {
    type D: Doubles;
    type S: Singles;
}

/// Implements arithmetic operators on a vector type, each from an expression in `a` and `b`.
macro_rules! operators {
    ($type:ty, |$a:ident, $b:ident| { $($trait:ident $method:ident => $body:expr;)* }) => {$(
        impl std::ops::$trait for $type {
            type Output = Self;
            #[inline(always)]
            fn $method(self, $b: Self) -> Self {
                let $a = self;
                $body
            }
        }
    )*};
}
pub(super) use operators;
