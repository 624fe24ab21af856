//! The table of a protocol of the circuit model: what a particle does, by its state, its neighbours, what it has heard,
//! and how its coins fall.
//!
//! A situation's value is a link to a tree of coins. A node of that is a coin, with its probability and two
//! links, or an answer. A link that is 0 leads to nothing that is known yet.

use std::fmt;

use amoebot_model::circuits::{Amoebot, Pins, PortSet, Wiring};

use crate::audit::impure;
use crate::words::{Room, Words};
use crate::{Surroundings, Symbol, chains};

/// The first word of a coin. That of an answer is the number of its words.
const COIN: u64 = 0;
/// An activation with more coins is not kept.
const MOST_COINS: u32 = u64::BITS;

/// The code of a protocol.
pub trait Teacher: Surroundings {
    /// One activation, which gives the new state. If the code fails, it raises a [`Mishap`](amoebot_model::Mishap).
    fn activate(&self, state: Symbol, me: &mut Lesson) -> Symbol;
}

/// The answers of one teacher.
pub type Table = crate::table::Table<Situation>;

/// All that an activation has been given so far.
#[derive(Clone, Copy)]
pub struct Situation {
    state: Symbol,
    pins_per_edge: u8,
    neighbours: PortSet,
    heard: Pins,
    /// How its first `tossed` coins have fallen, from the lowest bit on.
    coins: u64,
    tossed: u32,
}

impl Table {
    /// One activation, as in [`Protocol::activate`](amoebot_model::circuits::Protocol::activate). It tosses the very
    /// coins that the teacher would.
    #[inline(always)]
    pub fn activate(&self, teacher: &dyn Teacher, state: &mut Symbol, me: &mut impl Amoebot) {
        let (words, pins_per_edge) = (self.memory.words(), me.pins_per_edge() as u8);
        let mut situation = Situation {
            state: *state,
            pins_per_edge,
            neighbours: me.neighbours(),
            heard: me.heard(),
            coins: 0,
            tossed: 0,
        };
        let mut node = chains::find(words, &situation.key()).map_or(0, |link| words.get(link) as usize);
        while node != 0 && words.get(node) == COIN {
            let is_heads = me.chance(f64::from_bits(words.get(node + 1)));
            situation.note(is_heads);
            node = words.get(node + 2 + usize::from(is_heads)) as usize;
        }
        *state = if node != 0 {
            obey(|at| words.get(node + at), me)
        } else {
            let answer = self.learn(teacher, situation, &mut |probability| me.chance(probability));
            obey(|at| answer[at], me)
        };
    }

    /// Lets the teacher finish an activation, with the coins of the `live` particle. Gives the words of its answer.
    #[cold]
    #[inline(never)]
    fn learn(&self, teacher: &dyn Teacher, begun: Situation, live: &mut dyn FnMut(f64) -> bool) -> Vec<u64> {
        let mut learning = self.learning();
        let (words, taught) = (self.memory.words(), Taught::by(teacher, begun, live));
        if taught.record(words, &mut learning.room) {
            learning.learned(taught.situation, teacher, |&situation, room| {
                Taught::by(teacher, situation, &mut |_| false).record(words, room);
            });
        }
        taught.answer
    }
}

/// Carries out the answer with these words, and gives its state. They are their number, the state, the beeps with
/// whether it splits, and the sets that it joins.
#[inline(always)]
fn obey(word: impl Fn(usize) -> u64, me: &mut impl Amoebot) -> Symbol {
    me.beep(Pins::from_bits(word(2) as u32));
    if word(2) >> 32 != 0 {
        me.split();
    }
    for at in 3..word(0) as usize {
        me.join(Pins::from_bits(word(at) as u32));
    }
    Symbol(word(1))
}

impl Situation {
    #[inline(always)]
    fn key(&self) -> [u64; 2] {
        [self.state.0, u64::from(self.heard.bits()) << 8 | self.neighbours.bits() as u64]
    }

    #[inline(always)]
    fn note(&mut self, is_heads: bool) {
        self.coins |= u64::from(is_heads).unbounded_shl(self.tossed);
        self.tossed += 1;
    }

    fn coin(&self, number: usize) -> bool {
        self.coins >> number & 1 == 1
    }
}

