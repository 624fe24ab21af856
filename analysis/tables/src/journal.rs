//! The runs that have finished since the tables were last written.
//!
//! The file only grows. An entry is its length, a checksum and a [`Record`], so one that a crash or a full disk cut
//! short is recognised, and it and whatever follows it count as never written.
//!
//! What a later format has added to a record follows its fields of format 1, so one journal can hold entries of both.

use std::fs::{File, OpenOptions};
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde::de::DeserializeOwned;
use xxhash_rust::xxh3::xxh3_64;

use crate::columns::FIRST_RESULTS_VERSION;
use crate::disk::{sync_folder, synced};
use crate::{Error, Record};

pub(crate) const JOURNAL: &str = "journal.bin";
const HEADER: usize = 16;

/// A record, encoded for the journal.
pub(crate) struct Entry(pub(crate) Vec<u8>);

impl From<&Record> for Entry {
    fn from(record: &Record) -> Self {
        let mut bytes = Vec::with_capacity(1024);
        bytes.resize(HEADER, 0);
        let Record { run, phases, .. } = record;
        let work = (&run.counters.work, Vec::from_iter(phases.iter().map(|phase| &phase.counters.work)));
        let added = ((run.results_version, &run.parameters), (&run.straightening, run.time, &run.crashed, work));
        let mut bytes = postcard::to_extend(&(record, added), bytes).expect("a vector takes any record");
        let (header, body) = bytes.split_at_mut(HEADER);
        header[..8].copy_from_slice(&(body.len() as u64).to_le_bytes());
        header[8..].copy_from_slice(&xxh3_64(body).to_le_bytes());
        Self(bytes)
    }
}

impl Entry {
    /// The next entry, or `None` where the whole entries end.
    pub(crate) fn read(source: &mut impl Read) -> io::Result<Option<Self>> {
        let mut bytes = Vec::with_capacity(1024);
        source.take(HEADER as u64).read_to_end(&mut bytes)?;
        let &[length, checksum] = bytes.as_chunks().0 else { return Ok(None) };
        source.take(u64::from_le_bytes(length)).read_to_end(&mut bytes)?;
        Ok((xxh3_64(&bytes[HEADER..]) == u64::from_le_bytes(checksum)).then_some(Self(bytes)))
    }

    pub(crate) fn record(&self) -> io::Result<Record> {
        let (mut record, mut added): (Record, _) =
            postcard::take_from_bytes(&self.0[HEADER..]).map_err(io::Error::other)?;
        let Record { run, phases, .. } = &mut record;
        let (work, by_phase): (_, Vec<_>);
        (run.results_version, run.parameters) =
            take(&mut added)?.unwrap_or((FIRST_RESULTS_VERSION, Default::default()));
        (run.straightening, run.time, run.crashed, (work, by_phase)) = take(&mut added)?.unwrap_or_default();
        run.counters.work = work;
        phases.iter_mut().zip(by_phase).for_each(|(phase, work)| phase.counters.work = work);
        Ok(record)
    }
}

/// The next value in `bytes`, unless they end before it.
fn take<T: DeserializeOwned>(bytes: &mut &[u8]) -> io::Result<Option<T>> {
    if bytes.is_empty() {
        return Ok(None);
    }
    let (value, rest) = postcard::take_from_bytes(bytes).map_err(io::Error::other)?;
    *bytes = rest;
    Ok(Some(value))
}

/// The records of the journal at `path`, which need not exist.
pub(crate) fn records(path: PathBuf) -> Result<impl Iterator<Item = Result<Record, Error>>, Error> {
    let mut source = match File::open(&path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        file => Some(BufReader::new(file.map_err(Error::io(&path))?)),
    };
    Ok(std::iter::from_fn(move || {
        let entry = Entry::read(source.as_mut()?).transpose()?;
        Some(entry.and_then(|entry| entry.record()).map_err(Error::io(&path)))
    }))
}

/// Appends finished runs to a folder's journal, from any number of threads.
pub struct Journal {
    path: PathBuf,
    buffer: Mutex<BufWriter<File>>,
    /// The same file, so that waiting for the disk holds up nobody who appends.
    file: File,
}

impl Journal {
    /// Opens the journal after its last whole entry.
    pub(crate) fn open(folder: &Path) -> Result<Self, Error> {
        let path = folder.join(JOURNAL);
        let open = || {
            let file = OpenOptions::new().read(true).append(true).create(true).open(&path)?;
            let (mut source, mut whole) = (BufReader::new(&file), 0);
            while let Some(entry) = Entry::read(&mut source)? {
                whole += entry.0.len() as u64;
            }
            file.set_len(whole)?;
            sync_folder(folder)?;
            let buffer = Mutex::new(BufWriter::with_capacity(1 << 16, file.try_clone()?));
            Ok(Self { path: path.clone(), buffer, file })
        };
        open().map_err(Error::io(&path))
    }

    /// Adds a run. It is safe after the next [`sync`](Self::sync).
    pub fn append(&self, record: &Record) -> Result<(), Error> {
        let entry = Entry::from(record);
        self.buffer().write_all(&entry.0).map_err(Error::io(&self.path))
    }

    /// Waits until every run so far is on the disk.
    pub fn sync(&self) -> Result<(), Error> {
        self.buffer().flush().map_err(Error::io(&self.path))?;
        synced(self.file.sync_data()).map_err(Error::io(&self.path))
    }

    fn buffer(&self) -> MutexGuard<'_, BufWriter<File>> {
        self.buffer.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
