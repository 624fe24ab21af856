//! A set of small numbers that gives up its least in a few steps.

/// A bit for each number, under a tree of words in which a bit says that the word below is not zero.
#[derive(Clone, Debug)]
pub(super) struct Slots {
    /// From the leaves up to a root of one word.
    levels: Vec<Vec<u64>>,
    len: usize,
}

impl Slots {
    /// An empty set for numbers below `bound`.
    pub(super) fn new(bound: usize) -> Self {
        let words = std::iter::successors(Some(bound.div_ceil(64)), |&words| (words > 1).then(|| words.div_ceil(64)));
        Self { levels: words.map(|words| vec![0; words]).collect(), len: 0 }
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.len == 0
    }

    #[inline]
    pub(super) fn contains(&self, slot: usize) -> bool {
        !self.is_empty() && self.levels[0][slot / 64] >> (slot % 64) & 1 == 1
    }

    /// `slot` must not be in the set.
    #[inline]
    pub(super) fn insert(&mut self, mut slot: usize) {
        self.len += 1;
        for level in &mut self.levels {
            level[slot / 64] |= 1 << (slot % 64);
            slot /= 64;
        }
    }

    /// The set must not be empty.
    #[inline]
    pub(super) fn pop_least(&mut self) -> usize {
        self.len -= 1;
        let least = self.levels.iter().rev().fold(0, |word, level| 64 * word + level[word].trailing_zeros() as usize);
        let (mut slot, mut emptied) = (least, true);
        for level in &mut self.levels {
            level[slot / 64] &= !(u64::from(emptied) << (slot % 64));
            (slot, emptied) = (slot / 64, level[slot / 64] == 0);
        }
        least
    }
}