impl fmt::Display for Situation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { state, neighbours, heard, .. } = self;
        write!(f, "In the state {state:?}, with neighbours at {neighbours:?} and beeps heard on {heard:?}")
    }
}

/// One whole activation by a teacher.
struct Taught {
    situation: Situation,
    /// Those of its coins.
    probabilities: Vec<f64>,
    answer: Vec<u64>,
}

impl Taught {
    /// The coins that `situation` does not have come from `live`.
    fn by(teacher: &dyn Teacher, situation: Situation, live: &mut dyn FnMut(f64) -> bool) -> Self {
        let mut me = Lesson {
            situation,
            live,
            probabilities: Vec::new(),
            splits: false,
            joins: Wiring::APART,
            beeps: Pins::NONE,
        };
        let state = teacher.activate(situation.state, &mut me);
        let mut answer = vec![0, state.0, u64::from(me.splits) << 32 | u64::from(me.beeps.bits())];
        answer.extend(me.joins.sets().map(|set| u64::from(set.bits())));
        answer[0] = answer.len() as u64;
        Self { situation: me.situation, probabilities: me.probabilities, answer }
    }

    /// Holds it against the table as far as that goes, and adds the rest if there is room. Says whether its answer is
    /// new.
    fn record(&self, words: Words, room: &mut Room) -> bool {
        let key = self.situation.key();
        if self.situation.tossed > MOST_COINS {
            return false;
        }
        // The copy for the audit counts too.
        let new_link = || {
            room.take(4 + size_of::<Situation>() / 8)
                .inspect(|&at| chains::insert(words, at, &key, &[0]))
                .map(|at| at + 3)
        };
        let Some(mut link) = chains::find(words, &key).or_else(new_link) else { return false };
        for (number, probability) in self.probabilities.iter().enumerate() {
            let Some(coin) = self.enter(words, room, link, &[COIN, probability.to_bits()], 2) else { return false };
            link = coin + 2 + usize::from(self.situation.coin(number));
        }
        let is_new = words.get(link) == 0;
        self.enter(words, room, link, &self.answer, 0).is_some() && is_new
    }

    /// The node at the end of `link`, which must begin with these words. A new one has room for so many `links`.
    fn enter(&self, words: Words, room: &mut Room, link: usize, node: &[u64], links: usize) -> Option<usize> {
        if words.get(link) == 0 {
            let at = room.take(node.len() + links)?;
            node.iter().zip(at..).for_each(|(&word, at)| words.set(at, word));
            words.set(link, at as u64);
        }
        let at = words.get(link) as usize;
        if node.iter().zip(at..).any(|(&word, at)| words.get(at) != word) {
            let deed = "it did not always toss the same coins, or end with the same state, wiring and beeps";
            impure(&self.situation.to_string(), deed);
        }
        Some(at)
    }
}

/// The particle, as a teacher sees it.
pub struct Lesson<'a> {
    situation: Situation,
    live: &'a mut dyn FnMut(f64) -> bool,
    probabilities: Vec<f64>,
    /// Whether it has split its wiring, and what it has joined since then.
    splits: bool,
    joins: Wiring,
    beeps: Pins,
}

impl Amoebot for Lesson<'_> {
    fn pins_per_edge(&self) -> usize {
        self.situation.pins_per_edge.into()
    }

    fn neighbours(&self) -> PortSet {
        self.situation.neighbours
    }

    fn heard(&self) -> Pins {
        self.situation.heard
    }

    fn split(&mut self) {
        (self.splits, self.joins) = (true, Wiring::APART);
    }

    fn join(&mut self, pins: Pins) {
        self.joins.join(pins & self.all_pins());
    }

    fn beep(&mut self, pins: Pins) {
        self.beeps |= pins & self.all_pins();
    }

    fn chance(&mut self, probability: f64) -> bool {
        if !(probability > 0.0 && probability < 1.0) {
            return probability >= 1.0;
        }
        let number = self.probabilities.len();
        self.probabilities.push(probability);
        if number < self.situation.tossed as usize {
            return self.situation.coin(number);
        }
        let is_heads = (self.live)(probability);
        self.situation.note(is_heads);
        is_heads
    }
}
