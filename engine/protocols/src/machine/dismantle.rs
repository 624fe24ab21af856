//! The crew walks to its final places (section 5.5 of the paper).
//!
//! A particle that walks off alone can be delayed for any time, and then find its way closed by a later one. So each
//! is escorted by the next in line, which sees it arrive, walks home, and only then sets out itself.

use amoebot_ram::Heading::{self, Back, Forward};

use super::member::{Job, Memory};
use super::order::Order;
use super::turn::Turn;

/// A node near the pen. The range is bounded, so this is finite state. Each coordinate has 12 bits, which keeps a
/// particle's state at 32 bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Offset([u8; 3]);

impl Offset {
    pub(super) const ZERO: Self = Self([0; 3]);

    fn coordinates(self) -> (i16, i16) {
        let [low, middle, high] = self.0;
        (i16::from_le_bytes([low, middle]) << 4 >> 4, i16::from_le_bytes([middle, high]) >> 4)
    }

    pub(super) fn step(self, heading: Heading) -> Self {
        let ((x, y), (dx, dy)) = (self.coordinates(), heading.offset());
        let [low, middle, high, _] = ((i32::from(x) + dx) & 0xfff | (i32::from(y) + dy) << 12).to_le_bytes();
        Self([low, middle, high])
    }

    /// The steps from the pen to here.
    fn length(self) -> i16 {
        let (x, y) = self.coordinates();
        x.abs() + y.abs()
    }

    /// The way on from the route's node number `at`. The pen is node 0, and the crew's homes are negative.
    fn onward(self, at: i16) -> Heading {
        let (x, y) = self.coordinates();
        match at {
            ..0 => Back,
            _ if at < y => Heading::Up,
            _ if at < -y => Heading::Down,
            _ if x > 0 => Forward,
            _ => Back,
        }
    }

    /// The way back from the route's node number `at`.
    fn homeward(self, at: i16) -> Heading {
        self.onward(at - 1).opposite()
    }
}

/// Where a particle of the crew is to end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Place {
    pub(super) offset: Offset,
    pub(super) expand: Option<Heading>,
}

/// On the way to its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Traveller {
    place: Place,
    at: i16,
    escorted: bool,
    /// Whether the escort has yet to catch up.
    waiting: bool,
}

/// Follows a traveller, and then goes home.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Escort {
    to: Offset,
    at: i16,
    home: u8,
    released: bool,
}

/// Stays for good. A trespasser may have to wait until the other line has left its second node.
pub(super) fn settle(expand: Option<Heading>, turn: &mut Turn<'_>) -> Job {
    if let Some(heading) = expand {
        turn.reach(heading);
    }
    Job::Settled(expand)
}

/// Sets out from `home` nodes ahead of the pen.
pub(super) fn depart(home: u8, memory: &mut Memory, turn: &mut Turn<'_>) -> Job {
    let Some(place) = memory.place.take() else { return Job::Settled(None) };
    let escorted = !turn.is_empty(Forward);
    if escorted {
        turn.send(Forward, Order::Escort { to: place.offset, home: home.saturating_add(1) });
    }
    Job::Traveller(Traveller { place, at: -i16::from(home), escorted, waiting: escorted })
}

pub(super) fn escort(to: Offset, home: u8, turn: &mut Turn<'_>) -> Job {
    turn.send(Back, Order::Done);
    Job::Escort(Escort { to, at: -i16::from(home), home, released: false })
}

impl Traveller {
    pub(super) fn activate(&mut self, turn: &mut Turn<'_>) -> Option<Job> {
        let route = self.place.offset;
        self.waiting &= turn.order() != Some(Order::Done);
        if self.waiting {
            return None;
        }
        if self.at == route.length() {
            if self.escorted {
                turn.send(route.homeward(self.at), Order::Release);
            }
            return Some(settle(self.place.expand, turn));
        }
        if turn.step(route.onward(self.at)) {
            (self.at, self.waiting) = (self.at + 1, self.escorted);
        }
        None
    }
}

impl Escort {
    pub(super) fn activate(&mut self, memory: &mut Memory, turn: &mut Turn<'_>) -> Option<Job> {
        self.released |= turn.order() == Some(Order::Release);
        if !self.released {
            if turn.step(self.to.onward(self.at)) {
                self.at += 1;
                turn.send(self.to.onward(self.at), Order::Done);
            }
        } else if self.at == -i16::from(self.home) {
            return Some(depart(self.home, memory, turn));
        } else if turn.step(self.to.homeward(self.at)) {
            self.at -= 1;
        }
        None
    }
}
