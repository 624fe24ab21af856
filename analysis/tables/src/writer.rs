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
use polars_parquet::parquet::CowBuffer;
use polars_parquet::parquet::page::{DataPage, DataPageHeader, DataPageHeaderV1};
use polars_parquet::parquet::statistics::ParquetStatistics;
use polars_parquet::write::{CompressedPage, CompressionOptions, Descriptor, Encoding, Page, ZstdLevel, compress};

use crate::columns::{Cell, Row, finite_log10};
use crate::disk::synced;
use crate::parameter::{METADATA_KEY, ParameterColumns};
use crate::{Count, Error};

/// A row group is closed at this size before compression, whether that is 30,000 rows or a few with huge counts.
const GROUP_BYTES: usize = 4 << 20;

/// One column of a row group, in Parquet's plain encoding.
#[derive(Default)]
struct Column {
    /// One bit for each row, set unless it is null.
    present: Vec<u8>,
    values: Vec<u8>,
}

impl Column {
    fn mark(&mut self, row: usize, present: bool) {
        self.present.resize(row / 8 + 1, 0);
        self.present[row / 8] |= u8::from(present) << (row % 8);
    }

    fn number(&mut self, row: usize, bytes: Option<[u8; 8]>) {
        self.mark(row, bytes.is_some());
        bytes.inspect(|bytes| self.values.extend_from_slice(bytes));
    }

    /// The integer columns are signed, which is what pandas and SQL expect.
    fn int(&mut self, row: usize, value: Option<u64>) {
        self.number(row, value.and_then(|value| i64::try_from(value).ok()).map(i64::to_le_bytes));
    }

    fn text(&mut self, row: usize, text: Option<&str>) {
        self.mark(row, text.is_some());
        if let Some(text) = text {
            self.values.extend_from_slice(&(text.len() as u32).to_le_bytes());
            self.values.extend_from_slice(text.as_bytes());
        }
    }

    /// Empties the column into one page: the bits as a single bit-packed run after its length, then the values.
    fn page(&mut self, rows: usize, descriptor: &Descriptor) -> PolarsResult<CompressedPage> {
        // Postcard writes an integer as Parquet's run headers need it, in seven-bit groups.
        let run = postcard::to_stdvec(&(self.present.len() << 1 | 1)).expect("a vector takes any number");
        let length = ((run.len() + self.present.len()) as u32).to_le_bytes();
        let bytes = [&length, &run[..], &self.present, &self.values].concat();
        // Without a count of the nulls, some readers turn every column of integers into doubles.
        let nulls = rows as i64 - self.present.iter().map(|bits| i64::from(bits.count_ones())).sum::<i64>();
        let statistics = ParquetStatistics::new(None, None, nulls, None, None, None, None, None);
        self.present.clear();
        self.values.clear();
        let header = DataPageHeader::V1(DataPageHeaderV1 {
            num_values: rows as i32,
            encoding: Encoding::Plain.into(),
            definition_level_encoding: Encoding::Rle.into(),
            repetition_level_encoding: Encoding::Rle.into(),
            statistics: Some(statistics),
        });
        let page = DataPage::new(header, CowBuffer::Owned(bytes), descriptor.clone(), rows);
        Ok(compress(Page::Data(page), Vec::new(), CompressionOptions::Zstd(Some(ZstdLevel::try_new(1)?)))?)
    }
}

/// Writes the table of `R`.
pub(crate) struct Writer<R> {
    path: PathBuf,
    file: File,
    parquet: BatchedWriter<io::BufWriter<File>>,
    parameters: ParameterColumns,
    columns: Vec<Column>,
    rows: usize,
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
        let columns = types.iter().map(|_| Column::default()).collect();
        let names = std::iter::once("run_id".to_owned()).chain(R::header(&parameters));
        let schema: Schema = names.map(Into::into).zip(types).collect();
        let file = File::create(&path).map_err(Error::io(&path))?;
        let sink = io::BufWriter::new(file.try_clone().map_err(Error::io(&path))?);
        let listed = serde_json::Value::from_iter(parameters.names()).to_string();
        let metadata = KeyValueMetadata::from_static(vec![(METADATA_KEY.to_owned(), listed)]);
        let parquet = ParquetWriter::new(sink).with_statistics(StatisticsOptions::empty());
        let parquet = parquet.with_key_value_metadata(Some(metadata)).batched(&schema);
        let parquet = parquet.map_err(|error| Error::io(&path)(io::Error::other(error)))?;
        Ok(Self { path, file, parquet, parameters, columns, rows: 0, row: PhantomData })
    }

    pub(crate) fn push(&mut self, run_id: u64, row: &R) -> Result<(), Error> {
        let (at, mut columns) = (self.rows, self.columns.iter_mut());
        let mut next = || columns.next().expect("every row of a table has the same cells");
        next().int(at, Some(run_id));
        row.all_cells(&self.parameters, &mut |_, cell| match cell {
            Cell::Text(text) => next().text(at, text),
            Cell::Int(value) => next().int(at, value),
            Cell::Float(value) => next().number(at, value.map(f64::to_le_bytes)),
            Cell::Count(count) => {
                next().int(at, count.and_then(Count::to_u64));
                let mut buffer = itoa::Buffer::new();
                next().text(at, count.and_then(|count| count.digits(&mut buffer)));
                next().number(at, count.map(|count| finite_log10(count).to_le_bytes()));
            }
        });
        self.rows += 1;
        if self.columns.iter().map(|column| column.values.len()).sum::<usize>() > GROUP_BYTES {
            self.flush().map_err(|error| Error::io(&self.path)(io::Error::other(error)))?;
        }
        Ok(())
    }

    fn flush(&mut self) -> PolarsResult<()> {
        let rows = std::mem::take(&mut self.rows);
        if rows == 0 {
            return Ok(());
        }
        let columns = self.columns.iter_mut().zip(self.parquet.parquet_schema().columns());
        let pages = columns.map(|(column, described)| Ok(vec![column.page(rows, &described.descriptor)?]));
        let pages = pages.collect::<PolarsResult<Vec<_>>>()?;
        self.parquet.write_row_group(rows as u64, &pages)
    }

    /// Completes the file, and waits until it is on the disk.
    pub(crate) fn finish(mut self) -> Result<(), Error> {
        let written = self.flush().and_then(|()| self.parquet.finish()).map_err(io::Error::other);
        written.and_then(|_| synced(self.file.sync_all())).map_err(Error::io(&self.path))
    }
}
