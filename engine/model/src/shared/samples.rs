//! The measures of a run over time, and when they are taken.

/// One measure at one stage.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sample {
    /// The stage after which it was taken.
    pub stage: u64,
    /// The measure's name.
    pub measure: &'static str,
    /// Its value.
    pub value: f64,
}

impl Sample {
    pub(crate) fn all(stage: u64, measures: Vec<(&'static str, f64)>) -> impl Iterator<Item = Self> {
        measures.into_iter().map(move |(measure, value)| Self { stage, measure, value })
    }
}

/// The stage of the sample after that of `stage`. There are about 35 in each power of ten, at round numbers that are at
/// least `least_gap` apart. They depend on nothing else, so runs can be averaged.
pub(crate) fn next_sample(stage: u64, least_gap: u64) -> Option<u64> {
    let mut round_numbers = (0..19).flat_map(|power| [1, 2, 5].map(|digit| digit * 10u64.pow(power)));
    let gap = round_numbers.find(|&gap| gap >= least_gap && gap.saturating_mul(25) > stage)?;
    (stage / gap + 1).checked_mul(gap)
}
