//! The fast stepper of the circuit model.
//!
//! The slots are cut into *blocks*, each a compact patch of particles whose data fit a core's cache. Threads take a
//! block at a time, first to activate its particles, and then to find its pieces of the circuits and deliver its beeps.

mod activation;
mod block;
mod edges;
mod network;
mod union_find;

use std::panic::{self, AssertUnwindSafe};

pub(super) use self::activation::is_busy;
use self::activation::{Group, Report, Turn};
use self::network::Network;
use super::draws::Draws;
use super::run::Activity;
use super::system::{Places, Signals};
use super::{Protocol, System};
use crate::shared::crew::Crew;

/// The particles of a block. Even if no two of them shared an edge, 16 bits could number all their pins.
const BLOCK: usize = 2048;
/// A thread is worth having for every so many.
const PER_THREAD: usize = 4 * BLOCK;

#[derive(Clone)]
pub(super) struct Tuned {
    network: Network,
    crew: Crew,
    /// One for each block, of the round under way.
    reports: Vec<Report>,
}

impl Tuned {
    pub(super) fn new(places: &Places, threads: usize) -> Self {
        let n = places.nodes.len();
        let crew = Crew::new(threads.min(n / PER_THREAD).saturating_sub(1));
        Self { network: Network::new(places), crew, reports: vec![Report::default(); n.div_ceil(BLOCK)] }
    }

    pub(super) fn round<P: Protocol>(&mut self, protocol: &P, system: &mut System<P::State>, draws: Draws) -> Activity {
        let System { places, states, signals: Signals { wirings, beeps, heard }, round } = system;
        let turn = Turn { protocol, places, draws, round: *round };
        self.reports.fill(Report::default());
        let mut activate = |crew: &mut Crew| {
            let columns = states.chunks_mut(BLOCK).zip(wirings.chunks_mut(BLOCK)).zip(beeps.chunks_mut(BLOCK));
            let groups = columns.zip(heard.chunks(BLOCK)).zip((0..).step_by(BLOCK));
            let groups = groups.map(|((((states, wirings), beeps), heard), first)| Group {
                first,
                states,
                wirings,
                beeps,
                heard,
            });
            crew.share(&mut groups.zip(&mut self.reports), &|(group, report)| turn.activate(group, report));
        };
        if let Err(cause) = panic::catch_unwind(AssertUnwindSafe(|| activate(&mut self.crew))) {
            // The protocol is pure. So it panics again here, for the same particle whatever the threads did, and the
            // caller's hook learns the place and the message.
            if self.crew.has_workers() {
                activate(&mut Crew::new(0));
            }
            panic::resume_unwind(cause);
        }
        self.network.deliver(&mut self.crew, &self.reports, places, &mut system.signals, draws)
    }
}
