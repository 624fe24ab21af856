//! Chirality agreement and compass alignment, from *Coordinating Amoebots via Reconfigurable Circuits*,
//! arXiv 2105.05071.

use amoebot_model::Port;
use amoebot_model::circuits::{Amoebot, Frame, Pins, PortSet};

use super::need_pins;
use super::toss::Toss;

/// Makes all particles agree on a chirality, and then on a compass. Each takes O(log n) rounds with high probability,
/// and two pins. The result is certain, and only the time is random.
///
/// A *region* is a connected group that agrees, and has a circuit. Its candidates toss. A region with only tails joins
/// a neighbouring one with another result, and loses its candidates. An iteration takes 6 rounds for the chirality and
/// 12 for the compass, whose directions are told a bit at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Orientation {
    frame: Frame,
    matter: Matter,
    step: Step,
    toss: Toss,
    candidate: u8,
    /// The ports that may lead out of its region. Their pins are sets of their own.
    foreign: PortSet,
    /// For each bit that those neighbours have told, the ports at which it is 1.
    told: [PortSet; 3],
    /// If its region may still join another, the ports of those that it may join.
    joinable: Option<PortSet>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Matter {
    Chirality,
    Compass,
    Settled,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Step {
    New,
    /// Tells foreign neighbours this bit, and then hears theirs.
    Tell(u8),
    Compare(u8),
    /// Wires its region and beeps if it is on the border, and then hears whether anybody is.
    Wire,
    Border,
    Toss,
    /// Hears which neighbours' regions have another result than tails.
    Results,
    /// Beeps if it may join a neighbour with this offset, and then hears whether anybody has.
    Offer(u8),
    Accept(u8),
}

impl Matter {
    /// What a particle tells its neighbours: for each bit, the ports of its frame at which that is 1.
    #[inline]
    fn code(self) -> &'static [PortSet] {
        const NUMBERS: [PortSet; 3] =
            [PortSet::from_bits(0b10_1010), PortSet::from_bits(0b00_1100), PortSet::from_bits(0b11_0000)];
        if self == Self::Chirality { &[PortSet::ALL] } else { &NUMBERS }
    }

    /// In how many ways two particles can differ.
    #[inline]
    fn offsets(self) -> u8 {
        if self == Self::Chirality { 1 } else { 5 }
    }
}

impl Default for Orientation {
    fn default() -> Self {
        Self::before(Matter::Chirality, Frame::OWN)
    }
}

impl Orientation {
    fn before(matter: Matter, frame: Frame) -> Self {
        let (foreign, told) = (PortSet::NONE, [PortSet::NONE; 3]);
        Self { frame, matter, step: Step::New, toss: Toss::New, candidate: 1, foreign, told, joinable: None }
    }

    /// Agrees on both. Gives the frame in which this particle numbers its ports as all others do.
    #[inline(always)]
    pub fn step(&mut self, me: &mut impl Amoebot) -> Option<Frame> {
        self.settle(me, Matter::Compass)
    }

    /// Agrees on the chirality alone.
    #[inline(always)]
    pub fn step_chirality(&mut self, me: &mut impl Amoebot) -> Option<Frame> {
        self.settle(me, Matter::Chirality)
    }

    /// The frame that it has so far.
    pub fn frame(&self) -> Frame {
        self.frame
    }

    /// How many of the two have been agreed on.
    #[inline]
    pub(in crate::circuits) fn agreed(&self) -> usize {
        self.matter as usize
    }

    pub(in crate::circuits) fn is_candidate(&self) -> bool {
        self.candidate != 0 && self.matter != Matter::Settled
    }

    #[inline(always)]
    fn settle(&mut self, me: &mut impl Amoebot, last: Matter) -> Option<Frame> {
        while self.matter <= last {
            self.agree(me)?;
            let next = if self.matter == Matter::Chirality { Matter::Compass } else { Matter::Settled };
            *self = Self::before(next, self.frame);
        }
        Some(self.frame)
    }

