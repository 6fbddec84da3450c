//! Choosing the instruction set at run time.

use super::lanes::{Lanes, Portable};

/// Work that can be done with any kind of vector.
pub(crate) trait Vectorised {
    type Output;

    /// Must be inlined, with all that it calls on vectors, or the instruction set does not reach it.
    fn run<V: Lanes>(self) -> Self::Output;
}

/// Runs it with the best vectors that the processor has, or the portable ones.
pub(crate) fn dispatch<T: Vectorised>(work: T, portable: bool) -> T::Output {
    #[cfg(target_arch = "x86_64")]
    if !portable && is_x86_feature_detected!("avx2") {
        #[expect(unsafe_code, reason = "the instruction set is chosen at run time")]
        // SAFETY: the processor has just been found to have AVX2.
        return unsafe { run_with_avx2(work) };
    }
    let _ = portable;
    work.run::<Portable>()
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
fn run_with_avx2<T: Vectorised>(work: T) -> T::Output {
    work.run::<super::lanes::Avx2>()
}
