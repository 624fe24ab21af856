//! Where a run's start comes from.

use std::path::Path;
use std::sync::Arc;

use amoebot_model::{Case, Layout, Ports, Script, Start, sequential};

use super::start_file::StartFile;
use super::{RunOptions, SteeredCase};
use crate::catalogue::{Choice, Experiment};
use crate::error::{Error, Result};
use crate::input::picture::Scan;
use crate::input::{names, nodes, text};

/// The built-in starts that only some protocols can have.
const SPECIAL: [(Source, &str); 4] =
    [(Source::Porous, "porous"), (Source::Scattered, "scattered"), (Source::Heap, "heap"), (Source::Own, "own")];

/// A value of `--start` or of `--case`.
pub(crate) struct Origin {
    /// As `--start` takes it.
    pub(crate) name: String,
    /// Differs between any two starts.
    pub(crate) identity: String,
    source: Source,
    /// The case of a steered run, if it is one. `source` is that run's start.
    pub(crate) steered: Option<Arc<SteeredCase>>,
}

enum Source {
    Unnamed,
    Layout(Layout),
    Porous,
    Scattered,
    Heap,
    Own,
    File(Arc<StartFile>),
    /// A start with its own labels.
    Labelled(Start),
    /// The same with a schedule, the protocol that it was found for, and what it shows.
    Case {
        start: Start,
        script: Arc<Script>,
        protocol: String,
        note: String,
    },
}

