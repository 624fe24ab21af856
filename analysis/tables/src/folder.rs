//! Writing a results folder so that a crash at any moment loses nothing.
//!
//! New tables are written into `.draft/`, with an empty journal. Renaming that to `.ready/` is the one step at which
//! they replace the old tables and the old journal. Their moves out of `.ready/` can be finished by any later process.

use std::collections::HashMap;
use std::fs::{self, File, TryLockError};
use std::io;
use std::path::{Path, PathBuf};

use crate::columns::Row;
use crate::disk::{self, sync_folder};
use crate::journal::{Entry, JOURNAL};
use crate::manifest::MANIFEST;
use crate::parameter::ParameterColumns;
use crate::sort::Sorter;
use crate::writer::Writer;
use crate::{Error, Journal, Manifest, Phase, Record, Results, Run, Sample, Traffic};

const LOCK: &str = ".lock";
const DRAFT: &str = ".draft";
pub(crate) const READY: &str = ".ready";

/// A results folder that this process alone may write. The lock ends with the process, however that ends.
pub struct Folder {
    path: PathBuf,
    _lock: File,
}

/// What [`Folder::store`] wrote.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stored {
    /// The rows of `runs`.
    pub runs: u64,
    /// The records that were left out because their run was there already.
    pub duplicates: u64,
}

impl Folder {
    /// Creates the folder if need be, and takes its lock.
    pub fn lock(path: &Path) -> Result<Self, Error> {
        match Manifest::read(path) {
            Ok(_) => {}
            Err(Error::NoResults(_)) => {
                let tables = [Run::file_name(), Phase::file_name(), Traffic::file_name(), Sample::file_name()];
                let ours = tables.iter().map(String::as_str).chain([JOURNAL, "report.html", "figures", DRAFT, READY]);
                // The manifest is looked for again: another process may have begun here in the meantime.
                if let Some(file) = ours.map(|name| path.join(name)).find(|file| file.exists())
                    && !path.join(MANIFEST).exists()
                {
                    return Err(Error::Foreign(file));
                }
            }
            Err(error) => return Err(error),
        }
        fs::create_dir_all(path).map_err(Error::io(path))?;
        let lock = File::create(path.join(LOCK)).map_err(Error::io(path))?;
        // Some cluster file systems are mounted without locks. Each has its own error for that, and must still be usable.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(Error::InUse(path.to_owned()));
        }
        let folder = Self { path: path.to_owned(), _lock: lock };
        folder.tidy().map_err(Error::io(path))?;
        Ok(folder)
    }

    /// What the folder holds, unless it is new.
    pub fn results(&self) -> Result<Option<Results>, Error> {
        match Results::open(&self.path) {
            Err(Error::NoResults(_)) => Ok(None),
            results => results.map(Some),
        }
    }

    /// Replaces the manifest. It must be written before any run is.
    pub fn set_manifest(&self, manifest: &Manifest) -> Result<(), Error> {
        let write = || {
            let text = serde_json::to_string_pretty(manifest)? + "\n";
            disk::replace(&self.path, MANIFEST.as_ref(), text.as_bytes())
        };
        write().map_err(Error::io(&self.path.join(MANIFEST)))
    }

    /// Copies the file `source` to the [`kept_name`](crate::kept_name) `name`, unless that is there.
    pub fn keep(&self, name: &str, source: &Path) -> Result<(), Error> {
        let path = self.path.join(name);
        if path.exists() {
            return Ok(());
        }
        disk::replace(&self.path, name.as_ref(), &fs::read(source).map_err(Error::io(source))?)
            .map_err(Error::io(&path))
    }

    /// The journal, ready for more runs.
    pub fn journal(&self) -> Result<Journal, Error> {
        Journal::open(&self.path)
    }

    /// Moves the runs of the journal into the tables, unless those are up to date.
    pub fn settle(&self) -> Result<(), Error> {
        self.tidy().map_err(Error::io(&self.path))?;
        if self.path.join(JOURNAL).exists() || !self.path.join(Run::file_name()).exists() {
            self.store_entries(Results::open(&self.path)?.entries()?)?;
        }
        Ok(())
    }

    /// Replaces the tables and the journal by tables of `records`, sorted. Of two records of one run it keeps the first,
    /// unless that hit a limit or failed and the other got further.
    pub fn store(&self, records: impl Iterator<Item = Result<Record, Error>>) -> Result<Stored, Error> {
        self.store_entries(records.map(|record| record.map(Entry::with_run)))
    }

    fn store_entries(&self, entries: impl Iterator<Item = Result<(Run, Entry), Error>>) -> Result<Stored, Error> {
        let draft = self.path.join(DRAFT);
        fs::create_dir(&draft).map_err(Error::io(&draft))?;
        // An old table that is not replaced would stay, with rows of runs that are gone.
        let had_series = self.path.join(Sample::file_name()).exists();
        let stored = write_tables(&draft, entries, had_series).and_then(|stored| {
            let commit = || {
                File::create(draft.join(JOURNAL))?;
                sync_folder(&draft)?;
                fs::rename(&draft, self.path.join(READY))?;
                sync_folder(&self.path)
            };
            commit().map(|()| stored).map_err(Error::io(&self.path))
        });
        // This also gives back the space of a draft that filled the disk.
        let tidied = self.tidy().map_err(Error::io(&self.path));
        stored.and_then(|stored| tidied.map(|()| stored))
    }

    /// Drops tables that were never completed, and moves completed ones into place.
    fn tidy(&self) -> io::Result<()> {
        let (draft, ready, journal) = (self.path.join(DRAFT), self.path.join(READY), self.path.join(JOURNAL));
        if draft.exists() {
            fs::remove_dir_all(draft)?;
        }
        if ready.exists() {
            for file in fs::read_dir(&ready)?.collect::<io::Result<Vec<_>>>()? {
                fs::rename(file.path(), self.path.join(file.file_name()))?;
            }
            fs::remove_dir(ready)?;
        }
        if fs::metadata(&journal).is_ok_and(|journal| journal.len() == 0) {
            fs::remove_file(journal)?;
        }
        Ok(())
    }
}

