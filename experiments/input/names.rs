//! Messages for names that nothing answers to.

/// The known name that `name` is most likely a misspelling of.
pub(crate) fn closest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // A parameter, as in `bernoulli:P`, is no part of the name.
    let stem = |name: &str| name.split(':').next().unwrap_or_default().to_lowercase().replace(['_', ' '], "-");
    let name = stem(name);
    let scored = known.into_iter().map(|known| (strsim::jaro_winkler(&name, &stem(known)), known));
    scored.filter(|&(score, _)| score > 0.8).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, known)| known)
}

/// Says that `name` is no `kind`, which one may have been meant, and which there are.
pub(crate) fn unknown(kind: &str, name: &str, known: &[impl AsRef<str>]) -> String {
    let known: Vec<&str> = known.iter().map(AsRef::as_ref).collect();
    let guess = closest(name, known.iter().copied()).map(|guess| format!("; did you mean `{guess}`?"));
    format!("unknown {kind} `{name}`{} The choices are {}", guess.as_deref().unwrap_or("."), known.join(", "))
}