    #[inline(always)]
    fn agree(&mut self, me: &mut impl Amoebot) -> Option<()> {
        loop {
            let region = me.pins(!self.foreign);
            self.step = match self.step {
                Step::New => {
                    need_pins(me, 2, "Orientation");
                    self.foreign = me.neighbours();
                    me.split();
                    Step::Tell(0)
                }
                Step::Tell(bit) => {
                    if !self.foreign.is_empty() {
                        me.beep(self.lanes(me, self.foreign & self.ones(bit, 0)).0);
                    }
                    return self.next_round(Step::Compare(bit));
                }
                Step::Compare(bit) => {
                    if !self.foreign.is_empty() {
                        self.told[usize::from(bit)] = (me.heard() & self.lanes(me, self.foreign).1).ports();
                    }
                    if usize::from(bit) + 1 < self.matter.code().len() { Step::Tell(bit + 1) } else { Step::Wire }
                }
                Step::Wire => {
                    self.foreign = self.foreign & !self.with_offset(0, self.foreign);
                    me.wire([me.pins(!self.foreign)]);
                    if !self.foreign.is_empty() {
                        me.beep(me.pins(!self.foreign));
                    }
                    return self.next_round(Step::Border);
                }
                // If one region has a border, then all have.
                Step::Border if self.foreign.is_empty() && !me.hears(region) => return Some(()),
                Step::Border => Step::Toss,
                Step::Toss => {
                    if self.toss.step(me, &[region], &mut self.candidate)?.heads == 0 {
                        self.joinable = Some(self.foreign);
                    } else {
                        me.beep(me.pins(self.foreign));
                    }
                    return self.next_round(Step::Results);
                }
                Step::Results => {
                    self.joinable = self.joinable.map(|ports| (me.heard() & me.pins(ports)).ports());
                    Step::Offer(1)
                }
                Step::Offer(offset) => {
                    if self.may_join(offset) {
                        me.beep(region);
                    }
                    return self.next_round(Step::Accept(offset));
                }
                Step::Accept(offset) => {
                    if self.joinable.is_some() && (me.hears(region) || self.may_join(offset)) {
                        self.join(offset);
                    }
                    if offset < self.matter.offsets() {
                        Step::Offer(offset + 1)
                    } else {
                        (self.joinable, self.told) = (None, Default::default());
                        Step::Tell(0)
                    }
                }
            };
        }
    }

    #[inline]
    fn next_round(&mut self, step: Step) -> Option<()> {
        self.step = step;
        None
    }

    #[inline(always)]
    fn may_join(&self, offset: u8) -> bool {
        self.joinable.is_some_and(|ports| !self.with_offset(offset, ports).is_empty())
    }

    /// Those of `ports` whose neighbours have told of this `offset`. For the chirality it is 1 if they count the other
    /// way. For the compass it is the number of the edge in `frame`, less the reverse of theirs.
    #[inline(always)]
    fn with_offset(&self, offset: u8, ports: PortSet) -> PortSet {
        match self.matter {
            _ if ports.is_empty() => ports,
            Matter::Chirality if offset == 0 => ports & self.told[0],
            Matter::Chirality => ports & !self.told[0],
            _ => (0..).zip(self.told).fold(ports, |ports, (bit, told)| {
                let expected = self.ones(bit, 3 - i32::from(offset));
                ports & (told & expected | !told & !expected)
            }),
        }
    }

    /// The ports at which it would tell a 1 for this `bit`, if their numbers in `frame` were higher by `turns`.
    #[inline(never)]
    fn ones(&self, bit: u8, turns: i32) -> PortSet {
        self.frame.own_ports(self.matter.code()[usize::from(bit)].counted_from(Port::new(turns)))
    }

    /// The pins of `ports` on which it tells, which are pin 0 in `frame`, and those on which it hears.
    #[inline(always)]
    fn lanes(&self, me: &impl Amoebot, ports: PortSet) -> (Pins, Pins) {
        let (first, last) = (me.pin(ports, 0), me.pin_facing(ports, 0));
        if self.frame.is_mirrored { (last, first) } else { (first, last) }
    }

    #[inline]
    fn join(&mut self, offset: u8) {
        match self.matter {
            Matter::Chirality => self.frame.is_mirrored ^= true,
            _ => self.frame.zero = self.frame.own_port(Port::new(offset.into())),
        }
        (self.candidate, self.joinable) = (0, None);
    }
}
