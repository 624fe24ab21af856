//! The two forms of a `run_id`. Either is the id of its combination of parameters, plus the repeat.

use crate::Run;

/// With up to 10^9 repeats on top it stays below 10^15. Most numbers of shards divide it, and for those a run is in the
/// same shard under both forms.
const MODULUS: u64 = 64 * 81 * 25 * 7 * 11 * 13 * 17 * 19 * 23 * 29 * 31;

/// The id of a combination in at most 15 digits, which doubles and spreadsheets keep exactly. The first release wrote
/// 62 bits. A short id stays as it is.
pub fn short_id(id: u64) -> u64 {
    id % MODULUS
}

impl Run {
    /// The short id of its combination of parameters.
    pub fn combination(&self) -> u64 {
        short_id(self.run_id.wrapping_sub(self.repeat))
    }
}
