//! Looking for faults and for costly runs: under every schedule, over many runs, or by a search.

mod exhaustive;
mod wide;
mod worst_case;

pub use exhaustive::{Verdict, Verification, VerifyOptions, Violation};
pub use wide::{WideCheck, WideOptions};
pub use worst_case::{WorstCase, WorstCaseOptions};
