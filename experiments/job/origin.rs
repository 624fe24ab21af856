//! Where a run's start comes from.

use std::path::Path;

use amoebot_model::{Case, Layout, Node, Ports, Start, StartError, sequential};

use crate::Result;
use crate::input::{names, nodes};

const POROUS: &str = "porous";

/// A value of `--start`.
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
    /// Connected nodes, and why an algorithm that needs a start without holes cannot have them.
    File {
        nodes: Vec<Node>,
        hole: Option<String>,
    },
    /// A case's start, with its own labels.
    Case(Start),
}

impl Origin {
    /// The names of the built-in starts.
    pub(crate) fn names() -> impl Iterator<Item = &'static str> {
        Layout::NAMES.iter().map(|&(_, name)| name).chain([POROUS])
    }

    /// A built-in start, or the file at `name` under `base`.
    pub(crate) fn load(name: &str, base: &Path) -> Result<Self> {
        if let Ok(layout) = name.parse() {
            return Ok(Self { name: name.to_owned(), identity: name.to_owned(), source: Source::Layout(layout) });
        }
        if name == POROUS {
            return Ok(Self { name: name.to_owned(), identity: name.to_owned(), source: Source::Porous });
        }
        let path = names::file("start", name, base, &Self::names().collect::<Vec<_>>())?;
        let name = path.display().to_string();
        let rows = nodes::read(&path)?;
        if let Some(row) = rows.iter().find(|row| row.tail.is_some()) {
            return Err(
                format!("{name}: line {}: this particle is expanded, and all start contracted", row.line).into()
            );
        }
        let nodes: Vec<Node> = rows.iter().map(|row| row.head).collect();
        let hole = match Start::new(nodes.clone(), Ports::Aligned, 0) {
            Ok(_) => None,
            Err(error @ StartError::Hole { .. }) => Some(format!("{name}: {error}")),
            Err(error @ StartError::Repeat { first, index, .. }) => {
                let (first, line) = (rows[first].line, rows[index].line);
                return Err(format!("{name}: line {line}: {error}, which line {first} gave already").into());
            }
            Err(error @ (StartError::Gap { index, .. } | StartError::TooFar { index, .. })) => {
                return Err(format!("{name}: line {}: {error}", rows[index].line).into());
            }
            Err(error) => return Err(format!("{name}: {error}").into()),
        };
        let bytes: Vec<u8> = nodes.iter().flat_map(|node| [node.x, node.y]).flat_map(i32::to_le_bytes).collect();
        Ok(Self { identity: names::identity(&path, &bytes), name, source: Source::File { nodes, hole } })
    }

    pub(crate) fn of_case(path: &Path, case: &Case) -> Self {
        let name = path.display().to_string();
        Self { identity: name.clone(), name, source: Source::Case(case.start.clone()) }
    }

    /// The number of particles, if a file sets it.
    pub(crate) fn own_n(&self) -> Option<usize> {
        match &self.source {
            Source::Layout(_) | Source::Porous => None,
            Source::File { nodes, .. } => Some(nodes.len()),
            Source::Case(start) => Some(start.n()),
        }
    }

    /// Whether there is such a start of `n` particles.
    pub(crate) fn check(&self, n: usize, holes_allowed: bool) -> Result<()> {
        match &self.source {
            Source::Layout(layout) => Ok(layout.check(n)?),
            Source::Porous if holes_allowed => Ok(Layout::Blob.check(n)?),
            Source::Porous => Err("the start porous has holes, which this protocol does not allow".into()),
            Source::File { hole: Some(hole), .. } if !holes_allowed => Err(hole.clone().into()),
            _ => Ok(()),
        }
    }

    /// The order of the rotation that this start has whatever the seed.
    pub(crate) fn symmetry(&self, n: usize) -> Result<usize> {
        Ok(match self.source {
            Source::Layout(Layout::Blob | Layout::Tree) => 1,
            _ => self.start(n, Ports::Aligned, 0)?.symmetry(),
        })
    }

    pub(crate) fn start(&self, n: usize, ports: Ports, seed: u64) -> Result<Start> {
        Ok(match &self.source {
            Source::Layout(layout) => Start::generate(*layout, n, ports, seed)?,
            Source::Porous => Start::allowing_holes(sequential::porous(n, seed), ports, seed)?,
            Source::File { nodes, .. } => Start::allowing_holes(nodes.clone(), ports, seed)?,
            Source::Case(start) => start.clone(),
        })
    }
}
