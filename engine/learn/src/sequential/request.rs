//! The questions and actions that an activation is made of.
//!
//! They are finer than the methods of [`Amoebot`]: a teacher asks for one mask of a view, or one field of a neighbour,
//! and only when its code uses it. So a tree branches only on what its protocol depends on.

use std::cell::Cell;
use std::fmt;

use amoebot_model::Port;
use amoebot_model::sequential::{Amoebot, Around, End, PortSet};

use super::tree::{Verdicts, WIDEST, digit, number};
use crate::Symbol;
use crate::words::Words;

/// Each line is `name = number, how many answers it has;`.
macro_rules! kinds {
    ($($(#[$about:meta])* $kind:ident = $number:literal, $answers:expr;)*) => {
        /// What a [`Request`] is for. A port is given as its number, a set of ports as its bits, and no port as 6.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[repr(u8)]
        pub enum Kind {$($(#[$about])* $kind = $number,)*}

        impl Kind {
            /// The kind with this number. None has the number 0.
            #[inline(always)]
            pub fn numbered(number: u8) -> Option<Self> {
                match number {
                    $($number => Some(Self::$kind),)*
                    _ => None,
                }
            }

            pub(super) fn answers(self) -> usize {
                match self {$(Self::$kind => $answers,)*}
            }
        }
    };
}

kinds! {
    /// The activation is over.
    Done = 1, 0;
    /// The mask of the view whose place in [`Request::MASKS`] is the argument.
    Look = 2, WIDEST;
    /// The ports of the neighbours whose state passes a test.
    Passing = 3, WIDEST;
    /// The ports of the neighbours whose [`Contact`](Self::Contact) passes a test.
    PassingContact = 4, WIDEST;
    /// Whether another particle is at the port.
    Holds = 5, 2;
    /// One digit of the index of that particle's state. The operand says which.
    State = 6, WIDEST;
    /// Its own port for the edge.
    Back = 7, 7;
    /// Its own port for its tail.
    Tail = 8, 7;
    /// 1 + 18 s + 3 b + e, or 0 if nobody is there: s is the index of its state, b its own port for the edge, and e is 0
    /// if it is contracted, 1 at its head and 2 at its tail. It is asked only for tests, and is in no tree.
    Contact = 9, 0;
    /// The argument is the ports that are wanted.
    Roll = 10, 7;
    /// The operand is the bits of the probability.
    Chance = 11, 2;
    /// The operand is the new state.
    SetState = 12, 1;
    /// Likewise, for the neighbour at the port.
    Write = 13, 1;
    /// Through the port.
    Expand = 14, 1;
    /// Into the end.
    Contract = 15, 1;
    /// Through the port.
    Push = 16, 1;
    /// From the port of the end.
    Pull = 17, 1;
}

/// One question or action. A field that its kind has no use for is 0, or the head.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Request {
    /// What it is for.
    pub kind: Kind,
    /// The end of the particle that it is made from.
    pub end: End,
    /// A port, unless its kind says otherwise.
    pub argument: u8,
    /// See its kind. A test has the place of its verdicts here.
    pub operand: u64,
}

/// The contacts that a neighbour in one state can have.
pub(super) const CONTACTS: usize = 18;

impl Request {
    /// The masks of a view, by the names of their methods.
    pub const MASKS: [&str; 7] = ["free", "particles", "heads", "tails", "contracted", "expanded", "objects"];

    /// The request of this `kind` that has no other field.
    pub const fn of(kind: Kind) -> Self {
        Self { kind, end: End::Head, argument: 0, operand: 0 }
    }

    /// The same with `state` as its operand.
    pub fn giving(self, state: Symbol) -> Self {
        Self { operand: state.0, ..self }
    }

    pub(super) fn is_test(self) -> bool {
        matches!(self.kind, Kind::Passing | Kind::PassingContact)
    }

    /// Makes it of `me`, and gives the answer. There is none if a test has yet to judge one of the neighbours.
    #[inline(always)]
    pub(super) fn make(self, me: &mut impl Amoebot<Symbol>, words: Words) -> Option<usize> {
        let Self { kind, end, argument, operand } = self;
        let (port, verdicts) = (Port::ALL[usize::from(argument).min(5)], Verdicts(operand as usize));
        match kind {
            Kind::Look => return Some(mask(me.look(end), argument)),
            Kind::Passing => return passing(me, end, |state| verdicts.get(words, state.index())),
            Kind::PassingContact => return passing_contacts(me, end, |contact| verdicts.get(words, contact)),
            Kind::Holds => return Some(me.read(end, port).is_some().into()),
            Kind::State => return Some(me.read(end, port).map_or(0, |it| digit(it.state.index() >> (5 * operand)))),
            Kind::Back => return Some(number(me.read(end, port).map(|it| it.back))),
            Kind::Tail => return Some(number(me.read(end, port).and_then(|it| it.tail))),
            Kind::Contact => return Some(contact(me, end, me.look(end), port).map_or(0, |contact| 1 + contact)),
            Kind::Roll => return Some(number(me.roll(PortSet::from_bits(argument.into())))),
            Kind::Chance => return Some(me.chance(f64::from_bits(operand)).into()),
            Kind::Done => {}
            Kind::SetState => me.set_state(Symbol(operand)),
            Kind::Write => me.write(end, port, Symbol(operand)),
            Kind::Expand => me.expand(port),
            Kind::Contract => me.contract(end),
            Kind::Push => me.push(port),
            Kind::Pull => me.pull(end, port),
        }
        Some(0)
    }
}

/// The mask with this place in [`Request::MASKS`], without a branch.
#[inline(always)]
fn mask(it: Around, place: u8) -> usize {
    let masks = [it.free(), it.particles(), it.heads(), it.tails(), it.contracted(), it.expanded(), it.objects()];
    let all = masks.into_iter().rev().fold(0, |all, mask| all << 8 | mask.bits() as u64);
    (all >> (8 * (place % 8))) as usize % WIDEST
}

#[inline(always)]
fn passing(me: &impl Amoebot<Symbol>, end: End, verdict: impl Fn(Symbol) -> Option<bool>) -> Option<usize> {
    let is_in_doubt = Cell::new(false);
    let passing = me.ports_where(end, |state| {
        is_in_doubt.set(is_in_doubt.get() | verdict(state).is_none());
        verdict(state) == Some(true)
    });
    // The state in doubt may be one that is no neighbour's.
    (!is_in_doubt.get() || me.ports_where(end, |state| verdict(state).is_none()).is_empty()).then_some(passing.bits())
}

#[inline(always)]
fn passing_contacts(me: &impl Amoebot<Symbol>, end: End, verdict: impl Fn(usize) -> Option<bool>) -> Option<usize> {
    let (around, mut passing) = (me.look(end), 0);
    for port in around.particles().iter() {
        passing |= usize::from(verdict(contact(me, end, around, port)?)?) << port.index();
    }
    Some(passing)
}

#[inline(always)]
fn contact(me: &impl Amoebot<Symbol>, end: End, around: Around, port: Port) -> Option<usize> {
    let it = me.read(end, port)?;
    let its_end = usize::from(!around.tails().contains(port)) + 2 * usize::from(!around.heads().contains(port));
    Some(CONTACTS * it.state.index() + 3 * it.back.index() + its_end)
}

/// As a protocol writes it.
impl fmt::Display for Request {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (end, port, state) =
            (if self.end == End::Head { "HEAD" } else { "TAIL" }, self.argument, Symbol(self.operand));
        match self.kind {
            Kind::Done => write!(f, "nothing more"),
            Kind::Look => write!(f, "look({end}).{}()", Self::MASKS.get(usize::from(port)).unwrap_or(&"?")),
            Kind::Passing => write!(f, "ports_where({end}, ...)"),
            Kind::PassingContact => write!(f, "neighbours_where({end}, ...)"),
            Kind::Holds | Kind::Contact => write!(f, "read({end}, {port})"),
            Kind::State => write!(f, "read({end}, {port}).state"),
            Kind::Back => write!(f, "read({end}, {port}).back"),
            Kind::Tail => write!(f, "read({end}, {port}).tail"),
            Kind::Roll => write!(f, "roll({:?})", PortSet::from_bits(port.into())),
            Kind::Chance => write!(f, "chance({})", f64::from_bits(self.operand)),
            Kind::SetState => write!(f, "set_state({state:?})"),
            Kind::Write => write!(f, "write({end}, {port}, {state:?})"),
            Kind::Expand => write!(f, "expand({port})"),
            Kind::Contract => write!(f, "contract({end})"),
            Kind::Push => write!(f, "push({port})"),
            Kind::Pull => write!(f, "pull({end}, {port})"),
        }
    }
}
