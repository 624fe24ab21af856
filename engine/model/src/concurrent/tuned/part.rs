//! The particles that one thread may change. They need not be consecutive, so a slice cannot hold them.

use std::marker::PhantomData;

use super::bodies::Body;
use crate::shared::columns::prefetch;

/// Exclusive access to the bodies and states of some particles.
pub(super) struct Part<'a, S> {
    bodies: *mut Body,
    states: *mut S,
    n: usize,
    /// The number of the part that each particle is in. Empty if there is only one.
    numbers: &'a [u8],
    number: u8,
    borrow: PhantomData<&'a mut [S]>,
}

// SAFETY: it stands for unique references to bodies and states.
unsafe impl<S: Send> Send for Part<'_, S> {}

impl<'a, S> Part<'a, S> {
    #[inline(always)]
    pub(super) fn whole(bodies: &'a mut [Body], states: &'a mut [S]) -> Self {
        let n = bodies.len().min(states.len());
        Self {
            bodies: bodies.as_mut_ptr(),
            states: states.as_mut_ptr(),
            n,
            numbers: &[],
            number: 0,
            borrow: PhantomData,
        }
    }

    /// Parts 0, 1 and so on, where `numbers` says which each particle is in.
    pub(super) fn split(bodies: &'a mut [Body], states: &'a mut [S], numbers: &'a [u8]) -> impl Iterator<Item = Self> {
        let whole = Self::whole(bodies, states);
        assert_eq!(numbers.len(), whole.n);
        (0..=u8::MAX).map(move |number| Self { numbers, number, ..whole })
    }

    #[inline(always)]
    pub(super) fn has(&self, particle: u32) -> bool {
        self.numbers.get(particle as usize).is_none_or(|&number| number == self.number)
    }

    /// The body and the state of `particle`, if it is in this part.
    #[inline(always)]
    pub(super) fn get(&mut self, particle: u32) -> Option<(&mut Body, &mut S)> {
        let index = particle as usize;
        // SAFETY: the index lies within both slices, which are borrowed for as long as the part lives. Any other part
        // of them has the same `numbers` and another `number`, so it does not have this particle.
        (index < self.n && self.has(particle))
            .then(|| unsafe { (&mut *self.bodies.add(index), &mut *self.states.add(index)) })
    }

    /// Starts to fetch all that is kept of `particle`. In a large system that is much of the cost of a step.
    #[inline(always)]
    pub(super) fn foresee(&self, particle: u32) {
        self.foresee_body(particle);
        prefetch(self.states.wrapping_add(particle as usize));
    }

    #[inline(always)]
    pub(super) fn foresee_body(&self, particle: u32) {
        prefetch(self.bodies.wrapping_add(particle as usize));
    }
}
