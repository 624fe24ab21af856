//! Writes one table as a Parquet file, a row group at a time.
//!
//! Polars writes the file, but is handed finished pages. It is built without optimisation to keep the build short, and
//! its encoders would then take longer over a small run's rows than the run took itself.

use std::fs::File;
use std::io;
use std::marker::PhantomData;
use std::path::{Path, PathBuf};

use polars::io::parquet::write::{BatchedWriter, KeyValueMetadata};
use polars::prelude::{DataType, ParquetWriter, PolarsResult, Schema, StatisticsOptions};
use zstd::bulk::Compressor;

use crate::Error;
use crate::columns::{Cell, Row};
use crate::disk::synced;
use crate::pages::Field;
use crate::parameter::{METADATA_KEY, ParameterColumns};

/// A row group is closed when it would take a reader about so many bytes, whether that is 40,000 rows or a few with
/// huge counts.
const GROUP_BYTES: usize = 4 << 20;
/// What a cell takes besides its text, on average.
const CELL_BYTES: usize = 12;

/// Writes the table of `R`.
pub(crate) struct Writer<R> {
    path: PathBuf,
    file: File,
    parquet: BatchedWriter<io::BufWriter<File>>,
    parameters: ParameterColumns,
    /// `run_id`, and then one for each cell of a row.
    fields: Vec<Field>,
    rows: usize,
    bytes: usize,
    row: PhantomData<R>,
}

impl<R: Row> Writer<R> {
    pub(crate) fn create(folder: &Path, parameters: ParameterColumns) -> Result<Self, Error> {
        let path = folder.join(R::file_name());
        let mut types = vec![DataType::Int64];
        R::default().all_cells(&parameters, &mut |_, cell| match cell {
            Cell::Text(_) => types.push(DataType::String),
            Cell::Int(_) => types.push(DataType::Int64),
            Cell::Float(_) => types.push(DataType::Float64),
            Cell::Count(_) => types.extend([DataType::Int64, DataType::String, DataType::Float64]),
        });
        let mut fields = vec![Field::default()];
        R::default().all_cells(&parameters, &mut |_, _| fields.push(Field::default()));
        let names = std::iter::once("run_id".to_owned()).chain(R::header(&parameters));
        let schema: Schema = names.map(Into::into).zip(types).collect();
        let file = File::create(&path).map_err(Error::io(&path))?;
        let sink = io::BufWriter::new(file.try_clone().map_err(Error::io(&path))?);
        let listed = serde_json::Value::from_iter(parameters.names()).to_string();
        let metadata = KeyValueMetadata::from_static(vec![(METADATA_KEY.to_owned(), listed)]);
        let parquet = ParquetWriter::new(sink).with_statistics(StatisticsOptions::empty());
        let parquet = parquet.with_key_value_metadata(Some(metadata)).batched(&schema);
        let parquet = parquet.map_err(|error| Error::io(&path)(io::Error::other(error)))?;
        Ok(Self { path, file, parquet, parameters, fields, rows: 0, bytes: 0, row: PhantomData })
    }

    pub(crate) fn push(&mut self, run_id: u64, row: &R) -> Result<(), Error> {
        let mut fields = self.fields.iter_mut();
        let mut push = |cell: Cell| {
            self.bytes += CELL_BYTES + fields.next().expect("every row of a table has the same cells").push(cell);
        };
        push(Cell::Int(Some(run_id)));
        row.all_cells(&self.parameters, &mut |_, cell| push(cell));
        self.rows += 1;
        if self.bytes > GROUP_BYTES {
            self.flush().map_err(|error| Error::io(&self.path)(io::Error::other(error)))?;
        }
        Ok(())
    }

    fn flush(&mut self) -> PolarsResult<()> {
        let rows = std::mem::take(&mut self.rows);
        if rows == 0 {
            return Ok(());
        }
        self.bytes = 0;
        let (mut pages, mut zstd) = (Vec::new(), Compressor::new(1)?);
        let mut descriptors = self.parquet.parquet_schema().columns().iter().map(|column| &column.descriptor);
        for field in &mut self.fields {
            pages.extend(std::mem::take(field).pages(&mut descriptors, &mut zstd)?);
        }
        self.parquet.write_row_group(rows as u64, &pages)
    }

    /// Completes the file, and waits until it is on the disk.
    pub(crate) fn finish(mut self) -> Result<(), Error> {
        let written = self.flush().and_then(|()| self.parquet.finish()).map_err(io::Error::other);
        written.and_then(|_| synced(self.file.sync_all())).map_err(Error::io(&self.path))
    }
}
