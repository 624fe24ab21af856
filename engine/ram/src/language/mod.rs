//! The shape language: its syntax tree, parser and interpreter.

pub(crate) mod interpret;
mod parse;
pub(crate) mod syntax;
mod token;

use hashbrown::HashMap;

use self::parse::{Dialect, Parser};
use self::syntax::Function;
use crate::source::{Flaw, Source};

/// The longest `.shape` text, in bytes.
pub(crate) const MAX_TEXT: usize = 1 << 20;

/// The functions that a figure may define for the tracer, their parameters, and what stands in for each.
const ENTRIES: [(&str, &[&str], &str); 6] = [
    ("contains", &["x", "y", "s"], ""),
    ("left", &["s"], "-reach(s)"),
    ("right", &["s"], "reach(s)"),
    ("bottom", &["s"], "-reach(s)"),
    ("top", &["s"], "reach(s)"),
    ("first_scale", &["n"], "0"),
];

/// A user's functions and the library's, for one number of leaders. A function calls only those before it.
#[derive(Clone, Debug)]
pub(crate) struct Module {
    pub(crate) functions: Vec<Function>,
    /// The functions that the tracer sees: the library's own, and the user's [`ENTRIES`].
    names: HashMap<String, usize>,
    leaders: u8,
}

impl Module {
    /// Parses a user's text after the library. Unless `foldable`, all of its variables are kept in registers.
    pub(crate) fn parse(source: &Source, leaders: u8, foldable: bool) -> Result<Self, Flaw> {
        let mut module = Self { functions: Vec::new(), names: HashMap::new(), leaders };
        module.extend(include_str!("library.shape"));
        let mut names = module.names.clone();
        let begin = source.skip_title(|line| line.contains(['{', '}', '=']) || line.contains("fn "));
        let dialect = if foldable { Dialect::User } else { Dialect::Unfolded };
        Parser::new(&source.text, begin, dialect, leaders, &mut module.functions, &mut names)?.functions()?;

        for (name, parameters) in ENTRIES.map(|(name, parameters, _)| (name, parameters)).into_iter().chain([REACH]) {
            let Some(&index) = names.get(name) else { continue };
            if module.functions[index].parameters != parameters.len() {
                let message = format!("this function must be `{name}({})`", parameters.join(", "));
                return Err(Flaw::new(module.functions[index].span.clone(), message));
            }
            module.names.insert(name.into(), index);
        }
        let missing = |name: &str, purpose: &str| {
            let misspelt = crate::source::closest(name, names.keys().map(String::as_str));
            let span = misspelt.map_or(begin..begin, |word| module.functions[names[word]].span.clone());
            Flaw::new(span, format!("the shape needs a function `{name}` that {purpose}"))
        };
        if !names.contains_key("contains") {
            return Err(missing("contains", "says whether (x, y) is in the figure at scale s: `fn contains(x, y, s)`"));
        }
        if !names.contains_key("reach") && ENTRIES[1..5].iter().any(|(name, ..)| !names.contains_key(*name)) {
            return Err(missing("reach", "bounds |x| and |y| in the figure at scale s: `fn reach(s)`"));
        }
        for (name, parameters, default) in ENTRIES.into_iter().filter(|(name, ..)| !names.contains_key(*name)) {
            module.extend(&format!("fn {name}({}) {{ return {default} }}", parameters.join(", ")));
        }
        Ok(module)
    }

    /// Adds functions of the project's own, which may also move the machine.
    pub(crate) fn extend(&mut self, text: &str) {
        let parser = Parser::new(text, 0, Dialect::Library, self.leaders, &mut self.functions, &mut self.names);
        parser.and_then(Parser::functions).expect("the library and the tracer are valid");
    }

    /// The index of one of the library's functions, or of an entry.
    pub(crate) fn index(&self, name: &str) -> usize {
        self.names[name]
    }
}

const REACH: (&str, &[&str]) = ("reach", &["s"]);
