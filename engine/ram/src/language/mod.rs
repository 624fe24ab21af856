//! The shape language: its syntax tree, parser and interpreter.

pub(crate) mod interpret;
pub(crate) mod lanes;
mod parse;
pub(crate) mod syntax;
mod token;

use hashbrown::HashMap;

use self::parse::{Dialect, Parser};
use self::syntax::{Function, Global};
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

/// The first functions of every module. They have no body: the interpreter and the tracer each supply their own.
const PLOTS: [(&str, &str); 2] = [("plot", "x, y"), ("plot_pair", "x, y, other_x, other_y")];

/// A user's functions and the library's, for one number of leaders. No function can reach itself.
#[derive(Clone, Debug)]
pub(crate) struct Module {
    pub(crate) functions: Vec<Function>,
    pub(crate) globals: Vec<Global>,
    /// The functions that further text can call. For a tracer: the library's own, and the user's [`ENTRIES`] or `draw`.
    names: HashMap<String, usize>,
    leaders: u8,
}

impl Module {
    /// Parses a user's text after the library. Unless `foldable`, all of its variables are kept in registers.
    pub(crate) fn parse(source: &Source, leaders: u8, foldable: bool) -> Result<Self, Flaw> {
        let mut module = Self { functions: Vec::new(), globals: Vec::new(), names: HashMap::new(), leaders };
        for (index, (name, parameters)) in PLOTS.into_iter().enumerate() {
            module.extend(&format!("fn {name}({parameters}) {{ }}"));
            module.functions[index].draws = true;
        }
        module.extend(include_str!("library.shape"));
        module.extend(include_str!("turtle.shape"));
        let library = module.names.clone();
        let begin = source.skip_title(|line| line.contains(['{', '}', '=']) || line.contains("fn "));
        let dialect = if foldable { Dialect::User } else { Dialect::Unfolded };
        let first_k = Parser::new(&source.text, begin, dialect, &mut module)?.functions()?;
        let mut own = std::mem::replace(&mut module.names, library);
        own.retain(|_, &mut index| !module.functions[index].is_library);

        // A figure may have a `draw` that is a helper like any other, and a generator a `contains`.
        if own.get("draw").is_some_and(|&draw| module.functions[draw].draws || !own.contains_key("contains")) {
            module.publish(&own, ("draw", &["n"]))?;
            return match first_k {
                Some(span) => Err(Flaw::new(span, "a generator sees n, and not the number of leaders `k`")),
                None => Ok(module),
            };
        }
        module.complete_figure(&own, begin).map(|()| module)
    }

    /// Lets the tracer call the user's function `name`, if there is one.
    fn publish(&mut self, own: &HashMap<String, usize>, (name, parameters): (&str, &[&str])) -> Result<(), Flaw> {
        let Some(&index) = own.get(name) else { return Ok(()) };
        let function = &self.functions[index];
        let message = if function.parameters != parameters.len() {
            format!("this function must be `{name}({})`", parameters.join(", "))
        } else if function.draws && name != "draw" {
            format!("`{name}` cannot plot or move the turtle; a shape that does begins at `fn draw(n)`")
        } else {
            self.names.insert(name.into(), index);
            return Ok(());
        };
        Err(Flaw::new(function.span.clone(), message))
    }

    /// Publishes the entries of a figure whose code begins at the offset `begin`, and supplies those that it lacks.
    fn complete_figure(&mut self, own: &HashMap<String, usize>, begin: usize) -> Result<(), Flaw> {
        for entry in ENTRIES.map(|(name, parameters, _)| (name, parameters)).into_iter().chain([REACH]) {
            self.publish(own, entry)?;
        }
        let missing = |name: &str, purpose: &str| {
            let misspelt = crate::source::closest(name, own.keys().map(String::as_str));
            let span = misspelt.map_or(begin..begin, |word| self.functions[own[word]].span.clone());
            Flaw::new(span, format!("the shape needs a function `{name}` that {purpose}"))
        };
        if !own.contains_key("contains") {
            let purpose = "says whether (x, y) is in the figure at scale s, `fn contains(x, y, s)`, or a function \
                           `draw` that plots the level of n particles, `fn draw(n)`";
            return Err(missing("contains", purpose));
        }
        if !own.contains_key("reach") && ENTRIES[1..5].iter().any(|(name, ..)| !own.contains_key(*name)) {
            return Err(missing("reach", "bounds |x| and |y| in the figure at scale s: `fn reach(s)`"));
        }
        for (name, parameters, default) in ENTRIES.into_iter().filter(|(name, ..)| !own.contains_key(*name)) {
            self.extend(&format!("fn {name}({}) {{ return {default} }}", parameters.join(", ")));
        }
        Ok(())
    }

    /// Adds functions of the project's own, which may also move the machine. A `plot` or `plot_pair` among them takes
    /// over all calls of the library's.
    pub(crate) fn extend(&mut self, text: &str) {
        let parser = Parser::new(text, 0, Dialect::Library, self);
        parser.and_then(Parser::functions).expect("the library and the tracers are valid");
        for (index, (name, _)) in PLOTS.into_iter().enumerate() {
            if let Some(&latest) = self.names.get(name) {
                self.functions[index] = self.functions[latest].clone();
            }
        }
    }

    /// Whether the shape lists its level with `draw`. Otherwise it is a figure, which answers `contains`.
    pub(crate) fn is_generator(&self) -> bool {
        self.names.contains_key("draw")
    }

    /// The index of one of the library's functions, or of an entry.
    pub(crate) fn index(&self, name: &str) -> usize {
        self.names[name]
    }
}

const REACH: (&str, &[&str]) = ("reach", &["s"]);

#[cfg(test)]
pub(crate) mod tests {
    use rand::RngExt;
    use rand::seq::IndexedRandom;
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    pub(crate) fn parsed(text: &str) -> Module {
        Module::parse(&Source::new("test", text, MAX_TEXT).unwrap(), 1, true).expect(text)
    }

    /// A figure whose `contains` has this `body`.
    pub(crate) fn module(body: &str) -> Module {
        parsed(&format!(
            "fn pick(a, b) {{ if a > 1 {{ return b }} return 0 }} fn reach(s) {{ return s }}
             fn contains(x, y, s) {{ {body} }}"
        ))
    }

    /// A random one for such a body.
    pub(crate) fn expression(rng: &mut Xoshiro256PlusPlus, depth: u32) -> String {
        let forms = "A + B,A - B,A * B,A / 2,A % 3,A < B,A <= B,A == B,A != B,A > B,A >= B,A and B,A or B,not A,-A,\
                     abs(A),sqrt(A),min(A; B),max(A; B),pow(2; min(A; 3)),pick(A; B)";
        if depth == 0 || rng.random_bool(0.2) {
            return ["s", "s", "x", "y", "0", "1", "2", "(-3)"].choose(rng).unwrap().to_string();
        }
        let form = forms.split(',').collect::<Vec<_>>().choose(rng).unwrap().replace(';', ",");
        format!("({})", form.replace('A', &expression(rng, depth - 1)).replace('B', &expression(rng, depth - 1)))
    }
}
