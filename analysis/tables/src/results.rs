//! Reading a results folder.

use std::path::{Path, PathBuf};

use crate::columns::Row;
use crate::folder::READY;
use crate::journal::{self, Entry, JOURNAL};
use crate::reader::Reader;
use crate::{Error, Manifest, Phase, Record, Run, Sample, Traffic};

/// A results folder, finished or not.
pub struct Results {
    folder: PathBuf,
    manifest: Manifest,
}

impl Results {
    /// Reads the folder's manifest.
    pub fn open(folder: &Path) -> Result<Self, Error> {
        Ok(Self { folder: folder.to_owned(), manifest: Manifest::read(folder)? })
    }

    /// Which experiment this is.
    pub fn manifest(&self) -> &Manifest {
        &self.manifest
    }

    /// Where it is.
    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Every run with its rows in the other tables. Stop at the first error.
    ///
    /// The tables come sorted by their parameters and then by repeat. The runs of the journal follow in any order.
    pub fn records(&self) -> Result<impl Iterator<Item = Result<Record, Error>> + use<>, Error> {
        Ok(self.stored()?.chain(journal::read(self.current(JOURNAL), |entry| entry.record())?))
    }

    /// The same, ready to be sorted. The journal's records need no decoding for that.
    pub(crate) fn entries(&self) -> Result<impl Iterator<Item = Result<(Run, Entry), Error>> + use<>, Error> {
        let journal = journal::read(self.current(JOURNAL), |entry| Ok((entry.run()?, entry)))?;
        Ok(self.stored()?.map(|record| record.map(Entry::with_run)).chain(journal))
    }

    /// The records of the tables.
    fn stored(&self) -> Result<impl Iterator<Item = Result<Record, Error>> + use<>, Error> {
        let mut tables = match self.table::<Run>()? {
            None => None,
            Some(runs) => Some(Tables {
                runs,
                phases: Reader::open(self.current(&Phase::file_name()))?,
                messages: Reader::open(self.current(&Traffic::file_name()))?,
                series: self.table()?,
            }),
        };
        Ok(std::iter::from_fn(move || tables.as_mut()?.next().transpose()))
    }

    /// The runs of [`records`](Self::records) alone, which is several times faster.
    pub fn runs(&self) -> Result<impl Iterator<Item = Result<Run, Error>> + use<>, Error> {
        let mut runs = self.table::<Run>()?;
        let stored = std::iter::from_fn(move || runs.as_mut()?.next().transpose());
        Ok(stored.chain(journal::read(self.current(JOURNAL), |entry| entry.run())?))
    }

    fn table<R: Row>(&self) -> Result<Option<Reader<R>>, Error> {
        let path = self.current(&R::file_name());
        path.exists().then(|| Reader::open(path)).transpose()
    }

    /// A writer may have died while it moved its new files into place.
    fn current(&self, file: &str) -> PathBuf {
        let ready = self.folder.join(READY).join(file);
        if ready.exists() { ready } else { self.folder.join(file) }
    }
}

/// The four tables, which list their runs in one order.
struct Tables {
    runs: Reader<Run>,
    phases: Reader<Phase>,
    messages: Reader<Traffic>,
    series: Option<Reader<Sample>>,
}

impl Tables {
    fn next(&mut self) -> Result<Option<Record>, Error> {
        let run = self.runs.next()?;
        let run_id = run.as_ref().map(|run| run.run_id);
        let phases = rows_of(run_id, &mut self.phases)?;
        let messages = rows_of(run_id, &mut self.messages)?;
        let series = self.series.as_mut().map(|series| rows_of(run_id, series)).transpose()?.unwrap_or_default();
        Ok(run.map(|run| Record { run, phases, messages, series }))
    }
}

/// The rows of one run. After the last run, none may be left.
fn rows_of<R: Row>(run_id: Option<u64>, table: &mut Reader<R>) -> Result<Vec<R>, Error> {
    let mut rows = Vec::new();
    while let Some(next) = table.peek()? {
        match run_id {
            None => return Err(table.damaged(format!("run {next} is not in runs.parquet, or not in this order"))),
            Some(run_id) if run_id == next => rows.extend(table.next()?),
            Some(_) => break,
        }
    }
    Ok(rows)
}
