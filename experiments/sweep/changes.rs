//! What has changed between two specs, in the words of their keys.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

/// The most changes that a message lists.
const SHOWN: usize = 8;

/// A line for each key that has lost a value from `old` to `new`, such as `n: [8,12], and now 8`.
pub(super) fn losses(old: &Value, new: &Value) -> String {
    let items = |value: &Value| value.as_array().cloned().unwrap_or_else(|| vec![value.clone()]);
    let has_grown = |key: &str, old: &Value, new: &Value| match key.ends_with("repeats") {
        true => old.as_f64() <= new.as_f64(),
        false => items(old).iter().all(|item| items(new).contains(item)),
    };
    let blocks = |spec: &Value| spec["block"].as_array().map_or(0, Vec::len);
    // Blocks that were added at the end take no run away.
    let most = if blocks(old) > 0 { blocks(old) } else { usize::MAX };
    listed(&keys(old, most), &keys(new, most), "and now", has_grown)
}

/// A line for each key in which two specs differ.
pub(super) fn differences(one: &Value, other: &Value) -> String {
    listed(&keys(one, usize::MAX), &keys(other, usize::MAX), "against", |_, one, other| one == other)
}

type Keys<'a> = BTreeMap<String, &'a Value>;

fn listed(old: &Keys, new: &Keys, link: &str, agree: impl Fn(&str, &Value, &Value) -> bool) -> String {
    let line = |key: &String| {
        let [old, new] = [old, new].map(|keys| keys.get(key).copied().unwrap_or(&Value::Null));
        let text = |value: &Value| if value.is_null() { "not set".to_owned() } else { value.to_string() };
        (!agree(key, old, new)).then(|| format!("\n  {key}: {}, {link} {}", text(old), text(new)))
    };
    let lines = Vec::from_iter(BTreeSet::from_iter(old.keys().chain(new.keys())).into_iter().filter_map(line));
    let more = (lines.len() > SHOWN).then(|| format!("\n  and {} more", lines.len() - SHOWN));
    lines.into_iter().take(SHOWN).chain(more).collect()
}

/// The keys that describe runs, at the top of `spec` and in its first so many `blocks`.
fn keys(spec: &Value, blocks: usize) -> Keys<'_> {
    let blocks = spec["block"].as_array().into_iter().flatten().take(blocks).zip(1..);
    let tables = blocks.map(|(block, number)| (format!("block {number}, "), block)).chain([(String::new(), spec)]);
    let mut keys = Keys::new();
    for (place, table) in tables {
        for (key, value) in table.as_object().into_iter().flatten() {
            match (key.as_str(), value) {
                ("block" | "report", _) => {}
                ("set", Value::Object(set)) => {
                    keys.extend(set.iter().map(|(name, value)| (format!("{place}{name}"), value)))
                }
                _ => _ = keys.insert(format!("{place}{}", key.replace('_', "-")), value),
            }
        }
    }
    keys
}
