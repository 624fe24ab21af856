//! Joins the blocks' pieces into circuits, and delivers a round's beeps with as little of that as it can.

use std::sync::atomic::{AtomicU64, Ordering};

use amoebot_progress::tell;

use super::BLOCK;
use super::activation::Report;
use super::block::Block;
use super::edges::Edges;
use super::union_find::UnionFind;
use crate::circuits::draws::Draws;
use crate::circuits::run::Activity;
use crate::circuits::system::{Places, Signals};
use crate::circuits::{Pins, Wiring};
use crate::shared::crew::Crew;

#[derive(Clone)]
pub(super) struct Network {
    blocks: Vec<Block>,
    /// For each link of a seam, the least one of its circuit.
    circuits: Vec<u32>,
    /// Whether the circuit that is known by such a link has a beep.
    sounding: Vec<bool>,
}

impl Network {
    pub(super) fn new(places: &Places) -> Self {
        let (count, mut edges, mut seams) = (places.nodes.len().div_ceil(BLOCK), Vec::new(), 0);
        while edges.len() < count {
            if edges.len() % 32 == 31 {
                tell("laying the wires", Some(edges.len() as f64 / count as f64));
            }
            edges.push(Edges::new(places, &edges, &mut seams));
        }
        let (blocks, links) = (edges.into_iter().map(Block::new).collect(), seams as usize * places.pins_per_edge);
        Self { blocks, circuits: vec![0; links], sounding: vec![false; links] }
    }

    /// Sets what is heard after the activations of which there are these `reports`, and adds them up.
    pub(super) fn deliver(
        &mut self,
        crew: &mut Crew,
        reports: &[Report],
        places: &Places,
        signals: &mut Signals,
        draws: Draws,
    ) -> Activity {
        let (mut total, mut one_set) = (Activity::default(), Wiring::APART);
        one_set.join(places.all_pins());
        for (block, Report { activity, is_rewired, .. }) in self.blocks.iter_mut().zip(reports) {
            block.is_stale |= is_rewired;
            total.work += activity.work;
            total.beeps += activity.beeps;
            total.phase = total.phase.max(activity.phase);
        }
        if reports.iter().any(|report| report.is_rewired) {
            let mut blocks =
                self.blocks.iter_mut().zip(signals.wirings.chunks(BLOCK)).zip(reports).filter(|it| it.1.is_rewired);
            crew.share(&mut blocks, &|((block, wirings), _)| {
                block.is_all_joined = wirings.iter().all(|&it| it == one_set)
            });
        }
        if total.beeps == 0 {
            signals.heard.fill(Pins::NONE);
            return total;
        }
        if self.blocks.iter().all(|block| block.is_all_joined) {
            // The particles are connected, so this is the global circuit.
            signals.heard.fill(places.all_pins());
        } else {
            self.spread(crew, reports, signals);
        }
        if draws.can_fail() {
            total.failures = fail(crew, places, signals, draws);
        }
        total
    }

    fn spread(&mut self, crew: &mut Crew, reports: &[Report], Signals { wirings, beeps, heard }: &mut Signals) {
        let Self { blocks, circuits, sounding } = self;
        let is_stale = blocks.iter().any(|block| block.is_stale);
        let mut columns = blocks.iter_mut().zip(reports).zip(wirings.chunks(BLOCK).zip(beeps.chunks(BLOCK)));
        crew.share(&mut columns, &|((block, report), (wirings, beeps))| {
            if block.is_stale {
                block.find(wirings);
            }
            block.send(wirings, (report.activity.beeps > 0).then_some(beeps));
        });
        if is_stale {
            UnionFind::label(circuits, |circuits| {
                blocks
                    .iter()
                    .flat_map(Block::bridges)
                    .filter(|[link, piece]| link != piece)
                    .for_each(|pair| circuits.join(pair));
            });
        }
        sounding.fill(false);
        blocks.iter().flat_map(Block::sounding_seams).for_each(|link| sounding[circuits[link] as usize] = true);
        let mut columns =
            blocks.iter_mut().zip(heard.chunks_mut(BLOCK)).zip(wirings.chunks(BLOCK).zip(beeps.chunks(BLOCK)));
        crew.share(&mut columns, &|((block, heard), (wirings, beeps))| {
            block.listen(|link| sounding[circuits[link] as usize], wirings, beeps, heard);
        });
    }
}

/// Takes from the sets that fail what they would have heard, and counts them.
fn fail(crew: &mut Crew, places: &Places, signals: &mut Signals, draws: Draws) -> u64 {
    let all = AtomicU64::new(0);
    let mut columns =
        signals.heard.chunks_mut(BLOCK).zip(signals.wirings.chunks(BLOCK)).zip(places.indices.chunks(BLOCK));
    crew.share(&mut columns, &|((heard, wirings), indices)| {
        let mut failures = 0;
        for ((heard, wiring), &index) in heard.iter_mut().zip(wirings).zip(indices) {
            for set in wiring.sets_holding(*heard).filter(|&set| draws.fails(index as usize, set)) {
                (*heard, failures) = (*heard - set, failures + 1);
            }
        }
        all.fetch_add(failures, Ordering::Relaxed);
    });
    all.into_inner()
}
