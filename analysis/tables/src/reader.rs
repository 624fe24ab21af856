//! Reads one table from its Parquet file, a row group at a time.

use std::collections::BTreeMap;
use std::fs::File;
use std::marker::PhantomData;
use std::ops::Range;
use std::path::PathBuf;

use polars::io::parquet::metadata::FileMetadataRef;
use polars::prelude::*;

use crate::columns::{COUNT_SUFFIXES, Cell, Row, Source};
use crate::parameter::METADATA_KEY;
use crate::{Error, Value};

/// The values of one column in one row group.
enum Values {
    Text { bytes: String, spans: Vec<Option<Range<usize>>> },
    Int(Vec<Option<i64>>),
    Float(Vec<Option<f64>>),
}

impl Values {
    fn of(column: &Column) -> PolarsResult<Self> {
        Ok(match column.dtype() {
            DataType::Int64 => Self::Int(column.i64()?.iter().collect()),
            DataType::Float64 => Self::Float(column.f64()?.iter().collect()),
            _ => {
                let mut bytes = String::new();
                let mut keep = |text: &str| {
                    bytes.push_str(text);
                    bytes.len() - text.len()..bytes.len()
                };
                let spans = column.str()?.iter().map(|text| text.map(&mut keep)).collect();
                Self::Text { bytes, spans }
            }
        })
    }
}

/// Reads the table of `R`.
pub(crate) struct Reader<R> {
    path: PathBuf,
    file: File,
    metadata: FileMetadataRef,
    /// The columns that are read: their names in the file, and as [`Row::read`] asks for them.
    wanted: Vec<(String, String)>,
    /// Those of them that are parameters.
    parameters: Vec<String>,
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
        let mut wanted = vec![("run_id".to_owned(), "run_id".to_owned())];
        R::default().cells(&mut |name, cell| {
            let [plain, digits, logarithm] = COUNT_SUFFIXES.map(|suffix| format!("{name}{suffix}"));
            match cell {
                Cell::Count(_) => wanted.extend([(digits, plain), (logarithm.clone(), logarithm)]),
                _ => wanted.push((plain.clone(), plain)),
            }
        });
        let listed = metadata.key_value_metadata().iter().flatten().find(|entry| entry.key == METADATA_KEY);
        let listed = listed.and_then(|entry| entry.value.as_deref()).unwrap_or("[]");
        let parameters: Vec<String> = serde_json::from_str(listed).map_err(|cause| Error::damaged(&path, cause))?;
        wanted.extend(parameters.iter().map(|name| (name.clone(), name.clone())));
        wanted.retain(|(stored, _)| schema.contains(stored));
        Ok(Self {
            path,
            file,
            metadata,
            wanted,
            parameters,
            offset: 0,
            columns: Vec::new(),
            unread: 0..0,
            row: PhantomData,
        })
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
        self.columns.get(self.wanted.iter().position(|(_, asked)| asked == name)?)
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

    fn parameters(&self) -> BTreeMap<String, Value> {
        let value = |name: &str| {
            let number = self.int(name).map(Value::Whole).or_else(|| self.float(name).map(Value::Real));
            number.or_else(|| Some(Value::Text(self.text(name)?.to_owned())))
        };
        self.parameters.iter().filter_map(|name| Some((name.clone(), value(name)?))).collect()
    }
}
