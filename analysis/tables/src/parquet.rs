//! One table as a Parquet file, written and read a row group at a time.

use std::fmt::Write;
use std::fs::File;
use std::io;
use std::marker::PhantomData;
use std::ops::Range;
use std::path::{Path, PathBuf};

use polars::io::parquet::metadata::FileMetadataRef;
use polars::io::parquet::write::BatchedWriter;
use polars::prelude::*;

use crate::Error;
use crate::columns::{COUNT_SUFFIXES, Cell, Row, Source, finite_log10, signed};

/// A row group is closed at this many rows, or sooner at [`GROUP_TEXT`].
const GROUP_ROWS: usize = 1 << 15;
/// The bytes of text in a row group: one count can have 50,000 digits.
const GROUP_TEXT: usize = 4 << 20;

pub(crate) fn file_name<R: Row>() -> String {
    format!("{}.parquet", R::TABLE)
}

/// The values of one column in one row group.
enum Values {
    Text { bytes: String, spans: Vec<Option<Range<usize>>> },
    Int(Vec<Option<i64>>),
    Float(Vec<Option<f64>>),
}

impl Values {
    fn text() -> Self {
        Self::Text { bytes: String::new(), spans: Vec::new() }
    }

    /// Adds `cell` to the first of `columns`, or a count to the first three, and returns the rest.
    fn push<'a>(columns: &'a mut [Self], cell: Cell) -> &'a mut [Self] {
        match (&mut *columns, cell) {
            ([Self::Int(values), ..], Cell::Int(value)) => values.push(signed(value)),
            ([Self::Float(values), ..], Cell::Float(value)) => values.push(value),
            ([Self::Text { bytes, spans }, ..], Cell::Text(text)) => spans.push(text.map(|text| {
                bytes.push_str(text);
                bytes.len() - text.len()..bytes.len()
            })),
            ([Self::Int(ints), Self::Text { bytes, spans }, Self::Float(logs), ..], Cell::Count(count)) => {
                ints.push(signed(count.to_u64()));
                let from = bytes.len();
                write!(bytes, "{count}").expect("a string takes any text");
                spans.push(Some(from..bytes.len()));
                logs.push(Some(finite_log10(count)));
                return &mut columns[3..];
            }
            _ => unreachable!("every row of a table has the same kinds of cell"),
        }
        &mut columns[1..]
    }

    fn text_len(&self) -> usize {
        if let Self::Text { bytes, .. } = self { bytes.len() } else { 0 }
    }

    /// Moves the values into a column.
    fn take(&mut self, name: &str) -> Column {
        let name = name.into();
        match self {
            Self::Int(values) => Int64Chunked::from_iter_options(name, values.drain(..)).into_column(),
            Self::Float(values) => Float64Chunked::from_iter_options(name, values.drain(..)).into_column(),
            Self::Text { bytes, spans } => {
                let column = StringChunked::from_iter_options(name, spans.drain(..).map(|span| Some(&bytes[span?])));
                bytes.clear();
                column.into_column()
            }
        }
    }

    fn of(column: &Column) -> PolarsResult<Self> {
        Ok(match column.dtype() {
            DataType::Int64 => Self::Int(column.i64()?.iter().collect()),
            DataType::Float64 => Self::Float(column.f64()?.iter().collect()),
            _ => {
                let mut values = [Self::text()];
                for text in column.str()?.iter() {
                    Self::push(&mut values, Cell::Text(text));
                }
                let [values] = values;
                values
            }
        })
    }
}

/// Writes the table of `R`.
pub(crate) struct Writer<R> {
    path: PathBuf,
    file: File,
    parquet: BatchedWriter<File>,
    group: Group,
    row: PhantomData<R>,
}

struct Group {
    names: Vec<String>,
    columns: Vec<Values>,
    rows: usize,
}

impl Group {
    fn take(&mut self) -> PolarsResult<DataFrame> {
        let columns = self.columns.iter_mut().zip(&self.names).map(|(values, name)| values.take(name)).collect();
        DataFrame::new(std::mem::take(&mut self.rows), columns)
    }
}

impl<R: Row> Writer<R> {
    pub(crate) fn create(folder: &Path) -> Result<Self, Error> {
        let path = folder.join(file_name::<R>());
        let mut columns = vec![Values::Int(Vec::new())];
        R::default().cells(&mut |_, cell| match cell {
            Cell::Text(_) => columns.push(Values::text()),
            Cell::Int(_) => columns.push(Values::Int(Vec::new())),
            Cell::Float(_) => columns.push(Values::Float(Vec::new())),
            Cell::Count(_) => columns.extend([Values::Int(Vec::new()), Values::text(), Values::Float(Vec::new())]),
        });
        let mut group = Group { names: [vec!["run_id".to_owned()], R::header()].concat(), columns, rows: 0 };
        let file = File::create(&path).map_err(Error::io(&path))?;
        let sink = file.try_clone().map_err(Error::io(&path))?;
        let writer = ParquetWriter::new(sink).with_statistics(StatisticsOptions::empty());
        let parquet = group.take().and_then(|empty| writer.batched(empty.schema())).map_err(unwritten(&path))?;
        Ok(Self { path, file, parquet, group, row: PhantomData })
    }

