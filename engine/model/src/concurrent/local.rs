//! All that a particle is given in an activation, and all that it can give back.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::mem::MaybeUninit;

use crate::Port;

/// What lies at one port of a particle's head.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Seen {
    /// Nobody.
    Empty,
    /// A contracted particle, or the head of an expanded one.
    Head,
    /// The tail of another particle.
    Tail,
    /// The particle's own tail.
    OwnTail,
}

/// The six nodes around a particle's head, by port.
///
/// Inside, it is three masks by port, a byte each: other heads, all tails, and the particle's own tail.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct View(u32);

impl Seen {
    /// Its bits in a view, at port 0.
    const fn bits(self) -> u32 {
        match self {
            Self::Empty => 0,
            Self::Head => 0x00_00_01,
            Self::Tail => 0x00_01_00,
            Self::OwnTail => 0x01_01_00,
        }
    }
}

impl View {
    /// Nobody on any port.
    pub(crate) const EMPTY: Self = Self(0);

    /// The view with `seen[p]` at port `p`, for trying out a transition function.
    pub fn new(seen: [Seen; 6]) -> Self {
        Port::ALL.into_iter().fold(Self::EMPTY, |view, port| view.changed(port, Seen::Empty, seen[port.index()]))
    }

    /// The view with heads and tails at the ports whose bits are set. None of the tails is the particle's own.
    #[inline]
    pub(crate) fn of_masks(heads: u8, tails: u8) -> Self {
        Self(u32::from(heads) | u32::from(tails) << 8)
    }

    /// The view after what lies at `port` has changed `from` one thing `to` another.
    #[inline]
    pub(crate) fn changed(self, port: Port, from: Seen, to: Seen) -> Self {
        Self(self.0 ^ (from.bits() ^ to.bits()) << port.index())
    }

    /// The particle's own tail as in this view, and the heads and tails of `others`, among which that tail is.
    #[inline]
    pub(crate) fn with_others(self, others: Self) -> Self {
        Self(self.0 & 0xff_00_00 | others.0)
    }

    /// A number below 2^24 that differs between any two views.
    #[doc(hidden)]
    #[inline]
    pub fn bits(self) -> u32 {
        self.0
    }

    /// A bit for each port with another particle's head.
    #[inline]
    pub(crate) fn heads(self) -> u32 {
        self.0 & 0xff
    }

    /// What lies at `port`.
    #[inline]
    pub fn at(self, port: Port) -> Seen {
        let bits = self.0 >> port.index();
        if bits & Seen::Head.bits() != 0 {
            Seen::Head
        } else if bits & Seen::Tail.bits() == 0 {
            Seen::Empty
        } else if bits & Seen::OwnTail.bits() == Seen::OwnTail.bits() {
            Seen::OwnTail
        } else {
            Seen::Tail
        }
    }

    /// Whether nobody is at `port`.
    #[inline]
    pub fn is_empty(self, port: Port) -> bool {
        self.0 >> port.index() & (Seen::Head.bits() | Seen::Tail.bits()) == 0
    }

    /// The port of the particle's own tail, if it is expanded.
    #[inline]
    pub fn own_tail(self) -> Option<Port> {
        Port::each(self.0 >> 16).next()
    }

    /// Whether the particle holds two nodes.
    #[inline]
    pub fn is_expanded(self) -> bool {
        self.0 >> 16 != 0
    }
}

impl fmt::Debug for View {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Port::ALL.map(|port| self.at(port)).fmt(f)
    }
}

/// At most one message per port.
#[derive(Clone, Copy)]
pub struct Mail<M: Copy> {
    /// If bit `p` is set, `slots[p]` is initialised. So making, testing and emptying mail touch one word.
    ports: u32,
    slots: [MaybeUninit<M>; 6],
}

impl<M: Copy> Mail<M> {
    /// No message on any port.
    pub const EMPTY: Self = Self { ports: 0, slots: [MaybeUninit::uninit(); 6] };

    /// The message on `port`.
    #[inline]
    pub fn get(&self, port: Port) -> Option<M> {
        // SAFETY: `put` is the only place that sets a port's bit, and it writes the slot.
        (self.ports >> port.index() & 1 == 1).then(|| unsafe { self.slots[port.index()].assume_init() })
    }

    /// Every message with its port, lowest port first.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = (Port, M)> {
        self.letters().map(|(port, message)| (port, *message))
    }

    /// The same, without copying.
    #[inline]
    pub(crate) fn letters(&self) -> impl Iterator<Item = (Port, &M)> {
        // SAFETY: as in `get`.
        Port::each(self.ports).map(|port| (port, unsafe { self.slots[port.index()].assume_init_ref() }))
    }

    /// Cheaper than assigning [`EMPTY`](Self::EMPTY), which copies all the slots.
    #[inline]
    pub(crate) fn clear(&mut self) {
        self.ports = 0;
    }

    /// Whether there is no message at all.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.ports == 0
    }

    /// Puts `message` on `port`, and returns the one that it replaces.
    #[inline]
    pub fn put(&mut self, port: Port, message: M) -> Option<M> {
        let replaced = self.get(port);
        self.slots[port.index()].write(message);
        self.ports |= 1 << port.index();
        replaced
    }
}

impl<M: Copy + PartialEq> PartialEq for Mail<M> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl<M: Copy + Eq> Eq for Mail<M> {}

impl<M: Copy + Hash> Hash for Mail<M> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.ports.hash(hasher);
        self.iter().for_each(|(_, message)| message.hash(hasher));
    }
}

impl<M: Copy + fmt::Debug> fmt::Debug for Mail<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.iter()).finish()
    }
}

/// The move that a particle attempts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Motion {
    /// No move.
    Stay,
    /// Move the head through this port. A particle that fails gets no signal, and is still contracted.
    Expand(Port),
    /// Draw the tail into the head.
    Contract,
}

/// What a particle does in one activation, besides changing its state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Actions<M: Copy> {
    pub(crate) sent: Mail<M>,
    pub(crate) motion: Motion,
}

impl<M: Copy> Actions<M> {
    /// Nothing sent, and no move.
    pub const NONE: Self = Self { sent: Mail::EMPTY, motion: Motion::Stay };

    /// Sends `message` through `port`, from where the head stood when the stage began.
    /// A port carries one message an activation: a second replaces the first.
    #[inline]
    pub fn send(&mut self, port: Port, message: M) {
        self.sent.put(port, message);
    }

    /// Tries to expand through `port`. The particle must be contracted.
    #[inline]
    pub fn expand(&mut self, port: Port) {
        self.motion = Motion::Expand(port);
    }

    /// Contracts into the head. The particle must be expanded.
    #[inline]
    pub fn contract(&mut self) {
        self.motion = Motion::Contract;
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        self.sent.clear();
        self.motion = Motion::Stay;
    }

    /// Whether nothing is sent and no move attempted.
    #[inline]
    pub(crate) fn is_none(&self) -> bool {
        self.sent.is_empty() & !self.moves()
    }

    /// Whether a move is attempted.
    #[inline]
    pub(crate) fn moves(&self) -> bool {
        !matches!(self.motion, Motion::Stay)
    }

    /// The messages sent so far.
    #[inline]
    pub fn sent(&self) -> &Mail<M> {
        &self.sent
    }

    /// The move attempted so far.
    #[inline]
    pub fn motion(&self) -> Motion {
        self.motion
    }
}
