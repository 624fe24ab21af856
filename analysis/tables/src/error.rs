//! What can go wrong with a results folder.

use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

/// Why a results folder could not be read or written. Every message names the file.
#[derive(Debug, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say what each case and field means")]
pub enum Error {
    #[error("{}: {source}", path.display())]
    Io { path: PathBuf, source: io::Error },
    #[error("{} is not a results folder: it has no manifest.json", .0.display())]
    NoResults(PathBuf),
    #[error("{} is damaged: {cause}", path.display())]
    Damaged { path: PathBuf, cause: String },
    #[error("{} has format version {found}, and this version of amoebot reads up to {known}", path.display())]
    TooNew { path: PathBuf, found: u64, known: u64 },
    #[error("{} is in use by another process; wait for it, or choose another folder", .0.display())]
    InUse(PathBuf),
    #[error("{} was not written by amoebot and would be overwritten; choose another folder", .0.display())]
    Foreign(PathBuf),
}

impl Error {
    pub(crate) fn io(path: &Path) -> impl Fn(io::Error) -> Self {
        move |source| Self::Io { path: path.to_owned(), source }
    }

    pub(crate) fn damaged(path: &Path, cause: impl Display) -> Self {
        Self::Damaged { path: path.to_owned(), cause: cause.to_string() }
    }
}
