//! The specs that are built into the binary. The first line of each says what it is for.

use crate::error::Result;
use crate::input::names;

const PRESETS: &[(&str, &str)] = &[
    (include_str!("../presets/paper.toml"), "paper"),
    (include_str!("../presets/teeth.toml"), "teeth"),
    (include_str!("../presets/schedulers.toml"), "schedulers"),
    (include_str!("../presets/crashes.toml"), "crashes"),
    (include_str!("../presets/proposition1.toml"), "proposition1"),
    (include_str!("../presets/compression.toml"), "compression"),
    (include_str!("../presets/separation.toml"), "separation"),
    (include_str!("../presets/bridging.toml"), "bridging"),
    (include_str!("../presets/circuits.toml"), "circuits"),
];

pub(crate) fn find(name: &str) -> Result<&'static str> {
    names::choose("preset", name, PRESETS)
}

/// Each preset's name and purpose.
pub(crate) fn summaries<'a>() -> impl Iterator<Item = (&'a str, &'a str)> {
    PRESETS.iter().map(|&(text, name)| (name, text.lines().next().unwrap_or_default().trim_start_matches("# ")))
}
