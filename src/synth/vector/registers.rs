//! A vector as the registers of one instruction set: 64-bit words, AVX2 or AVX-512.

#![expect(unsafe_code, reason = "vector intrinsics are unsafe to call, and registers are read as words")]

use std::mem::transmute_copy;
use std::ops::{BitAnd, BitOr, BitXor};

use super::lanes::{LANES, Lanes, Words};

/// Bits, of which every pattern is valid. All methods must be inlined.
pub(super) trait Register: Copy {
    fn and(self, other: Self) -> Self;
    fn or(self, other: Self) -> Self;
    fn xor(self, other: Self) -> Self;
    fn is_zero(self) -> bool;
    /// See [`Lanes::outlined`].
    fn outlined<T>(run: impl FnOnce() -> T) -> T;
}

#[derive(Debug, Clone, Copy)]
#[repr(C, align(64))]
pub(super) struct Vector<R, const N: usize>([R; N]);

/// For any processor. The compiler packs the words into the vector registers that all of a target's
/// processors have, such as NEON on aarch64.
pub(super) type Portable = Vector<u64, { LANES / 64 }>;

macro_rules! bit_operators {
    ($($trait:ident $method:ident $operation:ident;)*) => {$(
        impl<R: Register, const N: usize> $trait for Vector<R, N> {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for place in 0..N {
                    self.0[place] = self.0[place].$operation(other.0[place]);
                }
                self
            }
        }
    )*};
}

bit_operators! { BitAnd bitand and; BitOr bitor or; BitXor bitxor xor; }

impl<R: Register, const N: usize> Lanes for Vector<R, N> {
    #[inline(always)]
    fn from_words(words: Words) -> Self {
        const { assert!(size_of::<Self>() == size_of::<Words>()) };
        // SAFETY: both types have the same size, and any bits are valid in either.
        unsafe { transmute_copy(&words) }
    }

    #[inline(always)]
    fn words(self) -> Words {
        const { assert!(size_of::<Self>() == size_of::<Words>()) };
        // SAFETY: both types have the same size, and any bits are valid in either.
        unsafe { transmute_copy(&self) }
    }

    #[inline(always)]
    fn is_empty(self) -> bool {
        let mut all = self.0[0];
        for place in 1..N {
            all = all.or(self.0[place]);
        }
        all.is_zero()
    }

    #[inline(always)]
    fn outlined<T>(run: impl FnOnce() -> T) -> T {
        R::outlined(run)
    }
}

impl Register for u64 {
    #[inline(always)]
    fn and(self, other: Self) -> Self {
        self & other
    }

    #[inline(always)]
    fn or(self, other: Self) -> Self {
        self | other
    }

    #[inline(always)]
    fn xor(self, other: Self) -> Self {
        self ^ other
    }

    #[inline(always)]
    fn is_zero(self) -> bool {
        self == 0
    }

    #[inline(never)]
    fn outlined<T>(run: impl FnOnce() -> T) -> T {
        run()
    }
}

/// Only [`dispatch`](super::dispatch::dispatch) may name these types, as only it checks for the instruction sets.
#[cfg(target_arch = "x86_64")]
pub(super) mod x86 {
    use std::arch::x86_64::{
        __m256i, __m512i, _mm256_and_si256, _mm256_or_si256, _mm256_testz_si256, _mm256_xor_si256, _mm512_and_si512,
        _mm512_or_si512, _mm512_test_epi64_mask, _mm512_xor_si512,
    };

    use super::{LANES, Register, Vector};

    pub type Avx2 = Vector<__m256i, { LANES / 256 }>;
    /// The compiler fuses its operations, three operands at a time, into `vpternlog`.
    pub type Avx512 = Vector<__m512i, { LANES / 512 }>;

    macro_rules! register {
        ($register:ty, $feature:literal, $($method:ident $intrinsic:ident,)* |$bits:ident| $is_zero:expr) => {
            impl Register for $register {
                $(#[inline(always)]
                fn $method(self, other: Self) -> Self {
                    // SAFETY: the processor has the instruction set; see the module.
                    unsafe { $intrinsic(self, other) }
                })*

                #[inline(always)]
                fn is_zero(self) -> bool {
                    let $bits = self;
                    // SAFETY: the processor has the instruction set; see the module.
                    unsafe { $is_zero }
                }

                #[inline(always)]
                fn outlined<T>(run: impl FnOnce() -> T) -> T {
                    #[inline(never)]
                    #[target_feature(enable = $feature)]
                    fn with_feature<T>(run: impl FnOnce() -> T) -> T {
                        run()
                    }
                    // SAFETY: the processor has the instruction set; see the module.
                    unsafe { with_feature(run) }
                }
            }
        };
    }

    register!(__m256i, "avx2", and _mm256_and_si256, or _mm256_or_si256, xor _mm256_xor_si256,
        |bits| _mm256_testz_si256(bits, bits) == 1);
    register!(__m512i, "avx512f", and _mm512_and_si512, or _mm512_or_si512, xor _mm512_xor_si512,
        |bits| _mm512_test_epi64_mask(bits, bits) == 0);
}
