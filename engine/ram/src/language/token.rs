//! Cuts a `.shape` text into words, numbers and signs.

use std::ops::Range;

use crate::source::Flaw;

/// Longer signs come before those that they begin with.
const SIGNS: [&str; 28] = [
    "==", "!=", "<=", ">=", "+=", "-=", "*=", "/=", "%=", "&&", "||", "(", ")", "{", "}", ",", ";", "+", "-", "*", "/",
    "%", "<", ">", "=", "!", "&", "^",
];

/// A piece of text. The one after the last is empty.
#[derive(Clone, Debug)]
pub(super) struct Token<'a> {
    pub(super) text: &'a str,
    pub(super) span: Range<usize>,
}

/// The tokens of `text` from the offset `begin` on.
pub(super) fn tokens(text: &str, begin: usize) -> Result<Vec<Token<'_>>, Flaw> {
    let (mut tokens, mut rest) = (Vec::new(), &text[begin..]);
    loop {
        rest = rest.trim_start();
        let start = text.len() - rest.len();
        let length = match rest.chars().next() {
            None => {
                let end = tokens.last().map_or(start, |last: &Token<'_>| last.span.end);
                tokens.push(Token { text: "", span: end..end });
                return Ok(tokens);
            }
            Some('#') => {
                rest = rest.split_once('\n').map_or("", |(_, after)| after);
                continue;
            }
            Some(first) if is_in_word(first) => rest.find(|c| !is_in_word(c)).unwrap_or(rest.len()),
            Some(first) => {
                SIGNS.iter().find(|&sign| rest.starts_with(sign)).map(|sign| sign.len()).ok_or_else(|| {
                    let hint = if first == '.' { ": all numbers are integers" } else { "" };
                    Flaw::new(start..start + first.len_utf8(), format!("unexpected character {first:?}{hint}"))
                })?
            }
        };
        let spelling = match &rest[..length] {
            "&&" => "and",
            "||" => "or",
            "!" => "not",
            other => other,
        };
        tokens.push(Token { text: spelling, span: start..start + length });
        rest = &rest[length..];
    }
}

fn is_in_word(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}
