//! What a run costs.
//!
//! Time is split between phases by the run's front: a phase begins in the first stage that leaves some particle in
//! it, and lasts until a later one begins. Work is split by who does it: an activation, with its move and its
//! messages, belongs to the phase of the state in which it leaves the particle.
//! So the phases add up to the run in every counter.

/// A point in a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Moment {
    /// Stages so far, the present one included.
    pub(crate) stages: u64,
    /// Rounds begun in those stages.
    pub(crate) rounds: u64,
    /// The activations in them, idle ones too. A clock need not count those that follow from the stages.
    pub(crate) activations: u128,
}

/// The measures of a run, or of one of its phases.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counters<N = u64> {
    /// Stages, up to the last activation that is not idle.
    pub stages: N,
    /// Rounds begun. A round belongs to the phase of its first stage.
    pub rounds: N,
    /// Successful expansions, and contractions.
    pub moves: N,
    /// Messages sent, whether or not they were read.
    pub messages: N,
    /// Activations that were not idle.
    pub work: N,
}

/// What became of the messages of one kind in one phase.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Traffic<N = u64> {
    /// All that were sent.
    pub sent: N,
    /// Those replaced before they were read, counted in the phase of the message that replaced them.
    pub overwritten: N,
    /// Those that reached no mail slot.
    pub lost: N,
}

/// Every counter of a run.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tally<N = u64> {
    /// The whole run.
    pub total: Counters<N>,
    /// By index into [`Protocol::PHASES`](crate::Protocol::PHASES).
    pub phases: Vec<Counters<N>>,
    /// By phase, then by index into [`Protocol::KINDS`](crate::Protocol::KINDS).
    pub traffic: Vec<Vec<Traffic<N>>>,
}
