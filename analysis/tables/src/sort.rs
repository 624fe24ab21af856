//! Puts any number of records into the order of the tables, through a temporary file.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;

use crate::journal::Entry;
use crate::{Outcome, Record, Run};

/// The bytes of encoded records that are sorted in memory at a time.
const BATCH: usize = 8 << 20;

type Key = (Vec<u8>, [u64; 4]);

/// The order of the rows. It ignores the folders of users' files, which differ between the machines of a cluster.
fn key(run: &Run) -> Key {
    fn file_name(path: &str) -> &str {
        path.rsplit(['/', '\\']).next().unwrap_or_default()
    }
    let shape = file_name(run.shape.as_deref().unwrap_or_default());
    let machine = run.machine.as_deref().unwrap_or_default();
    let names = [&run.protocol, shape, machine, file_name(&run.start), &run.ports, &run.scheduler];
    let mut key = names.join("\0").into_bytes();
    for value in run.parameters.values() {
        key.push(0);
        key.extend(value.sort_key());
    }
    let shortfall = match run.outcome {
        Outcome::Failed => 2,
        Outcome::Limit => 1,
        _ => 0,
    };
    (key, [run.n, run.combination(), run.repeat, shortfall])
}

/// Takes records in any order. Those of one run come out in the order in which they came, except that one that hit a
/// limit or failed yields to one that got further.
pub(crate) struct Sorter {
    file: File,
    batch: Vec<(Key, Entry)>,
    bytes: usize,
    /// Where the sorted batches lie in the file.
    spans: Vec<Range<u64>>,
}

impl Sorter {
    pub(crate) fn new(folder: &Path) -> io::Result<Self> {
        Ok(Self { file: tempfile::tempfile_in(folder)?, batch: Vec::new(), bytes: 0, spans: Vec::new() })
    }

    pub(crate) fn push(&mut self, run: &Run, entry: Entry) -> io::Result<()> {
        self.bytes += entry.0.capacity();
        self.batch.push((key(run), entry));
        if self.bytes > BATCH { self.spill() } else { Ok(()) }
    }

    fn spill(&mut self) -> io::Result<()> {
        self.batch.sort_by(|a, b| a.0.cmp(&b.0));
        let mut sink = BufWriter::with_capacity(1 << 16, &self.file);
        let from = sink.stream_position()?;
        for (_, entry) in self.batch.drain(..) {
            sink.write_all(&entry.0)?;
        }
        self.spans.push(from..sink.stream_position()?);
        self.bytes = 0;
        Ok(())
    }

    pub(crate) fn sorted(&mut self) -> io::Result<impl Iterator<Item = io::Result<Record>>> {
        self.spill()?;
        self.batch = Vec::new();
        let mut heads = BinaryHeap::new();
        for (batch, span) in self.spans.iter().cloned().enumerate() {
            heads.extend(Head::first(batch, BufReader::new(Span { file: &self.file, span }))?);
        }
        Ok(std::iter::from_fn(move || {
            let Head { batch, record, rest, .. } = *heads.pop()?;
            Some(Head::first(batch, rest).map(|next| heads.extend(next)).map(|()| record))
        }))
    }
}

/// A part of a file that others read too.
struct Span<'a> {
    file: &'a File,
    span: Range<u64>,
}

impl Read for Span<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.seek(SeekFrom::Start(self.span.start))?;
        let read = self.file.take(self.span.end - self.span.start).read(buffer)?;
        self.span.start += read as u64;
        Ok(read)
    }
}

/// The least record that a batch has left. The greatest `Head` is the one to come out next.
struct Head<'a> {
    key: Key,
    batch: usize,
    record: Record,
    rest: BufReader<Span<'a>>,
}

impl<'a> Head<'a> {
    fn first(batch: usize, mut rest: BufReader<Span<'a>>) -> io::Result<Option<Box<Self>>> {
        let Some(entry) = Entry::read(&mut rest)? else { return Ok(None) };
        let record = entry.record()?;
        Ok(Some(Box::new(Self { key: key(&record.run), batch, record, rest })))
    }
}

impl Ord for Head<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        (&other.key, other.batch).cmp(&(&self.key, self.batch))
    }
}

impl PartialOrd for Head<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Head<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Head<'_> {}
