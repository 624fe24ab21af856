//! The counters of a run in progress.

use super::{Protocol, Report};
use crate::shared::tally::Moment;
use crate::{Counters, Tally, Traffic};

/// The counters of a run so far, up to its latest activation that was not idle.
#[derive(Clone, Debug)]
pub struct Ledger {
    pub(crate) now: Moment,
    /// The latest phase that has begun.
    front: usize,
    /// For each phase up to the front, the moment before its first stage.
    beginnings: Vec<Moment>,
    /// By phase.
    moves: Vec<u64>,
    work: Vec<u64>,
    /// By phase, then by kind.
    traffic: Vec<Traffic>,
    kinds: usize,
}

impl Ledger {
    /// Empty counters, for a run whose particles begin in `states`.
    pub(crate) fn new<'a, P: Protocol<State: 'a>>(protocol: &P, states: impl Iterator<Item = &'a P::State>) -> Self {
        let (phases, kinds) = (protocol.phase_names().len(), protocol.kind_names().len());
        let front = states.map(|state| protocol.phase(state)).max().unwrap_or(0);
        Self {
            now: Moment::default(),
            front,
            beginnings: vec![Moment::default(); front + 1],
            moves: vec![0; phases],
            work: vec![0; phases],
            traffic: vec![Traffic::default(); phases * kinds],
            kinds,
        }
    }

    /// The stages so far.
    #[inline]
    pub fn stages(&self) -> u64 {
        self.now.stages
    }

    /// The rounds begun so far.
    #[inline]
    pub fn rounds(&self) -> u64 {
        self.now.rounds
    }

    /// The latest phase that has begun, as an index into [`Protocol::PHASES`].
    #[inline]
    pub fn phase(&self) -> usize {
        self.front
    }

    /// Every counter. It costs a few small allocations, whatever the number of particles.
    pub fn tally(&self) -> Tally {
        let beginning = |phase: usize| self.beginnings.get(phase).copied().unwrap_or(self.now);
        let mut tally = Tally::<u64>::default();
        for (phase, (&moves, &work)) in self.moves.iter().zip(&self.work).enumerate() {
            let (from, to) = (beginning(phase), beginning(phase + 1));
            let traffic = self.traffic[phase * self.kinds..][..self.kinds].to_vec();
            let messages = traffic.iter().map(|kind| kind.sent).sum();
            let (stages, rounds) = (to.stages - from.stages, to.rounds - from.rounds);
            tally.phases.push(Counters { stages, rounds, moves, messages, work });
            tally.traffic.push(traffic);
            tally.total.moves += moves;
            tally.total.messages += messages;
            tally.total.work += work;
        }
        (tally.total.stages, tally.total.rounds) = (self.now.stages, self.now.rounds);
        tally
    }

    /// Notes that the stage after the moment `before` left a particle in `phase`.
    #[inline]
    pub(crate) fn reach(&mut self, phase: usize, before: Moment) {
        if phase > self.front {
            self.front = phase;
            self.beginnings.resize(phase + 1, before);
        }
    }

    #[inline]
    pub(crate) fn count_moves(&mut self, phase: usize, moves: u64) {
        self.moves[phase] += moves;
    }

    #[inline]
    pub(crate) fn count_work(&mut self, phase: usize, activations: u64) {
        self.work[phase] += activations;
    }

    #[inline]
    pub(crate) fn traffic<P: Protocol>(&mut self, protocol: &P, phase: usize, message: &P::Message) -> &mut Traffic {
        &mut self.traffic[phase * protocol.kind_names().len() + protocol.kind(message)]
    }

    /// Counters at 0, for another thread of the same run.
    pub(crate) fn blank(&self) -> Self {
        let mut blank = self.clone();
        blank.moves.fill(0);
        blank.work.fill(0);
        blank.traffic.fill(Traffic::default());
        blank
    }

    /// Takes all that `other` has counted in the stage after the moment `before`. Says whether there was any work.
    pub(crate) fn take_from(&mut self, other: &mut Self, before: Moment) -> bool {
        self.reach(other.front, before);
        let worked = other.work.iter().any(|&work| work > 0);
        for (own, more) in self.moves.iter_mut().zip(&mut other.moves).chain(self.work.iter_mut().zip(&mut other.work))
        {
            *own += std::mem::take(more);
        }
        for (own, more) in self.traffic.iter_mut().zip(&mut other.traffic) {
            let Traffic { sent, overwritten, lost } = std::mem::take(more);
            (own.sent, own.overwritten, own.lost) = (own.sent + sent, own.overwritten + overwritten, own.lost + lost);
        }
        worked
    }

    /// Counts all that happened in the stage after the moment `before`.
    pub(crate) fn enter<P: Protocol>(&mut self, protocol: &P, report: &Report<P::State, P::Message>, before: Moment) {
        for activation in &report.activations {
            let phase = protocol.phase(&activation.after.state);
            self.reach(phase, before);
            self.count_work(phase, 1);
            self.count_moves(phase, activation.moved.into());
            for (_, message) in activation.actions.sent.iter() {
                self.traffic(protocol, phase, &message).sent += 1;
            }
        }
        for (sender, message) in &report.lost {
            self.traffic(protocol, protocol.phase(sender), message).lost += 1;
        }
        for (sender, message) in &report.overwritten {
            self.traffic(protocol, protocol.phase(sender), message).overwritten += 1;
        }
    }
}
