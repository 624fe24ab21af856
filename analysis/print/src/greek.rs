//! Greek letters and their names.

/// The small letters that LaTeX has a command for. That leaves out omicron.
const LETTERS: &str = "αβγδεζηθικλμνξπρστυφχψω";
const NAMES: &str = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi omega";

fn alphabet() -> impl Iterator<Item = (char, &'static str)> {
    LETTERS.chars().zip(NAMES.split(' '))
}

/// The small Greek letter of this name, such as λ for `lambda`.
pub fn greek(name: &str) -> Option<char> {
    alphabet().find(|entry| entry.1 == name).map(|entry| entry.0)
}

pub(crate) fn name(letter: char) -> Option<&'static str> {
    alphabet().find(|entry| entry.0 == letter).map(|entry| entry.1)
}
