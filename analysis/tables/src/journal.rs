//! The runs that have finished since the tables were last written.
//!
//! The file only grows. An entry is its length, a checksum and a [`Record`], so one that a crash or a full disk cut
//! short is recognised, and it and whatever follows it count as never written.
//!
//! What a later format has added to a record follows its fields of format 1, so one journal can hold entries of both.
//! The length of those fields follows that of the entry. Format 1 has 0 there.

use std::fs::{File, OpenOptions};
use std::io::{self, BufReader, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde::de::DeserializeOwned;
use xxhash_rust::xxh3::xxh3_64;

use crate::columns::FIRST_RESULTS_VERSION;
use crate::disk::{sync_folder, synced};
use crate::{Count, Error, Record, Run};

pub(crate) const JOURNAL: &str = "journal.bin";
const HEADER: usize = 16;

/// A record, encoded for the journal.
pub(crate) struct Entry(pub(crate) Vec<u8>);

impl From<&Record> for Entry {
    fn from(record: &Record) -> Self {
        let Record { run, phases, .. } = record;
        let work = (&run.counters.work, Vec::from_iter(phases.iter().map(|phase| &phase.counters.work)));
        let added = ((run.results_version, &run.parameters), (&run.straightening, run.time, &run.crashed, work));
        // Postcard is quickest into a slice. Few records need a second try.
        let mut bytes = vec![0; 1024];
        let (first, second) = loop {
            let body = &mut bytes[HEADER..];
            let first = postcard::to_slice(record, body).map(|first| first.len());
            match first.and_then(|first| Ok((first, postcard::to_slice(&added, &mut body[first..])?.len()))) {
                Err(postcard::Error::SerializeBufferFull) => bytes.resize(4 * bytes.len(), 0),
                lengths => break lengths.expect("every record can be encoded"),
            }
        };
        bytes.truncate(HEADER + first + second);
        let (header, body) = bytes.split_at_mut(HEADER);
        header[..8].copy_from_slice([body.len(), first].map(|length| (length as u32).to_le_bytes()).as_flattened());
        header[8..].copy_from_slice(&xxh3_64(body).to_le_bytes());
        Self(bytes)
    }
}

impl Entry {
    /// The run of `record`, and its entry.
    pub(crate) fn with_run(record: Record) -> (Run, Self) {
        let entry = Self::from(&record);
        (record.run, entry)
    }

    /// The next entry, or `None` where the whole entries end.
    pub(crate) fn read(source: &mut impl Read) -> io::Result<Option<Self>> {
        let mut header = [0; HEADER];
        match source.read_exact(&mut header) {
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => return Ok(None),
            read => read?,
        }
        // A damaged length may be huge.
        let length = number(&header, 0);
        let mut bytes = Vec::with_capacity(HEADER + length.min(1 << 16));
        bytes.extend_from_slice(&header);
        source.take(length as u64).read_to_end(&mut bytes)?;
        Ok((header[8..] == xxh3_64(&bytes[HEADER..]).to_le_bytes()).then_some(Self(bytes)))
    }

    pub(crate) fn record(&self) -> io::Result<Record> {
        let (mut record, added): (Record, _) =
            postcard::take_from_bytes(&self.0[HEADER..]).map_err(io::Error::other)?;
        let work = complete(&mut record.run, added)?;
        record.phases.iter_mut().zip(work).for_each(|(phase, work)| phase.counters.work = work);
        Ok(record)
    }

    /// The run of its [`record`](Self::record) alone, which is several times faster.
    pub(crate) fn run(&self) -> io::Result<Run> {
        let first = number(&self.0, 1);
        let Some(added) = self.0.get(HEADER + first..).filter(|_| first > 0) else { return Ok(self.record()?.run) };
        let mut run = postcard::from_bytes(&self.0[HEADER..]).map_err(io::Error::other)?;
        complete(&mut run, added).map(|_| run)
    }
}

/// The first or the second number of a header.
fn number(header: &[u8], index: usize) -> usize {
    u32::from_le_bytes(header.as_chunks().0[index]) as usize
}

/// Fills the fields of `run` that were `added` after format 1, and gives the work of its phases.
fn complete(run: &mut Run, mut added: &[u8]) -> io::Result<Vec<Option<Count>>> {
    let by_phase;
    (run.results_version, run.parameters) = take(&mut added)?.unwrap_or((FIRST_RESULTS_VERSION, Default::default()));
    (run.straightening, run.time, run.crashed, (run.counters.work, by_phase)) = take(&mut added)?.unwrap_or_default();
    Ok(by_phase)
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

/// What `decode` makes of each entry of the journal at `path`, which need not exist.
pub(crate) fn read<T>(
    path: PathBuf,
    decode: fn(Entry) -> io::Result<T>,
) -> Result<impl Iterator<Item = Result<T, Error>>, Error> {
    let mut source = match File::open(&path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        file => Some(BufReader::with_capacity(1 << 16, file.map_err(Error::io(&path))?)),
    };
    Ok(std::iter::from_fn(move || {
        let entry = Entry::read(source.as_mut()?).transpose()?;
        Some(entry.and_then(decode).map_err(Error::io(&path)))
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
