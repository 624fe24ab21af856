//! What the tuned stepper asks of the processor beyond portable Rust. None of it changes a result.

/// Work that is compiled twice: for any processor, and for x86-64 ones from about 2013 on.
pub(super) trait Kernel {
    type Output;

    /// Must be `#[inline(always)]`, or it gets no new instructions. `COPY` tells the two copies apart.
    fn work<const COPY: u8>(self) -> Self::Output;
}

/// Runs the quickest copy of `kernel` that this processor can.
#[inline]
pub(super) fn dispatch<K: Kernel>(kernel: K) -> K::Output {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::is_x86_feature_detected as has;

        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn with_avx2<K: Kernel>(kernel: K) -> K::Output {
            kernel.work::<1>()
        }

        if has!("avx2") && has!("bmi1") && has!("bmi2") && has!("lzcnt") && has!("popcnt") {
            // SAFETY: the processor has every feature that the function is compiled for.
            return unsafe { with_avx2(kernel) };
        }
    }
    kernel.work::<0>()
}

/// Indexes a column without a bounds check, which would be a fifth of all instructions.
///
/// Every index in this model is drawn by `Turns`, which stays below n, or is an owner on the grid. Owners are such
/// indices, or n for the object. A column that is indexed by an owner that may be the object has n + 1 entries.
/// Where particles can be removed, the owner of an empty node may be any number, and is capped before it is used.
pub(super) trait Column<T> {
    fn at(&self, index: usize) -> &T;
    fn at_mut(&mut self, index: usize) -> &mut T;
}

impl<T> Column<T> for [T] {
    #[inline(always)]
    fn at(&self, index: usize) -> &T {
        debug_assert!(index < self.len());
        // SAFETY: see the trait.
        unsafe { self.get_unchecked(index) }
    }

    #[inline(always)]
    fn at_mut(&mut self, index: usize) -> &mut T {
        debug_assert!(index < self.len());
        // SAFETY: see the trait.
        unsafe { self.get_unchecked_mut(index) }
    }
}