impl Origin {
    /// The names of the built-in starts.
    pub(crate) fn names() -> impl Iterator<Item = &'static str> {
        Layout::NAMES.iter().map(|&(_, name)| name).chain(SPECIAL.map(|(_, name)| name))
    }

    /// A built-in start, or the file at `name` under `base`.
    pub(crate) fn load(name: &str, base: &Path, scan: Scan) -> Result<Self> {
        if let Some(origin) = Self::built_in(name) {
            return Ok(origin);
        }
        let path = names::file("start", name, base, &Self::names().collect::<Vec<_>>())?;
        Ok(Self::of_file(&path, StartFile::read(&path, scan)?))
    }

    fn of_file(path: &Path, file: StartFile) -> Self {
        let (name, identity) = (path.display().to_string(), file.identity.clone());
        Self { name, identity, ..Self::nameless(Source::File(Arc::new(file))) }
    }

    /// The case that `options` name, or else their start, whose file has this `text`.
    pub(super) fn of_text(options: &RunOptions, text: &str) -> Result<Self> {
        if let Some(path) = &options.case {
            return Self::parse_case(path, text).map_err(|error| error.at(path.display()));
        }
        let path = Path::new(options.start.as_deref().unwrap_or_default());
        let rows = nodes::parse(text).map_err(|cause| Error::invalid(cause).at(path.display()))?;
        Ok(Self::of_file(path, StartFile::new(path, rows)?))
    }

    /// The start of a run that names none. It is `blob`, until it is [fitted](Self::fitted) to a protocol with another.
    pub(crate) fn unnamed() -> Self {
        let name = Layout::default().to_string();
        Self { identity: name.clone(), name, ..Self::nameless(Source::Unnamed) }
    }

    fn built_in(name: &str) -> Option<Self> {
        let special = || SPECIAL.into_iter().find(|&(_, other)| other == name).map(|(source, _)| source);
        let source = name.parse().map(Source::Layout).ok().or_else(special)?;
        Some(Self { name: name.to_owned(), identity: name.to_owned(), ..Self::nameless(source) })
    }

    /// The same as `experiment` takes it: with its default filled in, and with a file's classes if it reads them.
    pub(crate) fn fitted(self: Arc<Self>, experiment: &Experiment) -> Result<Arc<Self>> {
        Ok(match (&self.source, &experiment.start) {
            (Source::Unnamed, Some(name)) => {
                let unknown = || names::unknown("default start", name, &Vec::from_iter(Self::names()));
                Arc::new(Self::built_in(name).ok_or_else(unknown)?)
            }
            (Source::File(file), _) if experiment.runner.classes() > 0 && self.steered.is_none() => {
                let (name, identity) = (self.name.clone(), file.identity_with_classes.clone());
                Arc::new(Self { name, identity, ..Self::nameless(Source::File(file.clone())) })
            }
            _ => self,
        })
    }

    /// The case in the file at `path`.
    pub(crate) fn load_case(path: &Path) -> Result<Self> {
        Self::parse_case(path, &text::read_json(path)?).map_err(|error| error.at(path.display()))
    }

    fn parse_case(path: &Path, text: &str) -> Result<Self> {
        let (origin, text) = match SteeredCase::from_json(text)? {
            Some(case) => {
                let start = match (&case.start, &case.options.start) {
                    (Some(text), _) => Self::of_text(&case.options, text)?,
                    (None, Some(name)) => Self::load(name, Path::new(""), case.options.scan().of(Some(name)))?,
                    (None, None) => return Err(Error::invalid("the case has no start")),
                };
                let text = case.to_json() + &start.identity;
                (Self { steered: Some(Arc::new(case)), ..start }, text)
            }
            None => {
                let case = Case::from_json(text).map_err(Error::invalid)?;
                let text = case.to_json();
                (Self::of_case(case), text)
            }
        };
        Ok(Self { name: path.display().to_string(), identity: names::identity(path, text.as_bytes()), ..origin })
    }

    /// A case that is in no file.
    pub(crate) fn of_case(Case { start, script, protocol, note }: Case) -> Self {
        Self::nameless(Source::Case { start, script: Arc::new(script), protocol, note })
    }

    /// A start that is in no file.
    pub(crate) fn of_start(start: Start) -> Self {
        Self::nameless(Source::Labelled(start))
    }

    fn nameless(source: Source) -> Self {
        Self { name: String::new(), identity: String::new(), source, steered: None }
    }

    /// The schedule of a case.
    pub(crate) fn script(&self) -> Option<Arc<Script>> {
        if let Source::Case { script, .. } = &self.source { Some(script.clone()) } else { None }
    }

    pub(crate) fn is_case(&self) -> bool {
        self.script().is_some() || self.steered.is_some()
    }

    /// What a case says that it shows.
    pub(crate) fn note(&self) -> &str {
        if let Source::Case { note, .. } = &self.source { note } else { "" }
    }

    /// `options`, and those that a steered case brings.
    pub(super) fn completed(&self, options: RunOptions) -> RunOptions {
        self.steered.as_ref().map(|case| case.under(&options)).unwrap_or(options)
    }

    /// What the particles run. A case names a protocol, which counts unless `options` do. A file sets the size of a PNG.
    pub(crate) fn choice(&self, options: &RunOptions) -> Choice {
        let options = self.completed(options.clone());
        let options = &RunOptions { n: self.own_n().map(|n| n as u64).or(options.n), ..options };
        match (&self.source, &options.protocol) {
            (Source::Case { protocol, .. }, None) => Choice { protocol: protocol.clone(), ..options.choice() },
            _ => options.choice(),
        }
    }

    /// The number of particles, if a file sets it.
    pub(crate) fn own_n(&self) -> Option<usize> {
        match &self.source {
            Source::File(file) => Some(file.n()),
            Source::Labelled(start) | Source::Case { start, .. } => Some(start.n()),
            _ => None,
        }
    }

    /// Whether there is such a start of `n` particles for `experiment`.
    pub(crate) fn check(&self, n: usize, experiment: &Experiment) -> Result<()> {
        let lacks = |what| !experiment.model.has(what);
        let refuse = |cause| Err(Error::impossible(format_args!("the start {} {cause}", self.name)));
        match &self.source {
            Source::File(file) => file.check(experiment),
            Source::Labelled(_) | Source::Case { .. } => Ok(()),
            Source::Layout(layout) => layout.check(n).map_err(Error::impossible),
            Source::Porous | Source::Heap if lacks(|it| it.holes) => {
                refuse("has holes, which this protocol does not allow")
            }
            Source::Scattered if lacks(|it| it.disconnected) => {
                refuse("is not connected, which this protocol does not allow")
            }
            Source::Heap if lacks(|it| it.object) => refuse("lies on an object, and this protocol has none"),
            _ => {
                Layout::Blob.check(n).map_err(Error::impossible)?;
                matches!(self.source, Source::Own).then(|| own(n, Ports::Aligned, 0, experiment)).transpose().map(drop)
            }
        }
    }

    /// Whether it is about as long as it has particles.
    pub(crate) fn is_thin(&self) -> bool {
        match &self.source {
            Source::File(file) => file.is_thin(),
            source => matches!(source, Source::Layout(Layout::Line) | Source::Heap | Source::Own),
        }
    }

    /// If it is in pieces, about how many tiles of 32 by 32 nodes they touch.
    pub(crate) fn lone_tiles(&self, n: usize) -> usize {
        match &self.source {
            Source::Scattered => n.min((n / 64 + 2).saturating_pow(2)),
            Source::File(file) => file.lone_tiles,
            _ => 0,
        }
    }

    /// The order of the rotation that this start has whatever the seed.
    pub(crate) fn symmetry(&self, n: usize, experiment: &Experiment) -> Result<usize> {
        Ok(match self.source {
            Source::Unnamed | Source::Layout(Layout::Blob | Layout::Tree) => 1,
            _ => self.start(n, Ports::Aligned, 0, experiment)?.symmetry(),
        })
    }

    pub(crate) fn start(&self, n: usize, ports: Ports, seed: u64, experiment: &Experiment) -> Result<Start> {
        let start = match &self.source {
            Source::Unnamed => Start::generate(Layout::default(), n, ports, seed),
            Source::Layout(layout) => Start::generate(*layout, n, ports, seed),
            Source::Porous => Start::allowing_holes(sequential::porous(n, seed), ports, seed),
            Source::Scattered => Start::in_pieces(sequential::scattered(n, seed), Vec::new(), ports, seed),
            Source::Heap => {
                let (nodes, wall) = sequential::heap(n, seed);
                Start::in_pieces(nodes, Vec::new(), ports, seed).map(|start| start.beside(wall))
            }
            Source::Own => return own(n, ports, seed, experiment),
            Source::File(file) => file.start(ports, seed),
            Source::Labelled(start) | Source::Case { start, .. } => Ok(start.clone()),
        };
        start.map_err(Error::impossible)
    }
}

/// The start that `experiment` lays out itself. It is held to what the protocol declares, as any other is.
fn own(n: usize, ports: Ports, seed: u64, experiment: &Experiment) -> Result<Start> {
    let nodes = experiment.runner.layout(n, seed);
    let nodes = nodes.ok_or_else(|| Error::impossible("this protocol has no start of its own"))?;
    if nodes.len() != n {
        return Err(Error::impossible(format_args!("the protocol's own start has {} particles, not {n}", nodes.len())));
    }
    let start = match experiment.model {
        model if model.has(|it| it.disconnected) => Start::in_pieces(nodes, Vec::new(), ports, seed),
        model if model.has(|it| it.holes) => Start::allowing_holes(nodes, ports, seed),
        _ => Start::new(nodes, ports, seed),
    };
    start.map_err(|error| Error::impossible(error).at("the protocol's own start"))
}
