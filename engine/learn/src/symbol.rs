//! Numbers that stand for a teacher's states and messages.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// One value of an [`Alphabet`]. Its `Debug` text is the value's own, for as long as the alphabet lives.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Symbol(pub(crate) u64);

impl Symbol {
    /// Its place in its alphabet, from 0.
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as u32 as usize
    }

    /// The [number](Alphabet::number) of its alphabet.
    pub fn alphabet(self) -> u32 {
        (self.0 >> 32) as u32
    }
}

type Texts = Arc<boxcar::Vec<String>>;

/// The texts of every living alphabet, by its number. `Debug` has no other way to them.
fn texts() -> MutexGuard<'static, BTreeMap<u32, Texts>> {
    static TEXTS: Mutex<BTreeMap<u32, Texts>> = Mutex::new(BTreeMap::new());
    TEXTS.lock().unwrap_or_else(PoisonError::into_inner)
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let texts = texts().get(&self.alphabet()).cloned();
        f.write_str(texts.as_deref().and_then(|texts| texts.get(self.index())).map_or("?", String::as_str))
    }
}

/// The values that have come up so far, each with the facts `T` that the host needs about it.
/// Any thread may read it, and one at a time may add to it.
pub struct Alphabet<T> {
    number: u32,
    texts: Texts,
    facts: boxcar::Vec<T>,
}

impl<T> Default for Alphabet<T> {
    fn default() -> Self {
        static NEXT: AtomicU32 = AtomicU32::new(0);
        let (number, own) = (NEXT.fetch_add(1, Ordering::Relaxed), Texts::default());
        texts().insert(number, own.clone());
        Self { number, texts: own, facts: boxcar::Vec::new() }
    }
}

impl<T> Alphabet<T> {
    /// What tells it from the other alphabets of this process.
    pub fn number(&self) -> u32 {
        self.number
    }

    /// Adds a new value, which is shown as `text`.
    pub fn add(&self, text: String, facts: T) -> Symbol {
        self.texts.push(text);
        self.at(self.facts.push(facts))
    }

    /// The symbol with this index, if so many have been added.
    pub fn symbol(&self, index: usize) -> Option<Symbol> {
        self.facts.get(index).map(|_| self.at(index))
    }

    /// The facts about one of its symbols.
    #[inline]
    pub fn facts(&self, symbol: Symbol) -> &T {
        &self.facts[symbol.index()]
    }

    fn at(&self, index: usize) -> Symbol {
        Symbol(u64::from(self.number) << 32 | index as u64)
    }
}

impl<T> Drop for Alphabet<T> {
    fn drop(&mut self) {
        texts().remove(&self.number);
    }
}
