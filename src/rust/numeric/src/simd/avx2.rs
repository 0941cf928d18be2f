//! AVX2 with FMA: each vector is a pair of 256-bit registers.
//!
//! SAFETY, for every block here: only `vectorise!` names [`Avx2`], and it does so after the
//! features were detected. The transmutes are between plain numbers of equal size.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::{operators, Doubles, Isa, Lanes, Singles, Window};

pub struct Avx2;

impl Isa for Avx2 {
    type D = D;
    type S = S;
}

#[derive(Clone, Copy)]
pub struct D([__m256d; 2]);

#[derive(Clone, Copy)]
pub struct S(pub(super) [__m256; 2]);

/// Evaluates an expression for both halves `h`.
macro_rules! halves {
    (|$h:ident| $body:expr) => {
        Self(unsafe {
            [
                {
                    let $h = 0;
                    $body
                },
                {
                    let $h = 1;
                    $body
                },
            ]
        })
    };
}

/// Combines all lanes by halves, given the operation's 256-bit and 128-bit forms.
macro_rules! fold {
    ($vector:expr, $wide:ident, $narrow:ident) => {
        unsafe {
            let eight = $wide($vector.0[0], $vector.0[1]);
            let four = $narrow(_mm256_castps256_ps128(eight), _mm256_extractf128_ps::<1>(eight));
            let two = $narrow(four, _mm_movehl_ps(four, four));
            _mm_cvtss_f32($narrow(two, _mm_movehdup_ps(two)))
        }
    };
}

operators!(D, |a, b| {
    Add add => halves!(|h| _mm256_add_pd(a.0[h], b.0[h]));
    Sub sub => halves!(|h| _mm256_sub_pd(a.0[h], b.0[h]));
    Mul mul => halves!(|h| _mm256_mul_pd(a.0[h], b.0[h]));
    Div div => halves!(|h| _mm256_div_pd(a.0[h], b.0[h]));
});

operators!(S, |a, b| {
    Add add => halves!(|h| _mm256_add_ps(a.0[h], b.0[h]));
    Sub sub => halves!(|h| _mm256_sub_ps(a.0[h], b.0[h]));
    Mul mul => halves!(|h| _mm256_mul_ps(a.0[h], b.0[h]));
    Div div => halves!(|h| _mm256_div_ps(a.0[h], b.0[h]));
});

impl Doubles for D {
    #[inline(always)]
    fn splat(value: f64) -> Self {
        halves!(|_h| _mm256_set1_pd(value))
    }
    #[inline(always)]
    fn load(values: &Lanes) -> Self {
        Self(unsafe { transmute::<Lanes, [__m256d; 2]>(*values) })
    }
    #[inline(always)]
    fn to_array(self) -> Lanes {
        unsafe { transmute::<[__m256d; 2], Lanes>(self.0) }
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        halves!(|h| _mm256_fmadd_pd(self.0[h], factor.0[h], term.0[h]))
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        halves!(|h| _mm256_min_pd(self.0[h], other.0[h]))
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        halves!(|h| _mm256_max_pd(self.0[h], other.0[h]))
    }
    #[inline(always)]
    fn if_less(self, bound: Self, then: Self, otherwise: Self) -> Self {
        halves!(|h| {
            let less = _mm256_cmp_pd::<_CMP_LT_OQ>(self.0[h], bound.0[h]);
            _mm256_blendv_pd(otherwise.0[h], then.0[h], less)
        })
    }
    #[inline(always)]
    fn mask_bits(self, keep: u64, set: u64) -> Self {
        let (keep, set) = (Self::splat(f64::from_bits(keep)), Self::splat(f64::from_bits(set)));
        halves!(|h| _mm256_or_pd(_mm256_and_pd(self.0[h], keep.0[h]), set.0[h]))
    }
    #[inline(always)]
    fn bits_to_exponent(self) -> Self {
        halves!(|h| _mm256_castsi256_pd(_mm256_slli_epi64::<52>(_mm256_castpd_si256(self.0[h]))))
    }
    #[inline(always)]
    fn exponent_to_bits(self) -> Self {
        halves!(|h| _mm256_castsi256_pd(_mm256_srli_epi64::<52>(_mm256_castpd_si256(self.0[h]))))
    }
}

impl Singles for S {
    #[inline(always)]
    fn splat(value: f32) -> Self {
        halves!(|_h| _mm256_set1_ps(value))
    }
    #[inline(always)]
    fn load(values: &Window) -> Self {
        Self(unsafe { transmute::<Window, [__m256; 2]>(*values) })
    }
    #[inline(always)]
    fn to_array(self) -> Window {
        unsafe { transmute::<[__m256; 2], Window>(self.0) }
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        halves!(|h| _mm256_fmadd_ps(self.0[h], factor.0[h], term.0[h]))
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        halves!(|h| _mm256_max_ps(self.0[h], other.0[h]))
    }
    #[inline(always)]
    fn bits_to_exponent(self) -> Self {
        halves!(|h| _mm256_castsi256_ps(_mm256_slli_epi32::<23>(_mm256_castps_si256(self.0[h]))))
    }
    #[inline(always)]
    fn exponent_to_bits(self) -> Self {
        halves!(|h| _mm256_castsi256_ps(_mm256_srli_epi32::<23>(_mm256_castps_si256(self.0[h]))))
    }
    #[inline(always)]
    fn mask_bits(self, keep: u32, set: u32) -> Self {
        let (keep, set) = (Self::splat(f32::from_bits(keep)), Self::splat(f32::from_bits(set)));
        halves!(|h| _mm256_or_ps(_mm256_and_ps(self.0[h], keep.0[h]), set.0[h]))
    }
    #[inline(always)]
    fn reversed(self) -> Self {
        S(unsafe {
            let backwards = _mm256_set_epi32(0, 1, 2, 3, 4, 5, 6, 7);
            [
                _mm256_permutevar8x32_ps(self.0[1], backwards),
                _mm256_permutevar8x32_ps(self.0[0], backwards),
            ]
        })
    }
    #[inline(always)]
    fn largest(self) -> f32 {
        fold!(self, _mm256_max_ps, _mm_max_ps)
    }
    #[inline(always)]
    fn sum(self) -> f32 {
        fold!(self, _mm256_add_ps, _mm_add_ps)
    }
}
