//! Vectors of one bit for each candidate.

use std::ops::{BitAnd, BitOr, BitXor};

pub(crate) const LANES: usize = 256;

pub(crate) type Words = [u64; LANES / 64];

pub(crate) fn set_lane(words: &mut Words, lane: usize) {
    words[lane / 64] |= 1 << (lane % 64);
}

#[inline(always)]
pub(crate) fn has_lane(words: &Words, lane: usize) -> bool {
    words[lane / 64] >> (lane % 64) & 1 == 1
}

/// The lanes that are set, in order.
pub(crate) fn lanes_of(words: Words) -> impl Iterator<Item = usize> {
    let nonzero = |bits: u64| (bits != 0).then_some(bits);
    words.into_iter().enumerate().flat_map(move |(place, word)| {
        std::iter::successors(nonzero(word), move |bits| nonzero(bits & (bits - 1)))
            .map(move |bits| place * 64 + bits.trailing_zeros() as usize)
    })
}

/// All methods must be inlined, or the caller's instruction set does not reach them.
pub(crate) trait Lanes: Copy + BitAnd<Output = Self> + BitOr<Output = Self> + BitXor<Output = Self> {
    fn from_words(words: Words) -> Self;

    fn words(self) -> Words;

    fn is_empty(self) -> bool;

    /// `self & !other`.
    fn without(self, other: Self) -> Self;

    /// Runs an inlined closure as a function of its own, with these vectors' instruction set. Code
    /// that is called from several places is then compiled once.
    fn outlined<T>(run: impl FnOnce() -> T) -> T;

    #[inline(always)]
    fn splat(value: bool) -> Self {
        Self::from_words([if value { u64::MAX } else { 0 }; LANES / 64])
    }

    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self::splat(true)
    }
}

macro_rules! bit_operators {
    ($lanes:ty: $($trait:ident $method:ident |$a:ident, $b:ident| $body:expr;)*) => {$(
        impl $trait for $lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                let ($a, $b) = (self.0, other.0);
                Self($body)
            }
        }
    )*};
}

/// Plain integers, for any processor.
#[derive(Debug, Clone, Copy)]
#[repr(align(32))]
pub(super) struct Portable(Words);

bit_operators! { Portable:
    BitAnd bitand |a, b| [a[0] & b[0], a[1] & b[1], a[2] & b[2], a[3] & b[3]];
    BitOr bitor |a, b| [a[0] | b[0], a[1] | b[1], a[2] | b[2], a[3] | b[3]];
    BitXor bitxor |a, b| [a[0] ^ b[0], a[1] ^ b[1], a[2] ^ b[2], a[3] ^ b[3]];
}

impl Lanes for Portable {
    #[inline(always)]
    fn from_words(words: Words) -> Self {
        Self(words)
    }

    #[inline(always)]
    fn words(self) -> Words {
        self.0
    }

    #[inline(always)]
    fn is_empty(self) -> bool {
        self.0[0] | self.0[1] | self.0[2] | self.0[3] == 0
    }

    #[inline(always)]
    fn without(self, other: Self) -> Self {
        self & other.not()
    }

    #[inline(never)]
    fn outlined<T>(run: impl FnOnce() -> T) -> T {
        run()
    }
}

#[cfg(target_arch = "x86_64")]
pub(super) use avx2::Avx2;

#[cfg(target_arch = "x86_64")]
#[expect(unsafe_code, reason = "vector intrinsics are unsafe to call")]
mod avx2 {
    use std::arch::x86_64::{
        __m256i, _mm256_and_si256, _mm256_andnot_si256, _mm256_or_si256, _mm256_testz_si256, _mm256_xor_si256,
    };
    use std::mem::transmute;

    use super::{BitAnd, BitOr, BitXor, Lanes, Words};

    /// Only `dispatch::run_with_avx2` may use this type, as only its callers check for AVX2.
    #[derive(Debug, Clone, Copy)]
    pub(in crate::vector) struct Avx2(__m256i);

    bit_operators! { Avx2:
        // SAFETY: the processor has AVX2; see the type.
        BitAnd bitand |a, b| unsafe { _mm256_and_si256(a, b) };
        // SAFETY: the processor has AVX2; see the type.
        BitOr bitor |a, b| unsafe { _mm256_or_si256(a, b) };
        // SAFETY: the processor has AVX2; see the type.
        BitXor bitxor |a, b| unsafe { _mm256_xor_si256(a, b) };
    }

    impl Lanes for Avx2 {
        #[inline(always)]
        fn from_words(words: Words) -> Self {
            // SAFETY: both types are 256 bits, any of which are valid.
            Self(unsafe { transmute::<Words, __m256i>(words) })
        }

        #[inline(always)]
        fn words(self) -> Words {
            // SAFETY: both types are 256 bits, any of which are valid.
            unsafe { transmute::<__m256i, Words>(self.0) }
        }

        #[inline(always)]
        fn is_empty(self) -> bool {
            // SAFETY: the processor has AVX2; see the type.
            unsafe { _mm256_testz_si256(self.0, self.0) == 1 }
        }

        #[inline(always)]
        fn without(self, other: Self) -> Self {
            // SAFETY: the processor has AVX2; see the type.
            Self(unsafe { _mm256_andnot_si256(other.0, self.0) })
        }

        #[inline(always)]
        fn outlined<T>(run: impl FnOnce() -> T) -> T {
            #[inline(never)]
            #[target_feature(enable = "avx2")]
            fn with_avx2<T>(run: impl FnOnce() -> T) -> T {
                run()
            }
            // SAFETY: the processor has AVX2; see the type.
            unsafe { with_avx2(run) }
        }
    }
}
