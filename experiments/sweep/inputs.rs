//! The files that a spec names. Its results folder keeps a copy of each, and the rows name that copy, so they are the
//! same wherever the project is.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use amoebot_tables::{Folder, Results, Run, kept_name};
use xxhash_rust::xxh3::xxh3_64;

use crate::catalogue::{Source, file_of};
use crate::error::Result;
use crate::input::picture::is_png;
use crate::input::text;
use crate::run::{Job, RunOptions, own_scheduler};

/// By a file's path and the identity of what was read from it, the name of its copy.
#[derive(Default)]
pub(super) struct Inputs(BTreeMap<(PathBuf, String), String>);

impl Inputs {
    /// Notes the files of a `job` that was made from `options` under `base`, and has its rows name their copies.
    pub(super) fn adopt(&mut self, job: &mut Job, options: &RunOptions, base: &Path) -> Result<()> {
        let start = options.case.as_deref().or(options.start.as_deref().map(Path::new));
        if let Some(path) = start.filter(|_| job.origin.name != job.origin.identity) {
            job.options.start = Some(self.name(base.join(path), &job.origin.identity)?);
        }
        let shaping = job.program.shaping.as_ref().filter(|shaping| shaping.name != shaping.identity);
        if let Some((shaping, path)) = shaping.zip(options.shape.as_ref()) {
            job.options.shape = Some(self.name(base.join(path), &shaping.identity)?);
        }
        let [protocol, scheduler] = job.sources().map(|source| self.script(source?));
        job.options.protocol = protocol;
        job.options.scheduler = scheduler.map(|name| own_scheduler(&name)).or(job.options.scheduler);
        Ok(())
    }

    /// The name of the copy, with that of the class after it if that is given.
    fn script(&mut self, source: &Source) -> Option<String> {
        let name = source.kept_name()?;
        self.0.insert((source.file.clone()?, source.identity()), file_of(&name)?.0.to_owned());
        Some(name)
    }

    fn name(&mut self, path: PathBuf, identity: &str) -> Result<String> {
        // A picture gives other nodes for every n, and is still one file.
        let key @ (path, identity) = &(path.clone(), if is_png(&path) { String::new() } else { identity.to_owned() });
        if !self.0.contains_key(key) {
            let digest = if is_png(path) { xxh3_64(&text::read_bytes(path)?) } else { xxh3_64(identity.as_bytes()) };
            self.0.insert(key.clone(), kept_name(&path.file_name().unwrap_or_default().to_string_lossy(), digest));
        }
        Ok(self.0[key].clone())
    }

    pub(super) fn copy_into(&self, folder: &Folder) -> Result<()> {
        Ok(self.0.iter().try_for_each(|((path, _), name)| folder.keep(name, path))?)
    }

    /// The files that have the name of one that `run` was made from, unless the copy of one of them is that very file.
    pub(super) fn changed_since(&self, run: &Run) -> Vec<&Path> {
        let stored = run.shape.iter().chain([&run.start]).filter(|&stored| !self.0.values().any(|name| name == stored));
        let names = Vec::from_iter(stored.map(|stored| Path::new(stored).file_name()));
        self.0.keys().map(|(path, _)| path.as_path()).filter(|path| names.contains(&path.file_name())).collect()
    }
}

/// Copies the kept files called `names` from one results folder to another. One that was deleted is no reason to stop.
pub(super) fn hand_on<'a>(names: impl IntoIterator<Item = &'a String>, from: &Results, to: &Folder) -> Result<()> {
    let sources = names.into_iter().map(|name| (name, from.folder().join(name)));
    Ok(sources.filter(|(_, source)| source.exists()).try_for_each(|(name, source)| to.keep(name, &source))?)
}
