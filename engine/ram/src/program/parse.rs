//! Reads `.ram` text.

use hashbrown::HashMap;

use super::{Program, Statement};
use crate::source::{Flaw, Source, closest};
use crate::{Heading, Machine, Op};

const KEYWORDS: [&str; 14] = [
    "inc",
    "testdec",
    "halt",
    "advance",
    "back",
    "next",
    "rise",
    "drop",
    "aim",
    "place",
    "vanish",
    "ifleaders",
    "registers",
    "input",
];

/// Commas and brackets separate words too, so that the paper's `TestDec(r, i)` can be typed as it stands.
fn words(code: &str) -> impl Iterator<Item = &str> {
    code.split(|c: char| c.is_whitespace() || ",()".contains(c)).filter(|word| !word.is_empty())
}

/// `machine` is no keyword, because a title may begin with `Machine`.
fn is_for_godel(code: &str) -> bool {
    words(code).eq(["machine", "godel"])
}

fn looks_like_code(line: &str) -> bool {
    let mut words = words(line.rsplit(':').next().unwrap_or(line));
    match words.next() {
        Some(first) => closest(first, KEYWORDS).is_some(),
        None => line.split_whitespace().count() == 1,
    }
}

struct Parser<'a> {
    source: &'a Source,
    registers: HashMap<&'a str, usize>,
    labels: HashMap<&'a str, usize>,
    /// The labels that statements name. Until all are known, a statement holds an index into this list.
    wanted: Vec<&'a str>,
    statements: Vec<Statement>,
}

pub(super) fn program(source: &Source) -> Result<Program, Flaw> {
    let mut parser =
        Parser { source, registers: HashMap::new(), labels: HashMap::new(), wanted: vec![], statements: vec![] };
    let mut made_for = Machine::Unary;
    for line in source.text[source.skip_title(looks_like_code)..].lines() {
        let code = line.split('#').next().unwrap_or(line);
        if is_for_godel(code) { made_for = Machine::Godel } else { parser.line(code)? }
    }
    let Parser { registers, labels, wanted, mut statements, .. } = parser;
    if statements.is_empty() {
        return Err(Flaw::new(0..0, "the program has no instructions"));
    }
    for statement in &mut statements {
        if let Statement::TestDec(_, target) | Statement::IfLeaders(_, target) = statement {
            let label = wanted[*target];
            let unknown = || Flaw::unknown(source.span(label), "label", label, labels.keys().copied());
            *target = *labels.get(label).ok_or_else(unknown)?;
        }
    }
    statements.push(Statement::Halt);
    let mut names = vec![String::new(); registers.len()];
    for (name, index) in registers {
        names[index] = name.into();
    }
    Ok(Program { name: source.name.clone(), registers: names, statements, made_for })
}

impl<'a> Parser<'a> {
    fn line(&mut self, mut code: &'a str) -> Result<(), Flaw> {
        while let Some((label, rest)) = code.split_once(':') {
            let label = self.name(label.trim())?;
            if self.labels.insert(label, self.statements.len()).is_some() {
                return Err(self.flaw(label, format!("the label `{label}` is defined twice")));
            }
            code = rest;
        }
        let words: Vec<&str> = words(code).collect();
        if let Some((keyword, operands)) = words.split_first() {
            let statement = self.statement(keyword, operands)?;
            self.statements.push(statement);
        }
        Ok(())
    }

    fn statement(&mut self, word: &'a str, operands: &[&'a str]) -> Result<Statement, Flaw> {
        let keyword = word.to_ascii_lowercase();
        Ok(match (keyword.as_str(), operands) {
            ("inc", [register]) => Statement::Inc(self.register(register)?),
            ("testdec", [register, label]) => Statement::TestDec(self.register(register)?, self.label(label)),
            ("halt", []) => Statement::Halt,
            ("vanish", []) => Statement::Vanish,
            ("advance", []) => Statement::Do(Op::Advance),
            ("back", []) => Statement::Do(Op::Back),
            ("next", []) => Statement::Do(Op::Next),
            ("rise", []) => Statement::Do(Op::Rise),
            ("drop", []) => Statement::Do(Op::Drop(None)),
            ("drop", [heading]) => Statement::Do(Op::Drop(Some(self.heading(heading)?))),
            ("aim", [heading]) => Statement::Do(Op::Aim(self.heading(heading)?)),
            ("place", []) => Statement::Do(Op::Place(None)),
            ("place", [heading]) => Statement::Do(Op::Place(Some(self.heading(heading)?))),
            ("ifleaders", [count, label]) => match count.parse() {
                Ok(count @ 1..=3) => Statement::IfLeaders(count, self.label(label)),
                _ => return Err(self.flaw(count, "there are 1, 2 or 3 leaders")),
            },
            ("input", [register]) => Statement::Input(self.register(register)?),
            ("registers", [_, ..]) => {
                Statement::Registers(operands.iter().map(|name| self.register(name)).collect::<Result<_, _>>()?)
            }
            (keyword, _) => {
                let takes = match keyword {
                    "inc" | "input" => "one register",
                    "testdec" => "a register and a label",
                    "drop" | "place" => "at most a heading, 0 to 5",
                    "aim" => "a heading, 0 to 5",
                    "ifleaders" => "a number of leaders and a label",
                    "registers" => "the registers' names",
                    _ if KEYWORDS.contains(&keyword) => "no operands",
                    _ => return Err(Flaw::unknown(self.source.span(word), "instruction", word, KEYWORDS)),
                };
                return Err(self.flaw(word, format!("`{keyword}` takes {takes}")));
            }
        })
    }

    fn name(&self, word: &'a str) -> Result<&'a str, Flaw> {
        if word.is_empty() || !word.chars().all(|c| c.is_alphanumeric() || "_.-'".contains(c)) {
            return Err(self.flaw(word, "a name is one word of letters, digits and `_`"));
        }
        Ok(word)
    }

    fn register(&mut self, word: &'a str) -> Result<usize, Flaw> {
        let (name, fresh) = (self.name(word)?, self.registers.len());
        Ok(*self.registers.entry(name).or_insert(fresh))
    }

    fn label(&mut self, word: &'a str) -> usize {
        self.wanted.push(word);
        self.wanted.len() - 1
    }

    fn heading(&self, word: &str) -> Result<Heading, Flaw> {
        let heading = word.parse().ok().and_then(|number: usize| Heading::ALL.get(number).copied());
        heading.ok_or_else(|| self.flaw(word, "a heading is a number from 0 to 5"))
    }

    fn flaw(&self, word: &str, message: impl Into<String>) -> Flaw {
        Flaw::new(self.source.span(word), message)
    }
}
