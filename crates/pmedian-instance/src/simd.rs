//! Plain loops, compiled for the widest vector instructions that the processor has.

use pulp::{Arch, Simd, WithSimd};

/// Runs `work`, compiled for the processor's widest vector instructions. The closure, and every function that its loops
/// call, must be marked `#[inline(always)]`.
///
/// The wrapper type is needed because `pulp` calls a plain closure through a function that the compiler may not inline,
/// and the closure then gets no vector instructions.
#[inline(always)]
pub fn vectorised(work: impl FnMut()) {
    struct Work<F>(F);
    impl<F: FnMut()> WithSimd for Work<F> {
        type Output = ();

        #[inline(always)]
        fn with_simd<S: Simd>(mut self, _: S) {
            (self.0)();
        }
    }
    Arch::new().dispatch(Work(work));
}
