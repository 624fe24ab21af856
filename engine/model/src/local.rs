//! All that a particle is given in an activation, and all that it can give back.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::mem::MaybeUninit;

/// One of a particle's six ports, in its own numbering.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Port(Number);

/// An enum, so that `Option<Port>` takes one byte and indexing by port needs no bounds check.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(u8)]
enum Number {
    P0,
    P1,
    P2,
    P3,
    P4,
    P5,
}

impl Port {
    /// Ports 0 to 5.
    pub const ALL: [Self; 6] =
        [Self(Number::P0), Self(Number::P1), Self(Number::P2), Self(Number::P3), Self(Number::P4), Self(Number::P5)];

    /// The port with this number, modulo 6.
    #[inline]
    pub const fn new(number: i32) -> Self {
        Self::ALL[number.rem_euclid(6) as usize]
    }

    /// Its number, 0 to 5.
    #[inline]
    pub const fn index(self) -> usize {
        self.0 as usize
    }

    /// The port whose number is `turns` higher, modulo 6.
    #[inline]
    pub const fn turned(self, turns: i32) -> Self {
        // Most turns are constants, and then this is one look-up and no division.
        const TWICE: &[Port; 12] = &{
            let [a, b, c, d, e, f] = Port::ALL;
            [a, b, c, d, e, f, a, b, c, d, e, f]
        };
        TWICE[self.index() + turns.rem_euclid(6) as usize]
    }

    /// The port on the other side.
    #[inline]
    pub const fn opposite(self) -> Self {
        self.turned(3)
    }

    /// The ports whose bits are set in `mask`, lowest first.
    #[inline]
    pub(crate) fn each(mut mask: u8) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            let port = *Self::ALL.get(mask.trailing_zeros() as usize)?;
            mask &= mask - 1;
            Some(port)
        })
    }
}

impl fmt::Debug for Port {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.index())
    }
}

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
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct View {
    /// Bit `p` is set if port `p` has another particle's head.
    pub(crate) heads: u8,
    /// Bit `p` is set if port `p` has a tail, the particle's own included.
    pub(crate) tails: u8,
    pub(crate) own_tail: Option<Port>,
}

impl View {
    /// The view with `seen[p]` at port `p`, for trying out a transition function.
    pub fn new(seen: [Seen; 6]) -> Self {
        let mut view = Self { heads: 0, tails: 0, own_tail: None };
        for port in Port::ALL {
            let seen = seen[port.index()];
            view.heads |= u8::from(seen == Seen::Head) << port.index();
            view.tails |= u8::from(matches!(seen, Seen::Tail | Seen::OwnTail)) << port.index();
            if seen == Seen::OwnTail {
                view.own_tail = Some(port);
            }
        }
        view
    }

    /// What lies at `port`.
    #[inline]
    pub fn at(self, port: Port) -> Seen {
        if self.heads >> port.index() & 1 == 1 {
            Seen::Head
        } else if self.is_empty(port) {
            Seen::Empty
        } else if self.own_tail == Some(port) {
            Seen::OwnTail
        } else {
            Seen::Tail
        }
    }

    /// Whether nobody is at `port`.
    #[inline]
    pub fn is_empty(self, port: Port) -> bool {
        (self.heads | self.tails) >> port.index() & 1 == 0
    }

    /// The port of the particle's own tail, if it is expanded.
    #[inline]
    pub fn own_tail(self) -> Option<Port> {
        self.own_tail
    }

    /// Whether the particle holds two nodes.
    #[inline]
    pub fn is_expanded(self) -> bool {
        self.own_tail.is_some()
    }
}

/// At most one message per port.
#[derive(Clone, Copy)]
pub struct Mail<M: Copy> {
    /// Bit `p` is set exactly if `slots[p]` is initialised. So making, testing and emptying mail touch one byte.
    ports: u8,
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
        // SAFETY: as in `get`.
        Port::each(self.ports).map(|port| (port, unsafe { self.slots[port.index()].assume_init() }))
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

    /// Whether nothing is sent and no move attempted.
    #[inline]
    pub(crate) fn is_none(&self) -> bool {
        self.sent.is_empty() && self.motion == Motion::Stay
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
