//! The busy beaver notations for Turing machines and register machines, translated to `.ram` text.
//!
//! A Turing machine becomes a RAM as in section 3.2 of the paper: each half of the tape is a number whose lowest digit
//! is the cell next to the head, and the state and the symbol under the head are the place in the program.

use crate::source::{Flaw, ShapeError, Source};

/// A machine given in one of the two notations, and the `.ram` program that simulates it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Notation {
    /// Such as `1RB1LB_1LA1RZ`. The program counts the machine's `steps`, and the `ones` (cells that are not blank).
    Turing(String),
    /// Such as `0+B_1+C_0-BD_1-C*`. The registers are `r0`, `r1` and so on.
    Minsky(String),
}

impl Notation {
    /// Translates `text` if, without comments and a title, it is one word that begins as either notation does.
    pub fn translate(name: &str, text: &str) -> Option<Result<Self, ShapeError>> {
        let source = Source::new(name, text, 1 << 16).ok()?;
        let begins_like_one =
            |line: &str| matches!(line.as_bytes(), [b'0'..=b'9' | b'-', b'L' | b'R' | b'+' | b'-', ..]);
        let lines = source.text[source.skip_title(begins_like_one)..].lines();
        let mut words = lines.flat_map(|line| line.split('#').next().unwrap_or(line).split_whitespace());
        let word = words.next().filter(|word| begins_like_one(word) && word.is_ascii() && words.next().is_none())?;
        let states: Vec<&str> = word.split('_').collect();
        let translated = if states.len() > 26 {
            Err(Flaw::new(source.span(states[26]), "a machine has at most 26 states, A to Z"))
        } else if matches!(word.as_bytes(), [b'0'..=b'9', b'+' | b'-', ..]) {
            minsky(&source, &states).map(Self::Minsky)
        } else {
            turing(&source, &states).map(Self::Turing)
        };
        Some(translated.map_err(|flaw| source.explain(flaw)))
    }

    /// The `.ram` text.
    pub fn program(&self) -> &str {
        let (Self::Turing(text) | Self::Minsky(text)) = self;
        text
    }

    /// The values with which a register machine begins, if it is `given` the first few. Each of its registers gets
    /// one, since a test of a register that has none and is never incremented would count as a jump, and not as a step.
    pub fn inputs(&self, given: &[u64]) -> Result<Vec<u64>, ShapeError> {
        let Self::Minsky(text) = self else { return Ok(given.to_vec()) };
        let registers = text.lines().next().unwrap_or_default().split(' ').skip(1).count();
        if given.len() > registers {
            return Err(ShapeError(format!(
                "there are {} inputs, but its last register is r{}",
                given.len(),
                registers - 1
            )));
        }
        Ok([given, &vec![0; registers - given.len()]].concat())
    }
}

fn minsky(source: &Source, states: &[&str]) -> Result<String, Flaw> {
    let target = |letter: u8| match letter {
        b'*' => Some("end".to_string()),
        _ => (usize::from(letter.wrapping_sub(b'A')) < states.len()).then(|| char::from(letter).to_string()),
    };
    let code = |state: &str| match *state.as_bytes() {
        [r @ b'0'..=b'9', b'+', next] => Some((r - b'0', format!("inc r{}", r - b'0'), target(next)?)),
        [r @ b'0'..=b'9', b'-', next, zero] => {
            Some((r - b'0', format!("testdec r{} {}", r - b'0', target(zero)?), target(next)?))
        }
        _ => None,
    };
    let (mut text, mut highest) = (String::new(), 0);
    for (letter, state) in ('A'..).zip(states) {
        let expected = "expected `0+B` or `0-BC`: a register, a sign and the instructions that follow, or `*` to halt";
        let (register, instruction, next) = code(state).ok_or_else(|| Flaw::new(source.span(state), expected))?;
        text += &format!("{letter}: {instruction}\n   testdec zero {next}\n");
        highest = highest.max(register);
    }
    let registers: Vec<String> = (0..=highest).map(|register| format!("r{register}")).collect();
    Ok(format!("registers {}\n{text}end: halt\n", registers.join(" ")))
}

fn turing(source: &Source, states: &[&str]) -> Result<String, Flaw> {
    let symbols = states[0].len().div_ceil(3).max(2);
    let mut text = String::from("registers left right scratch ones steps\n");
    for (letter, state) in ('A'..).zip(states) {
        if state.len() != 3 * symbols {
            let message = format!("state {letter} needs {symbols} transitions of three characters, such as `1RB`");
            return Err(Flaw::new(source.span(state), message));
        }
        for read in 0..symbols {
            let (transition, at) = (&state[3 * read..][..3], format!("{letter}{read}"));
            text += &format!("{at}: inc steps  # {transition}\n");
            text += &match *transition.as_bytes() {
                [b'-', b'-', b'-'] => "    halt\n".into(),
                [digit @ b'0'..=b'9', side @ (b'L' | b'R'), next @ b'A'..=b'Z']
                    if usize::from(digit - b'0') < symbols =>
                {
                    let next = (usize::from(next - b'A') < states.len()).then_some(char::from(next));
                    turing_step(&at, symbols, [read, usize::from(digit - b'0')], side == b'R', next)
                }
                _ => {
                    let message = format!("expected a symbol below {symbols}, `L` or `R`, and a state; or `---`");
                    return Err(Flaw::new(source.span(transition), message));
                }
            };
        }
    }
    Ok(text)
}

/// Pushes the written symbol on the half that the head leaves, and pops the next one off the other half.
fn turing_step(at: &str, symbols: usize, [read, written]: [usize; 2], rightward: bool, next: Option<char>) -> String {
    let (behind, ahead) = if rightward { ("left", "right") } else { ("right", "left") };
    let mut text = match (read, written) {
        (0, 1..) => "    inc ones\n".into(),
        (1.., 0) => format!("    testdec ones {at}.push\n"),
        _ => String::new(),
    };
    let pour = |label: &str, from: &str, to: &str, factor: usize, exit: &str| {
        let additions = format!("    inc {to}\n").repeat(factor);
        format!("{at}.{label}: testdec {from} {exit}\n{additions}    testdec zero {at}.{label}\n")
    };
    text += &pour("push", behind, "scratch", 1, &format!("{at}.times"));
    text += &pour("times", "scratch", behind, symbols, &format!("{at}.write"));
    text += &format!("{at}.write:\n{}", format!("    inc {behind}\n").repeat(written));
    let Some(next) = next else { return text + "    halt\n" };
    text += &format!("{at}.pop:\n");
    text.extend((0..symbols).map(|symbol| format!("    testdec {ahead} {at}.read{symbol}\n")));
    text += &format!("    inc scratch\n    testdec zero {at}.pop\n");
    text.extend(
        (0..symbols).map(|symbol| pour(&format!("read{symbol}"), "scratch", ahead, 1, &format!("{next}{symbol}"))),
    );
    text
}
