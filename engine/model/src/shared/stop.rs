//! Why a run ends.

/// Why a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// Every particle is idle. Whether that is the goal is for the caller to check.
    Silent,
    /// There is work left after the last stage that was allowed. The counters include all of those stages.
    Limit,
    /// The deadline passed.
    OutOfTime,
    /// The interrupt was set.
    Interrupted,
    /// The observer asked for it.
    Observer,
    /// The protocol broke a rule, in the last stage that is counted.
    Failed(Fault),
}

/// A rule of the model that a protocol broke.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the messages say it")]
pub enum Breach {
    #[error("expands while expanded")]
    ExpandsTwice,
    #[error("contracts while contracted")]
    ContractsTwice,
    #[error("acts without mail in a state in which its protocol says that it waits")]
    DoesNotWait,
}

/// Who broke which rule. An impossible move is not made, and the rest of the stage stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, thiserror::Error)]
#[error("particle {particle} {breach}")]
pub struct Fault {
    /// The particle's index.
    pub particle: usize,
    /// The rule.
    pub breach: Breach,
}
