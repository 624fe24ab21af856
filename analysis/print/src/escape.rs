//! Keeps a user's text from being read as markup, a command or a formula.

use std::fmt::Write;

use crate::greek;

/// `text` with every character that cannot be shown, or that reorders its neighbours, replaced.
pub(crate) fn visible(text: &str) -> impl Iterator<Item = char> {
    text.chars().map(|c| match c {
        '\t' | '\n' | '\r' => ' ',
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER,
        c if c.is_control() => char::REPLACEMENT_CHARACTER,
        c => c,
    })
}

/// One line of text for HTML or SVG, in an element or in a quoted attribute.
pub fn markup(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in visible(text) {
        match c {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            '\'' => out.push_str("&#39;"),
            c => out.push(c),
        }
    }
    out
}

/// Text for LaTeX with no packages. A character that pdfLaTeX may lack is written as its code point.
pub fn latex(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for c in visible(text) {
        match c {
            '#' | '%' | '&' | '_' | '{' | '}' => out.extend(['\\', c]),
            // Braces keep these out of ligatures, and from being read as an argument of the `\\` before them.
            '[' | ']' | '*' | '-' | '`' | '\'' => out.extend(['{', c, '}']),
            '\\' => out.push_str(r"\textbackslash{}"),
            // In text mode it comes from a font that many installations have only as a bitmap.
            '$' => out.push_str(r"$\$$"),
            '^' => out.push_str(r"\textasciicircum{}"),
            '~' => out.push_str(r"\textasciitilde{}"),
            '<' => out.push_str(r"\textless{}"),
            '>' => out.push_str(r"\textgreater{}"),
            '|' => out.push_str(r"\textbar{}"),
            '"' => out.push_str(r"\texttt{\char34}"),
            '–' => out.push_str("--"),
            '…' => out.push_str(r"\dots{}"),
            '−' => out.push_str("$-$"),
            '×' => out.push_str(r"${\times}$"),
            '·' => out.push_str(r"$\cdot$"),
            '√' => out.push_str(r"$\surd$"),
            '±' => out.push_str(r"$\pm$"),
            'Δ' => out.push_str(r"$\Delta$"),
            '₁' => out.push_str(r"\textsubscript{1}"),
            '₂' => out.push_str(r"\textsubscript{2}"),
            '²' => out.push_str(r"\textsuperscript{2}"),
            c if c.is_ascii() || (('À'..='ÿ').contains(&c) && !"ÐÞðþ".contains(c)) => out.push(c),
            c if let Some(name) = greek::name(c) => out.extend([r"$\", name, "$"]),
            c => write!(out, "{{[}}U+{:04X}{{]}}", u32::from(c)).expect("a string takes any text"),
        }
    }
    out
}

/// A name for a CSV cell. One that a spreadsheet would run as a formula gets an apostrophe in front.
pub fn spreadsheet(text: &str) -> String {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@']) && text.parse::<f64>().is_err();
    if is_formula { format!("'{text}") } else { text.to_owned() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_opens_no_tag_and_closes_no_attribute() {
        assert_eq!(markup("<a b=\"c\" d='e'>&\u{0}\n"), "&lt;a b=&quot;c&quot; d=&#39;e&#39;&gt;&amp;\u{fffd} ");
    }

    #[test]
    fn latex_runs_no_command() {
        assert_eq!(latex(r"\input{a_b}%"), r"\textbackslash{}input\{a\_b\}\%");
        assert_eq!(latex("[é]--中"), "{[}é{]}{-}{-}{[}U+4E2D{]}");
        assert_eq!(latex("αλω"), r"$\alpha$$\lambda$$\omega$");
    }

    #[test]
    fn a_formula_is_quoted_and_a_number_is_not() {
        assert_eq!(["=1+1", " @a", "-3.5", "blob"].map(spreadsheet), ["'=1+1", "' @a", "-3.5", "blob"]);
    }
}
