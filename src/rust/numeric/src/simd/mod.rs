//! Vectors of eight doubles and sixteen singles, on the instruction set found at run time.
//!
//! A kernel is written once, generic over [`Isa`], and [`vectorise!`] compiles it for each
//! instruction set. All that a kernel calls on vectors must be `#[inline(always)]`, and not a
//! closure, or it is compiled without the wide instructions.

// Only `vectorise!` may name these, since it runs them once their features have been detected.
#[cfg(target_arch = "x86_64")]
#[doc(hidden)]
pub mod avx2;
#[cfg(avx512)]
#[clippy::msrv = "1.89"]
#[doc(hidden)]
pub mod avx512;
pub mod math;
#[cfg(target_arch = "aarch64")]
#[doc(hidden)]
pub mod neon;
pub mod portable;
#[cfg(test)]
mod tests;
mod vectors;

use vectors::operators;
pub use vectors::{Doubles, Isa, Lanes, Singles, Window, LANES, WINDOW};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(avx512)]
    Avx512,
    #[cfg(target_arch = "aarch64")]
    Neon,
}

/// An instruction set that this processor is known to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Level(Kind);

impl Level {
    /// All that this processor has, slowest first.
    pub fn available() -> Vec<Self> {
        #[allow(unused_mut)]
        let mut levels = vec![Self(Kind::Portable)];
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
            levels.push(Self(Kind::Avx2));
            #[cfg(avx512)]
            if is_x86_feature_detected!("avx512f") {
                levels.push(Self(Kind::Avx512));
            }
        }
        #[cfg(target_arch = "aarch64")]
        levels.push(Self(Kind::Neon));
        levels
    }

    /// The fastest, unless the environment variable `BAYESCENV_SIMD` names another available one.
    pub fn best() -> Self {
        let levels = Self::available();
        let wanted = std::env::var("BAYESCENV_SIMD").unwrap_or_default();
        let named = levels.iter().find(|level| level.name() == wanted);
        *named.unwrap_or(&levels[levels.len() - 1])
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            Kind::Portable => "portable",
            #[cfg(target_arch = "x86_64")]
            Kind::Avx2 => "avx2",
            #[cfg(avx512)]
            Kind::Avx512 => "avx512",
            #[cfg(target_arch = "aarch64")]
            Kind::Neon => "neon",
        }
    }

    #[inline]
    pub fn is_avx2(self) -> bool {
        #[cfg(target_arch = "x86_64")]
        if self.0 == Kind::Avx2 {
            return true;
        }
        false
    }

    #[cfg(avx512)]
    #[inline]
    pub fn is_avx512(self) -> bool {
        self.0 == Kind::Avx512
    }

    #[cfg(target_arch = "aarch64")]
    #[inline]
    pub fn is_neon(self) -> bool {
        self.0 == Kind::Neon
    }
}

/// Keeps its contents if this crate has the AVX-512 kernels. A `cfg` inside [`vectorise!`] would
/// be judged in the calling crate, which build.rs does not reach.
#[cfg(avx512)]
#[doc(hidden)]
#[macro_export]
macro_rules! with_avx512 {
    ($($code:tt)*) => { $($code)* };
}

#[cfg(not(avx512))]
#[doc(hidden)]
#[macro_export]
macro_rules! with_avx512 {
    ($($code:tt)*) => {};
}

/// Defines `name(level, arguments..)`, which runs `kernel::<I>(arguments..)` on that level.
/// `name<T: Bound>` passes one more type on, as `kernel::<I, T>`.
#[macro_export]
macro_rules! vectorise {
    ($(#[$meta:meta])* $vis:vis fn $name:ident $(<$type:ident: $bound:path>)? = $kernel:ident($($arg:ident: $ty:ty),* $(,)?) -> $out:ty) => {
        $(#[$meta])*
        $vis fn $name $(<$type: $bound>)? (level: $crate::simd::Level, $($arg: $ty),*) -> $out {
            $crate::with_avx512! {
                #[target_feature(enable = "avx2,fma,avx512f")]
                unsafe fn avx512 $(<$type: $bound>)? ($($arg: $ty),*) -> $out {
                    $kernel::<$crate::simd::avx512::Avx512 $(, $type)?>($($arg),*)
                }
                if level.is_avx512() {
                    // SAFETY: a `Level` is only made once its features have been detected.
                    return unsafe { avx512($($arg),*) };
                }
            }
            if level.is_avx2() {
                #[cfg(target_arch = "x86_64")]
                {
                    #[target_feature(enable = "avx2,fma")]
                    unsafe fn avx2 $(<$type: $bound>)? ($($arg: $ty),*) -> $out {
                        $kernel::<$crate::simd::avx2::Avx2 $(, $type)?>($($arg),*)
                    }
                    // SAFETY: as above.
                    return unsafe { avx2($($arg),*) };
                }
            }
            #[cfg(target_arch = "aarch64")]
            if level.is_neon() {
                // dev/check-neon.R finds the kernels by this name.
                #[inline(never)]
                fn neon $(<$type: $bound>)? ($($arg: $ty),*) -> $out {
                    $kernel::<$crate::simd::neon::Neon $(, $type)?>($($arg),*)
                }
                return neon($($arg),*);
            }
            #[inline(never)]
            fn portable $(<$type: $bound>)? ($($arg: $ty),*) -> $out {
                $kernel::<$crate::simd::portable::Portable $(, $type)?>($($arg),*)
            }
            portable($($arg),*)
        }
    };
}
pub use vectorise;
