//! Names that users give: of built-in things, of files, and of nothing.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use amoebot_tables::is_kept;
use xxhash_rust::xxh3::xxh3_64;

use crate::error::{Error, ErrorKind, Result};

/// `name`, kept once for as long as the process lives, so that what has it can be copied freely.
pub fn for_good(name: &str) -> &'static str {
    static KEPT: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    let name = kept.get(name).copied().unwrap_or_else(|| name.to_owned().leak());
    kept.insert(name);
    name
}

/// The known name that `name` is most likely a misspelling of.
pub(crate) fn closest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // A parameter, as in `bernoulli:P`, is no part of the name.
    let stem = |name: &str| name.split(':').next().unwrap_or_default().to_lowercase().replace(['_', ' '], "-");
    let name = stem(name);
    let scored = known.into_iter().map(|known| (strsim::jaro_winkler(&name, &stem(known)), known));
    scored.filter(|&(score, _)| score > 0.8).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, known)| known)
}

/// Says that `name` is no `kind`, which one may have been meant, and which there are.
pub(crate) fn unknown(kind: &str, name: &str, known: &[impl AsRef<str>]) -> Error {
    let known: Vec<&str> = known.iter().map(AsRef::as_ref).collect();
    let guess = closest(name, known.iter().copied()).map(|guess| format!("; did you mean `{guess}`?"));
    let (guess, known) = (guess.as_deref().unwrap_or("."), known.join(", "));
    Error::new(ErrorKind::UnknownName, format_args!("unknown {kind} `{name}`{guess} The choices are {known}"))
}

/// The choice that is called `name`.
pub(crate) fn choose<T: Copy>(kind: &str, name: &str, choices: &[(T, &str)]) -> Result<T> {
    let choice = choices.iter().find(|(_, known)| *known == name).map(|&(choice, _)| choice);
    choice.ok_or_else(|| unknown(kind, name, &choices.iter().map(|(_, known)| known).collect::<Vec<_>>()))
}

/// The file that `name` stands for, given that it is none of the built-in names `known`.
pub(crate) fn file(kind: &str, name: &str, base: &Path, known: &[&str]) -> Result<PathBuf> {
    let path = locate(name.as_ref(), base)?;
    if name.contains(['.', '/', '\\']) || path.is_file() {
        Ok(path.components().collect())
    } else {
        Err(Error::new(ErrorKind::UnknownName, format_args!("{}, or a file", unknown(kind, name, known))))
    }
}

/// The file `name` under `base`. One that a results folder keeps is also found from up to two folders above that: its
/// name holds a digest of its contents, so any copy will do.
pub(crate) fn locate(name: &Path, base: &Path) -> Result<PathBuf> {
    let path = base.join(name);
    if !name.to_str().is_some_and(is_kept) || path.exists() {
        return Ok(path);
    }
    let inside = |folder: PathBuf| {
        let entries = Path::new(".").join(&folder).read_dir().into_iter().flatten().flatten();
        entries.map(move |entry| folder.join(entry.file_name()))
    };
    let folders = inside(base.to_owned()).chain(inside(base.to_owned()).flat_map(inside));
    folders.map(|folder| folder.join(name)).find(|path| path.exists()).ok_or_else(|| {
        Error::io(format_args!(
            "cannot read {}: a sweep keeps it in its results folder, so go there first",
            name.display()
        ))
    })
}

/// What tells a user's file from any other, wherever it is kept and however it was saved.
pub(crate) fn identity(path: &Path, contents: &[u8]) -> String {
    format!("{}@{:016x}", path.file_name().unwrap_or_default().display(), xxh3_64(contents))
}
