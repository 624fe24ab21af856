//! What the particles of a machine tell each other.

use amoebot_ram::Heading;

use super::Phase;
use super::dismantle::{Offset, Place};
use super::leader::Leader;

/// A message within a machine. It carries the sender's phase only so that the host can account for the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Letter {
    pub(super) phase: Phase,
    pub(super) order: Order,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Order {
    /// Travels to the far end of the line, with the number of leaders.
    Handover(u8),
    /// Travels back from there: you are this many places behind the front marker.
    Enlist(u8),
    /// You are the leader now, and I am the marker.
    Trade(Leader),
    /// Take one step away from me.
    Push,
    /// Step into my node once I have left it. With `trail`, bring everybody behind you.
    Pull { trail: bool },
    /// The reply to `Pull`: go ahead.
    Ready,
    /// The order has been carried out.
    Done,
    /// Do you touch a particle on your other side?
    Ask,
    /// The reply to `Ask`, `Carry` and `Enrol`.
    Answer(bool),
    /// Add one to your digits. The answer is whether a carry is left over.
    Carry,
    /// The first particle that is not yet counted is to answer yes.
    Enrol,
    /// Step onto the neighbouring row.
    Sidestep(Heading),
    /// The rear is to step back, and everybody after it.
    Retreat,
    /// The rear is to stay for good, and perhaps expand.
    Drop(Option<Heading>),
    /// You are the rear now.
    Rear,
    /// Keep this final place, and hand yours towards the rear.
    Store(Option<Place>),
    /// The rear is to begin the dismantling.
    Dismantle { vanish: bool },
    /// Leave the system.
    Vanish,
    /// Follow me to this offset. You stand `home` nodes ahead of the pen.
    Escort { to: Offset, home: u8 },
    /// I have arrived: go home.
    Release,
}

impl Order {
    pub(super) const KINDS: [&'static str; 17] = [
        "handover",
        "enlist",
        "trade",
        "push",
        "pull",
        "ready",
        "done",
        "ask",
        "answer",
        "carry",
        "enrol",
        "sidestep",
        "retreat",
        "drop",
        "store",
        "dismantle",
        "escort",
    ];

    /// Its index in `KINDS`.
    #[inline]
    pub(super) fn kind(self) -> usize {
        match self {
            Self::Handover(_) => 0,
            Self::Enlist(_) => 1,
            Self::Trade(_) => 2,
            Self::Push => 3,
            Self::Pull { .. } => 4,
            Self::Ready => 5,
            Self::Done => 6,
            Self::Ask => 7,
            Self::Answer(_) => 8,
            Self::Carry => 9,
            Self::Enrol => 10,
            Self::Sidestep(_) => 11,
            Self::Retreat => 12,
            Self::Drop(_) | Self::Rear => 13,
            Self::Store(_) => 14,
            Self::Dismantle { .. } | Self::Vanish => 15,
            Self::Escort { .. } | Self::Release => 16,
        }
    }
}
