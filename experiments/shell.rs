//! Commands for users to paste, in which their own text stays text.

use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::LazyLock;

/// The name by which this program was called: `amoebot`, or that of a user's own.
pub(crate) fn program() -> &'static str {
    static NAME: LazyLock<String> = LazyLock::new(|| {
        let called = PathBuf::from(std::env::args_os().next().unwrap_or_default());
        quote(&called.file_stem().map_or("amoebot".into(), |name| name.to_string_lossy())).into_owned()
    });
    &NAME
}

/// `text` as one word of a POSIX shell.
pub(crate) fn quote(text: &str) -> Cow<'_, str> {
    shlex::Quoter::new().allow_nul(true).quote(text).expect("only a zero byte cannot be quoted")
}

/// `--name value`, or `--name=value` where the value would be taken for an option.
pub(crate) fn option(name: &str, value: &str) -> String {
    format!("--{name}{}{}", if value.starts_with('-') { '=' } else { ' ' }, quote(value))
}
