//! Which particles need not be computed.
//!
//! A particle whose activation was idle stays idle until something that it read changes. If it read only its own
//! memory it is *deaf*, and nothing but a write or a handover wakes it.

use super::processor::Column;

#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
enum Rest {
    Deaf = 0,
    Awake = 1,
    Listening = 2,
}

#[derive(Default)]
pub(super) struct Sleep {
    /// By particle, and one more for the object, which is deaf.
    rests: Vec<Rest>,
    /// Whom the current activation has changed, if an observer wants to know.
    pub(super) changed: Option<Vec<usize>>,
}

impl Sleep {
    /// Makes all of `n` particles awake.
    pub(super) fn wake_all(&mut self, n: usize) {
        self.rests.clear();
        self.rests.resize(n + 1, Rest::Awake);
        self.rests[n] = Rest::Deaf;
    }

    /// Wakes a particle that has been moved or written to.
    #[inline(always)]
    pub(super) fn touch(&mut self, index: usize) {
        *self.rests.at_mut(index) = Rest::Awake;
        if let Some(changed) = &mut self.changed {
            changed.push(index);
        }
    }

    /// Wakes those of `neighbours` that are listening and have their bit in `present`.
    #[inline(always)]
    pub(super) fn rouse(&mut self, neighbours: [u32; 6], present: u8) {
        let rests = &mut self.rests[..];
        for (direction, index) in neighbours.into_iter().enumerate() {
            let rest = rests.at_mut(index as usize);
            let wakes = (*rest == Rest::Listening) & (present >> direction & 1 == 1);
            *rest = std::hint::select_unpredictable(wakes, Rest::Awake, *rest);
        }
    }

    /// Sends the particle `index` to sleep, unless its activation was `busy`.
    #[inline(always)]
    pub(super) fn after(&mut self, index: usize, busy: bool, looked: bool) {
        let asleep = if looked { Rest::Listening } else { Rest::Deaf };
        *self.rests.at_mut(index) = std::hint::select_unpredictable(busy, Rest::Awake, asleep);
    }

    /// The first of `turns`, from `from` on, whose particle is awake.
    #[inline(always)]
    pub(super) fn next_awake(&self, turns: &[u32], mut from: usize) -> Option<usize> {
        let is_awake = |&index: &u32| *self.rests.at(index as usize) as u8 & 1;
        while let Some(block) = turns[from..].first_chunk::<8>() {
            // One byte for each turn, so that finding the awake one costs no further branch.
            let awake = u64::from_le_bytes(std::array::from_fn(|turn| is_awake(&block[turn])));
            if awake != 0 {
                return Some(from + awake.trailing_zeros() as usize / 8);
            }
            from += block.len();
        }
        turns[from..].iter().position(|index| is_awake(index) == 1).map(|at| from + at)
    }

    /// Names each particle that the last activation changed, if anybody wants to know.
    #[inline(always)]
    pub(super) fn report(&mut self, tell: impl FnMut(usize)) {
        if let Some(changed) = &mut self.changed {
            std::hint::cold_path();
            changed.sort_unstable();
            changed.dedup();
            changed.drain(..).for_each(tell);
        }
    }

    /// Whether everybody sleeps.
    #[inline(always)]
    pub(super) fn is_silent(&self) -> bool {
        self.rests.chunks(256).all(|block| block.iter().fold(0, |any, &rest| any | rest as u8) & 1 == 0)
    }
}
