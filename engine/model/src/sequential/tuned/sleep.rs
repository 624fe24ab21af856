//! Which particles need not be computed.
//!
//! A particle whose activation was idle stays idle until something that it read changes. If it read only its own
//! memory it is *deaf*, and nothing but a write or a handover wakes it. If it looked past its neighbours it stays awake.

use std::hint::select_unpredictable;

use crate::sequential::PortSet;
use crate::sequential::processor::Column;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Rest {
    Deaf,
    Awake,
    Listening,
}

#[derive(Clone)]
pub(super) struct Sleep {
    /// By particle, and one more for the object, which is deaf.
    rests: Vec<Rest>,
    /// The first `woken_len` are whom the current activation has woken. They all lie within four steps of the active
    /// particle, so there are fewer than 256.
    woken: [u32; 256],
    woken_len: u8,
    /// Whom the current activation has changed, if an observer wants to know.
    changed: Option<Vec<usize>>,
}

impl Sleep {
    /// Of no use until [`wake_all`](Self::wake_all).
    pub(super) fn new(watched: bool) -> Self {
        Self { rests: Vec::new(), woken: [0; 256], woken_len: 0, changed: watched.then(Vec::new) }
    }

    /// Makes all of `n` particles awake.
    pub(super) fn wake_all(&mut self, n: usize) {
        self.rests.clear();
        self.rests.resize(n + 1, Rest::Awake);
        self.rests[n] = Rest::Deaf;
    }

    /// One more particle, which is awake.
    pub(super) fn add(&mut self) {
        self.rests.insert(self.rests.len() - 1, Rest::Awake);
    }

    /// The last particle takes the place of `particle`.
    pub(super) fn remove(&mut self, particle: usize) {
        self.rests.pop();
        self.rests.swap_remove(particle);
        self.rests.push(Rest::Deaf);
    }

    /// Wakes a particle that has been moved or written to.
    #[inline(always)]
    pub(super) fn touch(&mut self, index: usize) {
        self.wake_and_list(index);
        if let Some(changed) = &mut self.changed {
            changed.push(index);
        }
    }

    #[inline(always)]
    fn wake_and_list(&mut self, index: usize) {
        self.woken[usize::from(self.woken_len)] = index as u32;
        let slept = std::mem::replace(self.rests.at_mut(index), Rest::Awake) != Rest::Awake;
        self.woken_len = self.woken_len.wrapping_add(slept.into());
    }

    /// Wakes those of `neighbours` that are listening and have their bit in `present`.
    #[inline(always)]
    pub(super) fn rouse(&mut self, neighbours: [u32; 6], present: u8) {
        let mut listening = 0;
        for (direction, index) in neighbours.into_iter().enumerate() {
            listening |= u8::from(*self.rests.at(index as usize) == Rest::Listening) << direction;
        }
        for direction in PortSet::from_bits((listening & present).into()).iter() {
            self.wake_and_list(neighbours[direction.index()] as usize);
        }
    }

    /// Wakes a particle between two activations. A leap would not hear of it.
    pub(super) fn wake(&mut self, index: usize) {
        self.rests[index] = Rest::Awake;
    }

    /// Ends the activation of the particle `index`, which goes to sleep unless it was `busy`.
    /// Gives all who have woken, itself too if it stays awake.
    #[inline(always)]
    pub(super) fn after(&mut self, index: u32, busy: bool, looked: bool) -> &[u32] {
        let asleep = if looked { Rest::Listening } else { Rest::Deaf };
        *self.rests.at_mut(index as usize) = select_unpredictable(busy, Rest::Awake, asleep);
        let len = usize::from(std::mem::take(&mut self.woken_len));
        self.woken[len] = index;
        &self.woken[..len + usize::from(busy)]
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

    /// The first of `turns`, from `from` on, whose particle is awake.
    #[inline(always)]
    pub(super) fn next_awake(&self, turns: &[u32], mut from: usize) -> Option<usize> {
        let is_awake = |&index: &u32| *self.rests.at(index as usize) == Rest::Awake;
        // In blocks, so that the compiler unrolls the search.
        while let Some(block) = turns[from..].first_chunk::<8>() {
            if let Some(at) = block.iter().position(is_awake) {
                return Some(from + at);
            }
            from += block.len();
        }
        turns[from..].iter().position(is_awake).map(|at| from + at)
    }

    /// How many particles are awake.
    pub(super) fn count_awake(&self) -> usize {
        let in_block = |block: &[Rest]| block.iter().map(|&rest| u8::from(rest == Rest::Awake)).sum::<u8>();
        self.rests.chunks(128).map(|block| usize::from(in_block(block))).sum()
    }

    /// The particles that are awake.
    pub(super) fn awake(&self) -> Vec<u32> {
        self.rests.iter().zip(0..).filter(|&(&rest, _)| rest == Rest::Awake).map(|(_, index)| index).collect()
    }
}
