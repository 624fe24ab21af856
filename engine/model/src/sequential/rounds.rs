//! Counting rounds at the cost of one store a stage.
//!
//! One particle that has not yet been active is the *witness* that the round is still on. Only when it is drawn must
//! another be found, and the round ends if there is none. A random scheduler needs about ln n witnesses a round.

use super::processor::{Column, Kernel, dispatch};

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

    /// Notes `turns` up to the end of the round, and says how many those were.
    pub(super) fn note(&mut self, turns: &[u32]) -> usize {
        dispatch(Note { rounds: self, turns })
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

struct Note<'a> {
    rounds: &'a mut Rounds,
    turns: &'a [u32],
}

impl Kernel for Note<'_> {
    type Output = usize;

    #[inline(always)]
    fn work<const COPY: u8>(self) -> usize {
        let Self { rounds, turns } = self;
        let (round, mut noted) = (rounds.current, 0);
        while noted < turns.len() && rounds.current == round {
            let (rest, witness) = (&turns[noted..], rounds.witness);
            let lacks_witness =
                |block: &&[u32; 16]| block.iter().fold(true, |lacks, &index| lacks & (index != witness));
            let clear = 16 * rest.as_chunks().0.iter().take_while(lacks_witness).count();
            let found = rest[clear..].iter().position(|&index| index == witness);
            let (stretch, seen) = (found.map_or(rest, |at| &rest[..=clear + at]), &mut rounds.seen[..]);
            stretch.iter().for_each(|&index| *seen.at_mut(index as usize) = true);
            noted += stretch.len();
            if found.is_some() {
                rounds.replace_witness();
            }
        }
        noted
    }
}
