//! How trees and verdicts lie in the words of a table.
//!
//! The first words are a block that stays empty, and then come the roots. A node is one word, which holds its request
//! and the place of its block. That is the request's operand, and then a node for each answer.

use amoebot_model::Port;
use amoebot_model::sequential::End;

use super::{Kind, Request};
use crate::Symbol;
use crate::words::{Room, Words};

/// A place that is always empty, and must stay so.
pub(super) const NOWHERE: usize = 0;
/// The most answers to one request, and the words of a block of verdicts.
pub(super) const WIDEST: usize = 64;
/// Later states have no tree.
const ROOTED_STATES: usize = 1 << 17;
/// The first word after the roots.
pub(super) const BLOCKS: usize = WIDEST + 8 * ROOTED_STATES;

/// The place of the first request of a particle in `state`.
#[inline(always)]
pub(super) fn root(state: Symbol, tail: Option<Port>) -> usize {
    if state.index() < ROOTED_STATES { WIDEST + 8 * state.index() + number(tail) } else { NOWHERE }
}

/// A port, or 6 for none.
#[inline(always)]
pub(super) fn number(port: Option<Port>) -> usize {
    port.map_or(6, Port::index)
}

/// The lowest digit of `number` in base 32, and 32 more if it has further digits.
#[inline(always)]
pub(super) fn digit(number: usize) -> usize {
    number % 32 + if number < 32 { 0 } else { 32 }
}

#[derive(Clone, Copy)]
pub(super) struct Node(pub(super) u64);

impl Node {
    pub(super) fn new(Request { kind, end, argument, .. }: Request, block: usize) -> Self {
        Self(kind as u64 | u64::from(argument) << 8 | u64::from(end == End::Tail) << 16 | (block as u64) << 32)
    }

    #[inline(always)]
    pub(super) fn is_last(self) -> bool {
        self.0 as u8 == Kind::Done as u8
    }

    /// There is none where nothing has been learned.
    #[inline(always)]
    pub(super) fn request(self, words: Words) -> Option<Request> {
        let (kind, end) = (Kind::numbered(self.0 as u8)?, if self.0 >> 16 & 1 == 0 { End::Head } else { End::Tail });
        Some(Request { kind, end, argument: (self.0 >> 8) as u8, operand: words.get(self.block()) })
    }

    #[inline(always)]
    pub(super) fn block(self) -> usize {
        (self.0 >> 32) as usize
    }

    #[inline(always)]
    pub(super) fn child(self, answer: usize) -> usize {
        self.block() + 1 + answer
    }
}

/// What one test has said of each number, as a tree of its [digits](digit) that begins with this block.
#[derive(Clone, Copy)]
pub(super) struct Verdicts(pub(super) usize);

impl Verdicts {
    #[inline(always)]
    pub(super) fn get(self, words: Words, mut number: usize) -> Option<bool> {
        let mut block = self.0;
        while number >= 32 {
            (block, number) = (words.get(block + digit(number)) as usize, number / 32);
        }
        let word = words.get(block + number);
        (word != 0).then_some(word == 2)
    }

    /// Does nothing if there is no room.
    pub(super) fn set(self, words: Words, room: &mut Room, mut number: usize, passes: bool) {
        let mut block = self.0;
        while number >= 32 && block != NOWHERE {
            let link = block + digit(number);
            if words.get(link) == 0 {
                words.set(link, room.take(WIDEST).unwrap_or(NOWHERE) as u64);
            }
            (block, number) = (words.get(link) as usize, number / 32);
        }
        if block != NOWHERE {
            words.set(block + number, 1 + u64::from(passes));
        }
    }
}
