//! What is counted in a run, and what each count is called.
//!
//! A protocol may have a measure that is called `work` or `time`. So the counts of these names have a prefix, which
//! users may leave out wherever no measure has taken the rest.

/// The activations that were not idle. Older rows lack it.
pub const WORK: &str = "run.work";
/// The activations of a particle, idle ones included. Older rows lack it, and so do some that were fast-forwarded.
pub const TIME: &str = "run.time";
/// The work in a round.
pub const PARALLELISM: &str = "run.parallelism";

/// The model's counters, which are split by phase.
pub const COUNTERS: [&str; 5] = ["stages", "rounds", "moves", "messages", WORK];
/// The counts that have laws, and in which schedulers and folders are compared.
pub const COMPARED: [&str; 6] = ["stages", "rounds", "moves", "messages", WORK, TIME];
/// The fair clocks, which mean the same however many particles a scheduler activates in a stage.
pub const CLOCKS: [&str; 2] = [TIME, "rounds"];
/// What a run costs the computer.
pub const COSTS: [&str; 2] = ["steps", "seconds"];

/// Whether a column of this name is one that a protocol declared.
pub fn is_measure(quantity: &str) -> bool {
    !COMPARED.contains(&quantity) && !COSTS.contains(&quantity) && quantity != PARALLELISM
}

/// Whether it is counted in time or in rounds.
pub fn is_of_clock(quantity: &str) -> bool {
    CLOCKS.contains(&quantity) || quantity == PARALLELISM
}

/// Its name without the prefix.
pub fn short(quantity: &str) -> &str {
    quantity.strip_prefix("run.").filter(|_| !is_measure(quantity)).unwrap_or(quantity)
}

/// The quantity that `word` names if no measure is called so.
pub fn built_in(word: &str) -> &str {
    [WORK, TIME, PARALLELISM].into_iter().find(|known| short(known) == word).unwrap_or(word)
}

/// Its name for readers.
pub fn label(quantity: &str) -> &str {
    match quantity {
        TIME => "time per particle",
        PARALLELISM => "work per round",
        _ => short(quantity),
    }
}
