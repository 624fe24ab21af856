//! Which of the routine's registers, or *slots*, each register of the graph is in. *Rivals* cannot share one.

use std::ops::Index;

use hashbrown::HashSet;

use crate::MAX_CREW;
use crate::compile::graph::Reg;

#[derive(Clone, Debug)]
pub(in crate::compile) struct Slots {
    slots: Vec<u8>,
    count: u8,
}

impl Slots {
    /// Puts each register of `order` in the first slot that has no rival of it. `None` if that takes too many.
    pub(in crate::compile) fn share(order: &[Reg], rivals: &[HashSet<Reg>]) -> Option<Self> {
        let mut slots = vec![u8::MAX; rivals.len()];
        for &register in order {
            let mut is_barred = [false; 256];
            rivals[register as usize].iter().for_each(|&rival| is_barred[usize::from(slots[rival as usize])] = true);
            slots[register as usize] = (0..MAX_CREW as u8 - 2).find(|&slot| !is_barred[usize::from(slot)])?;
        }
        Some(Self { count: slots.iter().max()? + 1, slots })
    }

    pub(in crate::compile) fn count(&self) -> u8 {
        self.count
    }

    /// The same order without the slots that trades have emptied.
    pub(super) fn without_gaps(&self) -> Self {
        let used: Vec<u8> = (0..self.count).filter(|slot| self.slots.contains(slot)).collect();
        let slots = self.slots.iter().map(|slot| used.partition_point(|other| other < slot) as u8).collect();
        Self { slots, count: used.len() as u8 }
    }

    /// The registers of two slots, in groups that can trade those slots without meeting a rival (Kempe chains).
    pub(super) fn chains(&self, pair: [u8; 2], rivals: &[HashSet<Reg>]) -> Vec<Vec<Reg>> {
        let mut is_free: Vec<bool> = self.slots.iter().map(|slot| pair.contains(slot)).collect();
        let (mut take, mut chains) = (|&register: &Reg| std::mem::take(&mut is_free[register as usize]), Vec::new());
        for first in 0..self.slots.len() as Reg {
            let (mut chain, mut done) = (Vec::from_iter(Some(first).filter(&mut take)), 0);
            while let Some(&register) = chain.get(done) {
                chain.extend(rivals[register as usize].iter().copied().filter(&mut take));
                done += 1;
            }
            chains.extend((done > 0).then_some(chain));
        }
        chains
    }

    /// Moves each register of `chain` to the other slot of the pair.
    pub(super) fn trade(&mut self, chain: &[Reg], [a, b]: [u8; 2]) {
        for &register in chain {
            self.slots[register as usize] = if self[register] == a { b } else { a };
        }
    }
}

impl Index<Reg> for Slots {
    type Output = u8;

    fn index(&self, register: Reg) -> &u8 {
        &self.slots[register as usize]
    }
}
