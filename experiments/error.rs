//! What can go wrong, in a form that a program can match on and a person can read.

use std::fmt::Display;
use std::path::Path;

use amoebot_model::Stop;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why something was not done. Its text names the cause, and is what the command line prints.
///
/// A run that ends short of its goal is no error: that is its [`Outcome`](crate::Outcome).
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// There is no protocol, parameter, start, key or the like of that name.
    UnknownName,
    /// A value, or the contents of a file, is malformed or out of range.
    Invalid,
    /// Each value is valid, but together they ask for what cannot be done: too few particles for a shape, say.
    Impossible,
    /// A file cannot be read or written, or the system refuses something else.
    Io,
    /// The folder holds no results.
    NoResults,
    /// The results folder is damaged.
    Damaged,
    /// The results folder was written by a later release.
    TooNew,
    /// Another sweep is writing the folder.
    InUse,
    /// The folder holds something else, which must not be mixed in or overwritten.
    OtherExperiment,
    /// The folder holds runs whose numbers this release no longer gives.
    /// See [`SweepOptions::redo_outdated`](crate::SweepOptions::redo_outdated).
    Outdated,
    /// A sweep could not save its runs. Those that it saved before are safe, and the same sweep carries on.
    Unsaved,
    /// A protocol in Python is not pure, or raised an error in work that is no one run.
    Protocol,
    /// The work was [cancelled](crate::Cancel) before it had anything to give.
    Cancelled,
}

impl Error {
    /// Which kind it is.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Display) -> Self {
        Self { kind, message: message.to_string() }
    }

    pub(crate) fn invalid(message: impl Display) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    pub(crate) fn impossible(message: impl Display) -> Self {
        Self::new(ErrorKind::Impossible, message)
    }

    pub(crate) fn io(message: impl Display) -> Self {
        Self::new(ErrorKind::Io, message)
    }

    pub(crate) fn unwritable<E: Display>(path: &Path) -> impl Fn(E) -> Self {
        move |cause| Self::io(format_args!("cannot write {}: {cause}", path.display()))
    }

    /// `change`d if it is about a file, and as it is if it is about a protocol.
    pub(crate) fn unless_of_protocol(self, change: impl FnOnce(Self) -> Self) -> Self {
        if self.kind == ErrorKind::Protocol { self } else { change(self) }
    }

    pub(crate) fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, "it was cancelled")
    }

    /// Of work that was cancelled or out of time before it had anything to give.
    pub(crate) fn stopped(stop: Stop) -> Self {
        match stop {
            Stop::OutOfTime => Self::new(ErrorKind::Cancelled, "it reached its time limit before the run began"),
            _ => Self::cancelled(),
        }
    }

    /// The same error, with the file, line or option that it is about in front.
    pub(crate) fn at(self, place: impl Display) -> Self {
        Self::new(self.kind, format_args!("{place}: {self}"))
    }
}

impl From<amoebot_tables::Error> for Error {
    fn from(error: amoebot_tables::Error) -> Self {
        use amoebot_tables::Error::*;
        let kind = match error {
            Io { .. } => ErrorKind::Io,
            NoResults(_) => ErrorKind::NoResults,
            Damaged { .. } => ErrorKind::Damaged,
            TooNew { .. } => ErrorKind::TooNew,
            InUse(_) => ErrorKind::InUse,
            Foreign(_) => ErrorKind::OtherExperiment,
        };
        Self::new(kind, error)
    }
}

impl From<amoebot_report::Error> for Error {
    fn from(error: amoebot_report::Error) -> Self {
        match error {
            amoebot_report::Error::Results(error) => error.into(),
            amoebot_report::Error::Cancelled => Self::cancelled(),
            amoebot_report::Error::Write(..) => Self::io(error),
            _ => Self::invalid(error),
        }
    }
}