fn write_tables(
    draft: &Path,
    entries: impl Iterator<Item = Result<(Run, Entry), Error>>,
    with_series: bool,
) -> Result<Stored, Error> {
    let mut sorter = Sorter::new(draft).map_err(Error::io(draft))?;
    let mut parameters = ParameterColumns::default();
    for entry in entries {
        let (run, entry) = entry?;
        parameters.admit(&run.parameters);
        sorter.push(&run, entry).map_err(Error::io(draft))?;
    }
    let (mut runs, none) = (Writer::create(draft, parameters)?, ParameterColumns::default);
    let (mut phases, mut messages) = (Writer::create(draft, none())?, Writer::create(draft, none())?);
    let mut series = with_series.then(|| Writer::create(draft, none())).transpose()?;
    let mut stored = Stored::default();
    // One bit for each run. Two records of it need not be neighbours, for an older one may lack a column.
    let mut seen = HashMap::<_, u64>::new();
    for record in sorter.sorted().map_err(Error::io(draft))? {
        let record = record.map_err(Error::io(draft))?;
        let Run { run_id, repeat, .. } = record.run;
        let (bits, bit) = (seen.entry((record.run.combination(), repeat / 64)).or_default(), 1 << (repeat % 64));
        if std::mem::replace(bits, *bits | bit) & bit != 0 {
            stored.duplicates += 1;
            continue;
        }
        stored.runs += 1;
        runs.push(run_id, &record.run)?;
        record.phases.iter().try_for_each(|row| phases.push(run_id, row))?;
        record.messages.iter().try_for_each(|row| messages.push(run_id, row))?;
        for row in &record.series {
            match &mut series {
                Some(series) => series,
                None => series.insert(Writer::create(draft, none())?),
            }
            .push(run_id, row)?;
        }
    }
    runs.finish()?;
    phases.finish()?;
    messages.finish()?;
    series.map(Writer::finish).transpose()?;
    Ok(stored)
}
