//! Where a run's start comes from.

use std::path::Path;
use std::sync::Arc;

use amoebot_model::{Case, Layout, Node, Ports, Script, Start, StartError, sequential};

use super::RunOptions;
use crate::catalogue::{Choice, Model};
use crate::error::{Error, Result};
use crate::input::picture::{Scan, is_png};
use crate::input::{names, nodes, text};

const POROUS: &str = "porous";

/// A value of `--start` or of `--case`.
pub(crate) struct Origin {
    /// As `--start` takes it.
    pub(crate) name: String,
    /// Differs between any two starts.
    pub(crate) identity: String,
    source: Source,
}

enum Source {
    Layout(Layout),
    Porous,
    /// Connected particles, and why an algorithm cannot have them if it needs them contracted, or without a hole.
    File {
        nodes: Vec<Node>,
        tails: Vec<Option<Node>>,
        expanded: Option<Error>,
        hole: Option<String>,
    },
    /// A start with its own labels.
    Labelled(Start),
    /// The same with a schedule, and the protocol that it was found for.
    Case {
        start: Start,
        script: Arc<Script>,
        protocol: String,
    },
}

impl Origin {
    /// The names of the built-in starts.
    pub(crate) fn names() -> impl Iterator<Item = &'static str> {
        Layout::NAMES.iter().map(|&(_, name)| name).chain([POROUS])
    }

    /// A built-in start, or the file at `name` under `base`.
    pub(crate) fn load(name: &str, base: &Path, scan: Scan) -> Result<Self> {
        if let Ok(layout) = name.parse() {
            return Ok(Self { name: name.to_owned(), identity: name.to_owned(), source: Source::Layout(layout) });
        }
        if name == POROUS {
            return Ok(Self { name: name.to_owned(), identity: name.to_owned(), source: Source::Porous });
        }
        let path = names::file("start", name, base, &Self::names().collect::<Vec<_>>())?;
        let name = path.display().to_string();
        let rows = nodes::read(&path, scan)?;
        let fault = |line: u32, cause: String| match is_png(&path) {
            true => Error::invalid(cause).at(&name),
            false => Error::invalid(format_args!("{name}: line {line}: {cause}")),
        };
        let (nodes, tails): (Vec<_>, Vec<_>) = rows.iter().map(|row| (row.head, row.tail)).unzip();
        let all: Vec<Node> = nodes.iter().chain(tails.iter().flatten()).copied().collect();
        let lines: Vec<u32> =
            rows.iter().chain(rows.iter().filter(|row| row.tail.is_some())).map(|row| row.line).collect();
        let is_expanded = "this particle is expanded, and this protocol needs all to start contracted";
        let expanded = lines.get(rows.len()).map(|&line| fault(line, is_expanded.into()));
        let hole = match Start::new(all.clone(), Ports::Aligned, 0) {
            Ok(_) => None,
            Err(error @ StartError::Hole { .. }) => Some(format!("{name}: {error}")),
            Err(error @ StartError::Repeat { first, index, .. }) => {
                return Err(fault(lines[index], format!("{error}, which line {} gave already", lines[first])));
            }
            Err(error @ (StartError::Gap { index, .. } | StartError::TooFar { index, .. })) => {
                return Err(fault(lines[index], error.to_string()));
            }
            Err(error) => return Err(Error::invalid(error).at(name)),
        };
        let owners = tails.iter().zip(0..).filter_map(|(tail, owner)| tail.and(Some(owner)));
        let bytes: Vec<u8> =
            all.iter().flat_map(|node| [node.x, node.y]).chain(owners).flat_map(i32::to_le_bytes).collect();
        Ok(Self {
            identity: names::identity(&path, &bytes),
            name,
            source: Source::File { nodes, tails, expanded, hole },
        })
    }

    /// The case in the file at `path`.
    pub(crate) fn load_case(path: &Path) -> Result<Self> {
        let case =
            Case::from_json(&text::read_json(path)?).map_err(|cause| Error::invalid(cause).at(path.display()))?;
        let identity = names::identity(path, case.to_json().as_bytes());
        Ok(Self { name: path.display().to_string(), identity, ..Self::of_case(case) })
    }

    /// A case that is in no file.
    pub(crate) fn of_case(Case { start, script, protocol, .. }: Case) -> Self {
        Self::nameless(Source::Case { start, script: Arc::new(script), protocol })
    }

    /// A start that is in no file.
    pub(crate) fn of_start(start: Start) -> Self {
        Self::nameless(Source::Labelled(start))
    }

    fn nameless(source: Source) -> Self {
        Self { name: String::new(), identity: String::new(), source }
    }

    /// The schedule of a case.
    pub(crate) fn script(&self) -> Option<Arc<Script>> {
        if let Source::Case { script, .. } = &self.source { Some(script.clone()) } else { None }
    }

    /// What the particles run. A case names a protocol, which counts unless `options` do. A file sets the size of a PNG.
    pub(crate) fn choice(&self, options: &RunOptions) -> Choice {
        let options = &RunOptions { n: self.own_n().map(|n| n as u64).or(options.n), ..options.clone() };
        match (&self.source, &options.protocol) {
            (Source::Case { protocol, .. }, None) => Choice { protocol: protocol.clone(), ..options.choice() },
            _ => options.choice(),
        }
    }

    /// The number of particles, if a file sets it.
    pub(crate) fn own_n(&self) -> Option<usize> {
        match &self.source {
            Source::Layout(_) | Source::Porous => None,
            Source::File { nodes, .. } => Some(nodes.len()),
            Source::Labelled(start) | Source::Case { start, .. } => Some(start.n()),
        }
    }

    /// Whether there is such a start of `n` particles.
    pub(crate) fn check(&self, n: usize, model: Model) -> Result<()> {
        let holes_allowed = matches!(model, Model::Sequential { holes: true, .. });
        let expanded_allowed = matches!(model, Model::Sequential { expanded: true, .. });
        match &self.source {
            Source::File { expanded: Some(refusal), .. } if !expanded_allowed => Err(refusal.clone()),
            Source::Layout(layout) => layout.check(n).map_err(Error::impossible),
            Source::Porous if holes_allowed => Layout::Blob.check(n).map_err(Error::impossible),
            Source::Porous => Err(Error::impossible("the start porous has holes, which this protocol does not allow")),
            Source::File { hole: Some(hole), .. } if !holes_allowed => Err(Error::impossible(hole)),
            _ => Ok(()),
        }
    }

    /// Whether it is about as long as it has particles.
    pub(crate) fn is_thin(&self) -> bool {
        let Source::File { nodes, .. } = &self.source else {
            return matches!(self.source, Source::Layout(Layout::Line));
        };
        nodes.iter().any(|node| node.x.abs_diff(nodes[0].x).max(node.y.abs_diff(nodes[0].y)) as usize > nodes.len() / 4)
    }

    /// The order of the rotation that this start has whatever the seed.
    pub(crate) fn symmetry(&self, n: usize) -> Result<usize> {
        Ok(match self.source {
            Source::Layout(Layout::Blob | Layout::Tree) => 1,
            _ => self.start(n, Ports::Aligned, 0)?.symmetry(),
        })
    }

    pub(crate) fn start(&self, n: usize, ports: Ports, seed: u64) -> Result<Start> {
        let start = match &self.source {
            Source::Layout(layout) => Start::generate(*layout, n, ports, seed),
            Source::Porous => Start::allowing_holes(sequential::porous(n, seed), ports, seed),
            Source::File { nodes, tails, .. } => Start::with_tails(nodes.clone(), tails.clone(), ports, seed),
            Source::Labelled(start) | Source::Case { start, .. } => Ok(start.clone()),
        };
        start.map_err(Error::impossible)
    }
}