    pub(crate) fn push(&mut self, run_id: u64, row: &R) -> Result<(), Error> {
        let mut rest = Values::push(&mut self.group.columns, Cell::Int(Some(run_id)));
        row.cells(&mut |_, cell| rest = Values::push(std::mem::take(&mut rest), cell));
        self.group.rows += 1;
        if self.group.rows == GROUP_ROWS || self.group.columns.iter().map(Values::text_len).sum::<usize>() > GROUP_TEXT
        {
            self.flush()?;
        }
        Ok(())
    }

    fn flush(&mut self) -> Result<(), Error> {
        self.group.take().and_then(|group| self.parquet.write_batch(&group)).map_err(unwritten(&self.path))
    }

    /// Completes the file, and waits until it is on the disk.
    pub(crate) fn finish(mut self) -> Result<(), Error> {
        self.flush()?;
        self.parquet.finish().map_err(unwritten(&self.path))?;
        self.file.sync_all().map_err(Error::io(&self.path))
    }
}

fn unwritten(path: &Path) -> impl Fn(PolarsError) -> Error {
    move |error| Error::io(path)(io::Error::other(error.to_string()))
}

/// Reads the table of `R`.
pub(crate) struct Reader<R> {
    path: PathBuf,
    file: File,
    metadata: FileMetadataRef,
    /// The columns that are read: their names in the file, and as [`Row::read`] asks for them.
    wanted: Vec<(String, &'static str)>,
    /// The first row of the table that is not loaded yet.
    offset: usize,
    columns: Vec<Values>,
    /// The loaded rows that are yet to be taken.
    unread: Range<usize>,
    row: PhantomData<R>,
}

impl<R: Row> Reader<R> {
    pub(crate) fn open(path: PathBuf) -> Result<Self, Error> {
        let file = File::open(&path).map_err(Error::io(&path))?;
        let mut parquet = ParquetReader::new(file.try_clone().map_err(Error::io(&path))?);
        let schema = parquet.schema().map_err(|cause| Error::damaged(&path, cause))?;
        let metadata = parquet.get_metadata().map_err(|cause| Error::damaged(&path, cause))?.clone();
        let mut wanted = vec![("run_id".to_owned(), "run_id")];
        R::default().cells(&mut |name, cell| {
            let suffix = COUNT_SUFFIXES[usize::from(matches!(cell, Cell::Count(_)))];
            wanted.push((format!("{name}{suffix}"), name));
        });
        wanted.retain(|(stored, _)| schema.contains(stored));
        Ok(Self { path, file, metadata, wanted, offset: 0, columns: Vec::new(), unread: 0..0, row: PhantomData })
    }

    /// The `run_id` of the next row.
    pub(crate) fn peek(&mut self) -> Result<Option<u64>, Error> {
        if self.unread.is_empty() {
            if self.offset == self.metadata.num_rows {
                return Ok(None);
            }
            self.load().map_err(|cause| self.damaged(cause))?;
        }
        self.number("run_id").map(Some).map_err(|cause| self.damaged(cause))
    }

    pub(crate) fn next(&mut self) -> Result<Option<R>, Error> {
        if self.peek()?.is_none() {
            return Ok(None);
        }
        let row = R::read(self).map_err(|cause| self.damaged(cause))?;
        self.unread.start += 1;
        Ok(Some(row))
    }

    pub(crate) fn damaged(&self, cause: impl std::fmt::Display) -> Error {
        Error::damaged(&self.path, cause)
    }

    fn load(&mut self) -> PolarsResult<()> {
        let mut ends = self.metadata.row_groups.iter().scan(0, |end, group| {
            *end += group.num_rows();
            Some(*end)
        });
        let end = ends.find(|&end| end > self.offset).ok_or_else(|| polars_err!(ComputeError: "rows are missing"))?;
        let mut parquet = ParquetReader::new(self.file.try_clone()?);
        parquet.set_metadata(self.metadata.clone());
        let names = self.wanted.iter().map(|(stored, _)| stored.clone()).collect();
        let group = parquet.with_columns(Some(names)).with_slice(Some((self.offset, end - self.offset))).finish()?;
        let columns = self.wanted.iter().map(|(stored, _)| Values::of(group.column(stored)?));
        self.columns = columns.collect::<PolarsResult<_>>()?;
        self.unread = 0..group.height();
        self.offset = end;
        Ok(())
    }

    fn column(&self, name: &str) -> Option<&Values> {
        self.columns.get(self.wanted.iter().position(|&(_, asked)| asked == name)?)
    }
}

impl<R: Row> Source for Reader<R> {
    fn text(&self, column: &str) -> Option<&str> {
        let Values::Text { bytes, spans } = self.column(column)? else { return None };
        bytes.get(spans.get(self.unread.start)?.clone()?)
    }

    fn int(&self, column: &str) -> Option<u64> {
        let Values::Int(values) = self.column(column)? else { return None };
        (*values.get(self.unread.start)?)?.try_into().ok()
    }

    fn float(&self, column: &str) -> Option<f64> {
        let Values::Float(values) = self.column(column)? else { return None };
        *values.get(self.unread.start)?
    }
}
