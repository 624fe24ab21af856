//! Commands for users to paste, in which their own text stays text.

use std::borrow::Cow;

/// `text` as one word of a POSIX shell.
pub(crate) fn quote(text: &str) -> Cow<'_, str> {
    shlex::Quoter::new().allow_nul(true).quote(text).expect("only a zero byte cannot be quoted")
}

/// `--name value`, or `--name=value` where the value would be taken for an option.
pub(crate) fn option(name: &str, value: &str) -> String {
    format!("--{name}{}{}", if value.starts_with('-') { '=' } else { ' ' }, quote(value))
}
