//! Counting rounds at the cost of one store a stage.
//!
//! One particle that has not yet been active is the *witness* that the round is still on. Only when it is drawn must
//! another be found, and the round ends if there is none. A random scheduler needs about ln n witnesses a round.

use super::processor::Column;

pub(super) struct Rounds {
    /// Who has been active in this round. Everybody above the witness has.
    seen: Vec<bool>,
    witness: u32,
    current: u64,
}

impl Rounds {
    pub(super) fn new(n: usize) -> Self {
        Self { seen: vec![false; n], witness: n as u32 - 1, current: 1 }
    }

    /// The round that is under way, counted from 1.
    #[inline(always)]
    pub(super) fn current(&self) -> u64 {
        self.current
    }

    /// Takes from `turns` a stretch that lies in the current round, and passes on to the next round if that ends it.
    #[inline(always)]
    pub(super) fn note<'a>(&mut self, turns: &mut &'a [u32]) -> &'a [u32] {
        let mut clear = 0;
        for block in turns.as_chunks::<16>().0 {
            if block.iter().fold(false, |found, &index| found | (index == self.witness)) {
                break;
            }
            clear += block.len();
        }
        let found = turns[clear..].iter().position(|&index| index == self.witness);
        let (stretch, rest) = turns.split_at(found.map_or(turns.len(), |at| clear + at + 1));
        let seen = &mut self.seen[..];
        stretch.iter().for_each(|&index| *seen.at_mut(index as usize) = true);
        *turns = rest;
        if found.is_some() {
            self.replace_witness();
        }
        stretch
    }

    /// Finds the next witness, in a new round if need be.
    #[inline(always)]
    fn replace_witness(&mut self) {
        let mut below = &self.seen[..self.witness as usize];
        while let Some((rest, block)) = below.split_last_chunk::<16>()
            && *block == [true; 16]
        {
            below = rest;
        }
        if let Some(unseen) = below.iter().rposition(|&seen| !seen) {
            self.witness = unseen as u32;
        } else {
            self.seen.fill(false);
            (self.witness, self.current) = (self.seen.len() as u32 - 1, self.current + 1);
        }
    }
}
