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

/// A bit for each place at which both `rows` are above their `bounds`.
#[inline(always)]
pub(super) fn both_above(rows: [&[i32; 32]; 2], bounds: [i32; 2]) -> u32 {
    // The compiler makes three times as many instructions of the plain loop.
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has SSE2, and the loads stay within the rows.
    unsafe {
        use std::arch::x86_64::*;

        let above = |row: usize, place: usize| {
            _mm_cmpgt_epi32(_mm_loadu_si128(rows[row].as_ptr().add(place).cast()), _mm_set1_epi32(bounds[row]))
        };
        let four = |place| _mm_and_si128(above(0, place), above(1, place));
        let eight = |place| _mm_packs_epi32(four(place), four(place + 4));
        let sixteen = |place| _mm_movemask_epi8(_mm_packs_epi16(eight(place), eight(place + 8))) as u32;
        sixteen(0) | sixteen(16) << 16
    }
    #[cfg(not(target_arch = "x86_64"))]
    (0..32).fold(0, |bits, at| bits | u32::from((rows[0][at] > bounds[0]) & (rows[1][at] > bounds[1])) << at)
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
