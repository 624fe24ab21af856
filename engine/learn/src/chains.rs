//! A hash table with chains, in the words of a table. A record is the link to the next, then its key, then its value.

use crate::words::Words;

/// The first words are the heads of the chains.
pub(crate) const CHAINS: usize = 1 << 18;

#[inline(always)]
fn chain(key: &[u64]) -> usize {
    let hash = key.iter().fold(0, |hash: u64, word| (hash.rotate_left(23) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    (hash >> (64 - CHAINS.ilog2())) as usize
}

/// Where the value of `key` begins. No key may be the beginning of another.
#[inline(always)]
pub(crate) fn find(words: Words, key: &[u64]) -> Option<usize> {
    let mut record = words.get(chain(key)) as usize;
    while record != 0 {
        if key.iter().zip(record + 1..).all(|(&word, at)| words.get(at) == word) {
            return Some(record + 1 + key.len());
        }
        record = words.get(record) as usize;
    }
    None
}

/// Makes the words from `record` on a record, which takes one more than its `key` and its `value`.
pub(crate) fn insert(words: Words, record: usize, key: &[u64], value: &[u64]) {
    let fields = [words.get(chain(key))].into_iter().chain(key.iter().chain(value).copied());
    fields.zip(record..).for_each(|(word, at)| words.set(at, word));
    words.set(chain(key), record as u64);
}
