//! The results folders that a report is made from.

use std::path::{Path, PathBuf};

use amoebot_tables::Results;

use crate::study::{Name, Study};
use crate::{Error, Hooks, Step};

pub struct Source {
    /// What the report calls it.
    pub name: String,
    pub results: Results,
}

impl Source {
    /// A single folder goes by the name of its spec. Of several, each goes by as much of its path as tells it apart.
    pub fn open(folders: &[&Path]) -> Result<Vec<Self>, Error> {
        let results = folders.iter().map(|folder| Results::open(folder)).collect::<Result<Vec<_>, _>>()?;
        let paths: Vec<_> = folders.iter().map(|folder| folder.canonicalize().unwrap_or(folder.into())).collect();
        if let Some(twice) = (0..paths.len()).find(|&at| paths[..at].contains(&paths[at])) {
            return Err(Error::Options(format!("the folder {} is named twice", folders[twice].display())));
        }
        let tail =
            |path: &Path, parts: usize| PathBuf::from_iter(path.iter().skip(path.iter().count().saturating_sub(parts)));
        let name = |path: &PathBuf| {
            let is_unique =
                |&parts: &usize| paths.iter().all(|other| other == path || tail(other, parts) != tail(path, parts));
            tail(path, (1..).find(is_unique).unwrap_or(1)).display().to_string()
        };
        let source = |(results, path): (Results, _)| Self {
            name: if paths.len() > 1 { name(path) } else { results.manifest().name.clone() },
            results,
        };
        Ok(results.into_iter().zip(&paths).map(source).collect())
    }
}

pub fn read(sources: &[Source], hooks: Hooks) -> Result<Study, Error> {
    let manifests = sources.iter().map(|source| source.results.manifest());
    let planned = manifests.map(|manifest| manifest.shard_runs.unwrap_or(manifest.planned_runs));
    let reading = hooks.task(Step::Reading, planned.fold(0, u64::saturating_add));
    let mut streams = Vec::new();
    for source in sources {
        let folder = (sources.len() > 1).then(|| Name::from(&source.name));
        streams.push(source.results.records()?.map(move |record| Ok((folder.clone(), record?))));
    }
    Study::read(streams.into_iter().flatten().map(|record| reading.advance().and(record)))
}
