//! AVX-512: each vector is one register. Results equal those of AVX2 to the bit.
//!
//! SAFETY, for every block here: only `vectorise!` names [`Avx512`], and it does so after this
//! feature and AVX2 were detected. The transmutes are between plain numbers of equal size.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::{avx2, operators, Doubles, Isa, Lanes, Singles, Window};

pub struct Avx512;

impl Isa for Avx512 {
    type D = D;
    type S = S;
}

#[derive(Clone, Copy)]
pub struct D(__m512d);

#[derive(Clone, Copy)]
pub struct S(__m512);

operators!(D, |a, b| {
    Add add => D(unsafe { _mm512_add_pd(a.0, b.0) });
    Sub sub => D(unsafe { _mm512_sub_pd(a.0, b.0) });
    Mul mul => D(unsafe { _mm512_mul_pd(a.0, b.0) });
    Div div => D(unsafe { _mm512_div_pd(a.0, b.0) });
});

operators!(S, |a, b| {
    Add add => S(unsafe { _mm512_add_ps(a.0, b.0) });
    Sub sub => S(unsafe { _mm512_sub_ps(a.0, b.0) });
    Mul mul => S(unsafe { _mm512_mul_ps(a.0, b.0) });
    Div div => S(unsafe { _mm512_div_ps(a.0, b.0) });
});

impl Doubles for D {
    #[inline(always)]
    fn splat(value: f64) -> Self {
        D(unsafe { _mm512_set1_pd(value) })
    }
    #[inline(always)]
    fn load(values: &Lanes) -> Self {
        D(unsafe { transmute::<Lanes, __m512d>(*values) })
    }
    #[inline(always)]
    fn to_array(self) -> Lanes {
        unsafe { transmute::<__m512d, Lanes>(self.0) }
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        D(unsafe { _mm512_fmadd_pd(self.0, factor.0, term.0) })
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        D(unsafe { _mm512_min_pd(self.0, other.0) })
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        D(unsafe { _mm512_max_pd(self.0, other.0) })
    }
    #[inline(always)]
    fn if_less(self, bound: Self, then: Self, otherwise: Self) -> Self {
        D(unsafe {
            let less = _mm512_cmp_pd_mask::<_CMP_LT_OQ>(self.0, bound.0);
            _mm512_mask_blend_pd(less, otherwise.0, then.0)
        })
    }
    #[inline(always)]
    fn mask_bits(self, keep: u64, set: u64) -> Self {
        D(unsafe {
            let kept =
                _mm512_and_si512(_mm512_castpd_si512(self.0), _mm512_set1_epi64(keep as i64));
            _mm512_castsi512_pd(_mm512_or_si512(kept, _mm512_set1_epi64(set as i64)))
        })
    }
    #[inline(always)]
    fn bits_to_exponent(self) -> Self {
        D(unsafe { _mm512_castsi512_pd(_mm512_slli_epi64::<52>(_mm512_castpd_si512(self.0))) })
    }
    #[inline(always)]
    fn exponent_to_bits(self) -> Self {
        D(unsafe { _mm512_castsi512_pd(_mm512_srli_epi64::<52>(_mm512_castpd_si512(self.0))) })
    }
}

impl S {
    #[inline(always)]
    fn halves(self) -> avx2::S {
        avx2::S(unsafe { transmute::<__m512, [__m256; 2]>(self.0) })
    }
}

impl Singles for S {
    #[inline(always)]
    fn splat(value: f32) -> Self {
        S(unsafe { _mm512_set1_ps(value) })
    }
    #[inline(always)]
    fn load(values: &Window) -> Self {
        S(unsafe { transmute::<Window, __m512>(*values) })
    }
    #[inline(always)]
    fn to_array(self) -> Window {
        unsafe { transmute::<__m512, Window>(self.0) }
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        S(unsafe { _mm512_fmadd_ps(self.0, factor.0, term.0) })
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        S(unsafe { _mm512_max_ps(self.0, other.0) })
    }
    #[inline(always)]
    fn bits_to_exponent(self) -> Self {
        S(unsafe { _mm512_castsi512_ps(_mm512_slli_epi32::<23>(_mm512_castps_si512(self.0))) })
    }
    #[inline(always)]
    fn exponent_to_bits(self) -> Self {
        S(unsafe { _mm512_castsi512_ps(_mm512_srli_epi32::<23>(_mm512_castps_si512(self.0))) })
    }
    #[inline(always)]
    fn mask_bits(self, keep: u32, set: u32) -> Self {
        S(unsafe {
            let kept =
                _mm512_and_si512(_mm512_castps_si512(self.0), _mm512_set1_epi32(keep as i32));
            _mm512_castsi512_ps(_mm512_or_si512(kept, _mm512_set1_epi32(set as i32)))
        })
    }
    #[inline(always)]
    fn reversed(self) -> Self {
        S(unsafe {
            let backwards = _mm512_set_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
            _mm512_permutexvar_ps(backwards, self.0)
        })
    }
    #[inline(always)]
    fn largest(self) -> f32 {
        self.halves().largest()
    }
    #[inline(always)]
    fn sum(self) -> f32 {
        self.halves().sum()
    }
}
