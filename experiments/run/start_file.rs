//! A start from a file, and which protocols can have it.

use std::collections::HashSet;
use std::path::Path;

use amoebot_model::{Node, Ports, Start, StartError};

use crate::catalogue::Experiment;
use crate::error::{Error, Result};
use crate::input::picture::{Scan, is_png};
use crate::input::{names, nodes};

/// Particles on distinct nodes.
pub(super) struct StartFile {
    /// Differs between any two files for a protocol that ignores classes, and for one that reads them.
    pub(super) identity: String,
    pub(super) identity_with_classes: String,
    /// If it is in pieces, about how many tiles of 32 by 32 nodes they touch.
    pub(super) lone_tiles: usize,
    heads: Vec<Node>,
    tails: Vec<Option<Node>>,
    /// Empty if it has no such column.
    classes: Vec<u32>,
    /// Why an algorithm cannot have it if it needs its particles connected, contracted, or without a hole.
    gap: Option<Error>,
    expanded: Option<Error>,
    hole: Option<Error>,
    /// The highest class, and where it stands.
    highest: Option<(u32, String)>,
}

impl StartFile {
    pub(super) fn read(path: &Path, scan: Scan) -> Result<Self> {
        let (name, rows) = (path.display().to_string(), nodes::read(path, scan)?);
        let place = |line: u32| if is_png(path) { name.clone() } else { format!("{name}: line {line}") };
        let fault = |line: u32, cause: String| Error::invalid(cause).at(place(line));
        let (heads, tails): (Vec<_>, Vec<_>) = rows.iter().map(|row| (row.head, row.tail)).unzip();
        let all: Vec<Node> = heads.iter().chain(tails.iter().flatten()).copied().collect();
        let lines: Vec<u32> =
            rows.iter().chain(rows.iter().filter(|row| row.tail.is_some())).map(|row| row.line).collect();
        let is_expanded = "this particle is expanded, and this protocol needs all to start contracted";
        let expanded = lines.get(rows.len()).map(|&line| fault(line, is_expanded.into()));
        let (gap, hole) = match Start::new(all.clone(), Ports::Aligned, 0) {
            Ok(_) => (None, None),
            Err(error @ StartError::Hole { .. }) => (None, Some(Error::impossible(error).at(&name))),
            Err(error @ StartError::Gap { index, .. }) => (Some(fault(lines[index], error.to_string())), None),
            Err(error @ StartError::Repeat { first, index, .. }) => {
                return Err(fault(lines[index], format!("{error}, which line {} gave already", lines[first])));
            }
            Err(error @ StartError::TooFar { index, .. }) => return Err(fault(lines[index], error.to_string())),
            Err(error) => return Err(Error::invalid(error).at(name)),
        };
        let tiles = all.iter().filter(|_| gap.is_some()).map(|node| (node.x >> 5, node.y >> 5));
        let lone_tiles = HashSet::<_>::from_iter(tiles).len();

        // In JSON some particles may lack the class that others have.
        let has_classes = rows.iter().any(|row| row.class.is_some());
        let classes = Vec::from_iter(rows.iter().filter(|_| has_classes).map(|row| row.class.unwrap_or(u32::MAX)));
        let highest = classes.iter().zip(&lines).rev().max_by_key(|&(class, _)| class);
        let highest = highest.map(|(&class, &line)| (class, place(line)));

        let owners = tails.iter().zip(0..).filter_map(|(tail, owner)| tail.and(Some(owner)));
        let mut bytes: Vec<u8> =
            all.iter().flat_map(|node| [node.x, node.y]).chain(owners).flat_map(i32::to_le_bytes).collect();
        let identity = names::identity(path, &bytes);
        bytes.extend(classes.iter().flat_map(|class| class.to_le_bytes()));
        let identity_with_classes = names::identity(path, &bytes);
        Ok(Self { identity, identity_with_classes, lone_tiles, heads, tails, classes, gap, expanded, hole, highest })
    }

    pub(super) fn n(&self) -> usize {
        self.heads.len()
    }

    pub(super) fn check(&self, Experiment { model, runner, .. }: &Experiment) -> Result<()> {
        let faults = [
            (&self.gap, model.has(|it| it.disconnected)),
            (&self.expanded, model.has(|it| it.expanded)),
            (&self.hole, model.has(|it| it.holes || it.disconnected)),
        ];
        if let Some(fault) = faults.into_iter().find_map(|(fault, allowed)| fault.as_ref().filter(|_| !allowed)) {
            return Err(fault.clone());
        }
        match (&self.highest, runner.classes().checked_sub(1)) {
            (Some((class, place)), Some(last)) if *class as usize > last => {
                Err(Error::invalid(format_args!("this protocol's classes are the whole numbers from 0 to {last}"))
                    .at(place))
            }
            _ => Ok(()),
        }
    }

    /// Whether it is about as long as it has particles.
    pub(super) fn is_thin(&self) -> bool {
        let first = self.heads[0];
        self.heads.iter().any(|node| node.x.abs_diff(first.x).max(node.y.abs_diff(first.y)) as usize > self.n() / 4)
    }

    pub(super) fn start(&self, ports: Ports, seed: u64) -> Result<Start, StartError> {
        let make = if self.gap.is_some() { Start::in_pieces } else { Start::with_tails };
        Ok(make(self.heads.clone(), self.tails.clone(), ports, seed)?.with_classes(self.classes.clone()))
    }
}
