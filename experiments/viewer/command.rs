//! What the page can ask for.

use serde::Deserialize;
use tokio::sync::oneshot;

use super::pace::Pace;
use super::search::Event;
use crate::error::Result;

pub(super) type Reply = oneshot::Sender<Result<Vec<u8>>>;

pub(super) struct Request {
    pub(super) ask: Ask,
    pub(super) reply: Reply,
}

pub(super) enum Ask {
    Frame(Wish),
    Command(Command),
}

/// The next frame, which is given as soon as there is one that the page has not seen.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Wish {
    /// Those of the frame and of the plan that it has. Both count from 1.
    pub(super) revision: u64,
    pub(super) edition: u64,
    /// The particle whose state is wanted. It is negative for none.
    pub(super) chosen: i64,
    /// Whether to say who has work.
    pub(super) busy: bool,
}

#[derive(Deserialize)]
#[serde(tag = "do", rename_all = "lowercase", deny_unknown_fields)]
pub(super) enum Command {
    /// Only makes a new frame.
    Look,
    Play,
    Pause,
    Step,
    Back,
    /// To a stage, or else to the end.
    Go {
        stage: Option<u64>,
    },
    Until {
        event: Event,
    },
    Pace(Pace),
    Activate {
        particle: usize,
    },
    Reset,
    /// An empty value asks for the default.
    Option {
        name: String,
        value: String,
    },
    Parameter {
        name: String,
        value: String,
    },
    /// Begins again with the text of a start file, or of a case file.
    Start {
        text: String,
    },
    Case {
        name: String,
        text: String,
    },
    /// Gives the commands that repeat the run.
    Commands,
    /// Gives a file that those commands name, or a picture.
    Save {
        name: String,
        view: Option<Window>,
    },
}

/// A part of the plane, in which an edge has length 1.
#[derive(Clone, Copy, Deserialize)]
pub(super) struct Window {
    pub(super) left: f64,
    pub(super) top: f64,
    pub(super) right: f64,
    pub(super) bottom: f64,
}
