//! NEON: each vector is four 128-bit registers.
//!
//! SAFETY, for every block here: every 64-bit ARM processor that runs an operating system
//! has NEON. The transmutes are between plain numbers of equal size.

use std::arch::aarch64::*;
use std::mem::transmute;

use super::{operators, Doubles, Isa, Lanes, Singles, Window};

pub struct Neon;

impl Isa for Neon {
    type D = D;
    type S = S;
}

#[derive(Clone, Copy)]
pub struct D([float64x2_t; 4]);

#[derive(Clone, Copy)]
pub struct S([float32x4_t; 4]);

/// Evaluates an expression for each quarter `q`.
macro_rules! quarters {
    (|$q:ident| $body:expr) => {
        quarters!(|$q| $body, 0 1 2 3)
    };
    (|$q:ident| $body:expr, $($index:literal)*) => {
        Self(unsafe {
            [$({
                let $q = $index;
                $body
            }),*]
        })
    };
}

/// Combines all lanes by halves, as the other instruction sets do, given the operation on four
/// lanes and across two.
macro_rules! fold {
    ($vector:expr, $four:ident, $two:ident) => {
        unsafe {
            let [a, b, c, d] = $vector.0;
            let four = $four($four(a, c), $four(b, d));
            $two(vget_low_f32($four(four, vextq_f32::<2>(four, four))))
        }
    };
}

operators!(D, |a, b| {
    Add add => quarters!(|q| vaddq_f64(a.0[q], b.0[q]));
    Sub sub => quarters!(|q| vsubq_f64(a.0[q], b.0[q]));
    Mul mul => quarters!(|q| vmulq_f64(a.0[q], b.0[q]));
    Div div => quarters!(|q| vdivq_f64(a.0[q], b.0[q]));
});

operators!(S, |a, b| {
    Add add => quarters!(|q| vaddq_f32(a.0[q], b.0[q]));
    Sub sub => quarters!(|q| vsubq_f32(a.0[q], b.0[q]));
    Mul mul => quarters!(|q| vmulq_f32(a.0[q], b.0[q]));
    Div div => quarters!(|q| vdivq_f32(a.0[q], b.0[q]));
});

impl Doubles for D {
    #[inline(always)]
    fn splat(value: f64) -> Self {
        quarters!(|_q| vdupq_n_f64(value))
    }
    #[inline(always)]
    fn load(values: &Lanes) -> Self {
        Self(unsafe { transmute::<Lanes, [float64x2_t; 4]>(*values) })
    }
    #[inline(always)]
    fn to_array(self) -> Lanes {
        unsafe { transmute::<[float64x2_t; 4], Lanes>(self.0) }
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        quarters!(|q| vfmaq_f64(term.0[q], self.0[q], factor.0[q]))
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        quarters!(|q| vminnmq_f64(self.0[q], other.0[q]))
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        quarters!(|q| vmaxnmq_f64(self.0[q], other.0[q]))
    }
    #[inline(always)]
    fn if_less(self, bound: Self, then: Self, otherwise: Self) -> Self {
        quarters!(|q| vbslq_f64(vcltq_f64(self.0[q], bound.0[q]), then.0[q], otherwise.0[q]))
    }
    #[inline(always)]
    fn mask_bits(self, keep: u64, set: u64) -> Self {
        quarters!(|q| {
            let kept = vandq_u64(vreinterpretq_u64_f64(self.0[q]), vdupq_n_u64(keep));
            vreinterpretq_f64_u64(vorrq_u64(kept, vdupq_n_u64(set)))
        })
    }
    #[inline(always)]
    fn bits_to_exponent(self) -> Self {
        quarters!(|q| vreinterpretq_f64_u64(vshlq_n_u64::<52>(vreinterpretq_u64_f64(self.0[q]))))
    }
    #[inline(always)]
    fn exponent_to_bits(self) -> Self {
        quarters!(|q| vreinterpretq_f64_u64(vshrq_n_u64::<52>(vreinterpretq_u64_f64(self.0[q]))))
    }
}

impl Singles for S {
    #[inline(always)]
    fn splat(value: f32) -> Self {
        quarters!(|_q| vdupq_n_f32(value))
    }
    #[inline(always)]
    fn load(values: &Window) -> Self {
        Self(unsafe { transmute::<Window, [float32x4_t; 4]>(*values) })
    }
    #[inline(always)]
    fn to_array(self) -> Window {
        unsafe { transmute::<[float32x4_t; 4], Window>(self.0) }
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        quarters!(|q| vfmaq_f32(term.0[q], self.0[q], factor.0[q]))
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        quarters!(|q| vmaxnmq_f32(self.0[q], other.0[q]))
    }
    #[inline(always)]
    fn bits_to_exponent(self) -> Self {
        quarters!(|q| vreinterpretq_f32_u32(vshlq_n_u32::<23>(vreinterpretq_u32_f32(self.0[q]))))
    }
    #[inline(always)]
    fn exponent_to_bits(self) -> Self {
        quarters!(|q| vreinterpretq_f32_u32(vshrq_n_u32::<23>(vreinterpretq_u32_f32(self.0[q]))))
    }
    #[inline(always)]
    fn mask_bits(self, keep: u32, set: u32) -> Self {
        quarters!(|q| {
            let kept = vandq_u32(vreinterpretq_u32_f32(self.0[q]), vdupq_n_u32(keep));
            vreinterpretq_f32_u32(vorrq_u32(kept, vdupq_n_u32(set)))
        })
    }
    #[inline(always)]
    fn reversed(self) -> Self {
        quarters!(|q| {
            let swapped = vrev64q_f32(self.0[3 - q]);
            vextq_f32::<2>(swapped, swapped)
        })
    }
    #[inline(always)]
    fn largest(self) -> f32 {
        fold!(self, vmaxnmq_f32, vpmaxnms_f32)
    }
    #[inline(always)]
    fn sum(self) -> f32 {
        fold!(self, vaddq_f32, vpadds_f32)
    }
}
