//! Errors that point into a user's text.

use std::ops::Range;

use codespan_reporting::diagnostic::{Diagnostic, Label};
use codespan_reporting::files::SimpleFile;
use codespan_reporting::term;

/// Why a program or a drawing cannot be used. The text names the cause and, where there is one, shows the place.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ShapeError(pub(crate) String);

/// A complaint about some bytes of a text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Flaw {
    pub(crate) span: Range<usize>,
    pub(crate) message: String,
}

impl Flaw {
    pub(crate) fn new(span: Range<usize>, message: impl Into<String>) -> Self {
        Self { span, message: message.into() }
    }

    /// Says that `word` is no `kind`, and which of `known` may have been meant.
    pub(crate) fn unknown<'a>(
        span: Range<usize>,
        kind: &str,
        word: &str,
        known: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        let guess = closest(word, known).map(|guess| format!("; did you mean `{guess}`?")).unwrap_or_default();
        Self::new(span, format!("unknown {kind} `{word}`{guess}"))
    }
}

/// The one of `known` that `word` is most likely a misspelling of.
pub(crate) fn closest<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = word.to_lowercase();
    let distances = known.into_iter().map(|known| (strsim::osa_distance(&word, &known.to_lowercase()), known));
    distances.filter(|&(distance, known)| distance <= known.len() / 3).min().map(|(_, known)| known)
}

/// A text and the name under which the user knows it.
#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub(crate) name: String,
    pub(crate) text: String,
}

impl Source {
    /// A diagnostic repeats its line, which is no help if that fills the screen.
    const LONGEST_LINE_SHOWN: usize = 400;

    /// Refuses a text of more than `limit` bytes.
    pub(crate) fn new(name: &str, text: &str, limit: usize) -> Result<Self, ShapeError> {
        if text.len() > limit {
            return Err(ShapeError(format!("{name} has {} bytes, past the limit of {limit}", text.len())));
        }
        Ok(Self { name: name.into(), text: text.into() })
    }

    /// Where `part`, which must be a slice of the text, lies in it.
    pub(crate) fn span(&self, part: &str) -> Range<usize> {
        let start = part.as_ptr() as usize - self.text.as_ptr() as usize;
        start..start + part.len()
    }

    pub(crate) fn explain(&self, flaw: Flaw) -> ShapeError {
        let (before, after) = self.text.split_at(flaw.span.start);
        let (left, right) = (before.rsplit('\n').next().unwrap_or(""), after.lines().next().unwrap_or(""));
        if left.len() + right.len() > Self::LONGEST_LINE_SHOWN {
            let (line, column) = (before.matches('\n').count() + 1, left.chars().count() + 1);
            return ShapeError(format!("{}:{line}:{column}: {:.200}", self.name, flaw.message));
        }
        let diagnostic = Diagnostic::error().with_message(&flaw.message).with_label(Label::primary((), flaw.span));
        let file = SimpleFile::new(&self.name, &self.text);
        let shown = term::emit_into_string(&term::Config::default(), &file, &diagnostic).unwrap_or(flaw.message);
        ShapeError(shown.trim_start_matches("error: ").trim_end().into())
    }

    /// The offset at which the code begins: after the first line, if that reads as a title. A title begins with a
    /// capitalised word or has at least four words, and `looks_like_code` must deny it.
    pub(crate) fn skip_title(&self, looks_like_code: impl Fn(&str) -> bool) -> usize {
        let Some(line) = self.text.lines().map(str::trim).find(|line| !line.is_empty()) else { return 0 };
        let words = line.split('#').next().unwrap_or("");
        let mut letters = words.trim_start_matches('"').chars();
        let capitalised = letters.next().is_some_and(char::is_uppercase) && letters.any(char::is_lowercase);
        let is_title = (capitalised || words.split_whitespace().count() >= 4) && !looks_like_code(words);
        if is_title { self.span(line).end } else { 0 }
    }
}
