//! Plain arrays, which the compiler turns into the target's baseline vectors where it can.

use std::array::from_fn;

use super::{operators, Doubles, Isa, Lanes, Singles, Window};

pub struct Portable;

impl Isa for Portable {
    type D = D;
    type S = S;
}

#[derive(Clone, Copy)]
pub struct D(Lanes);

#[derive(Clone, Copy)]
pub struct S(Window);

/// Elsewhere a fused multiply-add may be a slow library call.
const FUSED: bool = cfg!(target_arch = "aarch64");

operators!(D, |a, b| {
    Add add => D(from_fn(|k| a.0[k] + b.0[k]));
    Sub sub => D(from_fn(|k| a.0[k] - b.0[k]));
    Mul mul => D(from_fn(|k| a.0[k] * b.0[k]));
    Div div => D(from_fn(|k| a.0[k] / b.0[k]));
});

operators!(S, |a, b| {
    Add add => S(from_fn(|k| a.0[k] + b.0[k]));
    Sub sub => S(from_fn(|k| a.0[k] - b.0[k]));
    Mul mul => S(from_fn(|k| a.0[k] * b.0[k]));
    Div div => S(from_fn(|k| a.0[k] / b.0[k]));
});

impl Doubles for D {
    #[inline(always)]
    fn splat(value: f64) -> Self {
        D(from_fn(|_| value))
    }
    #[inline(always)]
    fn load(values: &Lanes) -> Self {
        D(*values)
    }
    #[inline(always)]
    fn to_array(self) -> Lanes {
        self.0
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        match FUSED {
            true => D(from_fn(|k| self.0[k].mul_add(factor.0[k], term.0[k]))),
            false => self * factor + term,
        }
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        self.if_less(other, self, other)
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        other.if_less(self, self, other)
    }
    #[inline(always)]
    fn if_less(self, bound: Self, then: Self, otherwise: Self) -> Self {
        D(from_fn(|k| if self.0[k] < bound.0[k] { then.0[k] } else { otherwise.0[k] }))
    }
    #[inline(always)]
    fn mask_bits(self, keep: u64, set: u64) -> Self {
        D(from_fn(|k| f64::from_bits(self.0[k].to_bits() & keep | set)))
    }
    #[inline(always)]
    fn bits_to_exponent(self) -> Self {
        D(from_fn(|k| f64::from_bits(self.0[k].to_bits() << 52)))
    }
    #[inline(always)]
    fn exponent_to_bits(self) -> Self {
        D(from_fn(|k| f64::from_bits(self.0[k].to_bits() >> 52)))
    }
}

impl S {
    /// Combines the lanes by halves, in the order that the wide instructions use.
    #[inline(always)]
    fn fold(mut self, combine: impl Fn(f32, f32) -> f32) -> f32 {
        for half in [8, 4, 2, 1] {
            for k in 0..half {
                self.0[k] = combine(self.0[k], self.0[k + half]);
            }
        }
        self.0[0]
    }
}

impl Singles for S {
    #[inline(always)]
    fn splat(value: f32) -> Self {
        S(from_fn(|_| value))
    }
    #[inline(always)]
    fn load(values: &Window) -> Self {
        S(*values)
    }
    #[inline(always)]
    fn to_array(self) -> Window {
        self.0
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        match FUSED {
            true => S(from_fn(|k| self.0[k].mul_add(factor.0[k], term.0[k]))),
            false => self * factor + term,
        }
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        S(from_fn(|k| if self.0[k] > other.0[k] { self.0[k] } else { other.0[k] }))
    }
    #[inline(always)]
    fn bits_to_exponent(self) -> Self {
        S(from_fn(|k| f32::from_bits(self.0[k].to_bits() << 23)))
    }
    #[inline(always)]
    fn exponent_to_bits(self) -> Self {
        S(from_fn(|k| f32::from_bits(self.0[k].to_bits() >> 23)))
    }
    #[inline(always)]
    fn mask_bits(self, keep: u32, set: u32) -> Self {
        S(from_fn(|k| f32::from_bits(self.0[k].to_bits() & keep | set)))
    }
    #[inline(always)]
    fn reversed(mut self) -> Self {
        self.0.reverse();
        self
    }
    #[inline(always)]
    fn largest(self) -> f32 {
        self.fold(|a, b| if a > b { a } else { b })
    }
    #[inline(always)]
    fn sum(self) -> f32 {
        self.fold(|a, b| a + b)
    }
}
