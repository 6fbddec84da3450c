//! Choosing the instruction set at run time. A vector has the same lanes in each, so all give the
//! same results, after the same counted work.

use super::lanes::Lanes;
use super::registers::Portable;
#[cfg(target_arch = "x86_64")]
use super::registers::x86::{Avx2, Avx512};

/// Work that can be done with any kind of vector.
pub(crate) trait Vectorised {
    type Output;

    /// Must be inlined, with all that it calls on vectors, or the instruction set does not reach it.
    fn run<V: Lanes>(self) -> Self::Output;
}

/// From the least to the best.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(not(test), expect(dead_code, reason = "only tests ask for less than the best"))]
pub(crate) enum InstructionSet {
    Portable,
    Avx2,
    Avx512,
}

impl InstructionSet {
    pub const BEST: Self = Self::Avx512;
}

/// One test for each instruction set, which calls `compare` with it and with a number of threads.
#[cfg(test)]
macro_rules! test_each_instruction_set {
    ($compare:ident) => {
        mod $compare {
            use crate::synth::vector::InstructionSet;

            #[test]
            fn portable() {
                super::$compare(InstructionSet::Portable, 2);
            }

            #[test]
            #[cfg_attr(not(host_has_avx2), ignore = "this processor lacks AVX2")]
            fn avx2() {
                #[cfg(target_arch = "x86_64")]
                assert!(is_x86_feature_detected!("avx2"));
                super::$compare(InstructionSet::Avx2, 3);
            }

            #[test]
            #[cfg_attr(not(host_has_avx512), ignore = "this processor lacks AVX-512")]
            fn avx512() {
                #[cfg(target_arch = "x86_64")]
                assert!(is_x86_feature_detected!("avx512f"));
                super::$compare(InstructionSet::Avx512, 3);
            }
        }
    };
}
#[cfg(test)]
pub(crate) use test_each_instruction_set;

/// Runs it with the best vectors that the processor has, up to `best`.
pub(crate) fn dispatch<T: Vectorised>(work: T, best: InstructionSet) -> T::Output {
    match best {
        #[cfg(target_arch = "x86_64")]
        InstructionSet::Avx512 if is_x86_feature_detected!("avx512f") => Avx512::outlined(
            #[inline(always)]
            || work.run::<Avx512>(),
        ),
        #[cfg(target_arch = "x86_64")]
        InstructionSet::Avx512 | InstructionSet::Avx2 if is_x86_feature_detected!("avx2") => Avx2::outlined(
            #[inline(always)]
            || work.run::<Avx2>(),
        ),
        _ => work.run::<Portable>(),
    }
}
