//! The cells of one field in one row group, as Parquet pages: a dictionary of its values, and an index for each row.
//!
//! Names and small counts repeat in nearly every row. So each is formatted and compressed once, and not once a row.

use std::io;

use hashbrown::HashMap;
use polars_parquet::parquet::CowBuffer;
use polars_parquet::parquet::compression::Compression;
use polars_parquet::parquet::page::{CompressedDataPage, CompressedDictPage, DataPageHeader, DataPageHeaderV1};
use polars_parquet::parquet::statistics::ParquetStatistics;
use polars_parquet::write::{CompressedPage, Descriptor, Encoding};
use zstd::bulk::Compressor;

use crate::Count;
use crate::columns::{Cell, finite_log10};

const SMALL: u64 = 1 << 10;

/// What fills one column, or the three of a count.
#[derive(Default)]
pub(crate) struct Field {
    /// For each row, which of the distinct cells it has.
    rows: Vec<u32>,
    /// Which of those each small number is. Most counts are small, and this is quicker than hashing them.
    small: Vec<Option<u32>>,
    numbers: HashMap<Option<u64>, u32>,
    texts: HashMap<String, u32>,
    columns: [Column; 3],
}

impl Field {
    /// Gives the bytes that a reader will need for the text of the cell.
    #[inline(always)]
    pub(crate) fn push(&mut self, cell: Cell) -> usize {
        let (distinct, bytes) = match cell {
            Cell::Text(Some(text)) => {
                (*self.texts.entry_ref(text).or_insert_with(|| add(&mut self.columns, cell)), text.len())
            }
            Cell::Text(None) | Cell::Count(None) => (self.of_number(None, cell), 0),
            Cell::Int(number) => (self.of_number(number, cell), 0),
            Cell::Float(number) => (self.of_number(number.map(f64::to_bits), cell), 0),
            Cell::Count(Some(count)) => match count.to_u64() {
                Some(number) => (self.of_number(Some(number), cell), 0),
                None => (add(&mut self.columns, cell), count.digits(&mut itoa::Buffer::new()).map_or(0, str::len)),
            },
        };
        self.rows.push(distinct);
        bytes
    }

    #[inline(always)]
    fn of_number(&mut self, number: Option<u64>, cell: Cell) -> u32 {
        let known = number.and_then(|number| *self.small.get(usize::try_from(number).ok()?)?);
        known.unwrap_or_else(|| self.look_up(number, cell))
    }

    fn look_up(&mut self, number: Option<u64>, cell: Cell) -> u32 {
        let distinct = *self.numbers.entry(number).or_insert_with(|| add(&mut self.columns, cell));
        if let Some(small @ ..SMALL) = number {
            self.small.resize(SMALL as usize, None);
            self.small[small as usize] = Some(distinct);
        }
        distinct
    }

    /// The two pages of each of its columns, which it takes from the front of `descriptors`.
    pub(crate) fn pages<'a>(
        self,
        descriptors: &mut impl Iterator<Item = &'a Descriptor>,
        zstd: &mut Compressor,
    ) -> io::Result<Vec<Vec<CompressedPage>>> {
        let (codec, rows, mut pages) = (Compression::Zstd, self.rows.len(), Vec::new());
        // The columns of a count mostly differ in their dictionaries alone.
        let mut shared: Option<(&Column, Data)> = None;
        for (column, descriptor) in self.columns.iter().filter(|column| !column.indices.is_empty()).zip(descriptors) {
            let data = match shared.take().filter(|(other, _)| other.indices == column.indices) {
                Some((_, data)) => data,
                None => column.data(&self.rows, zstd)?,
            };
            let header = DataPageHeader::V1(DataPageHeaderV1 {
                num_values: rows as i32,
                encoding: Encoding::RleDictionary.into(),
                definition_level_encoding: Encoding::Rle.into(),
                repetition_level_encoding: Encoding::Rle.into(),
                // Without a count of the nulls, some readers turn every column of integers into doubles.
                statistics: Some(ParquetStatistics::new(None, None, data.nulls as i64, None, None, None, None, None)),
            });
            let [values, bytes] = [zstd.compress(&column.values)?, data.compressed.clone()].map(CowBuffer::Owned);
            let dictionary =
                CompressedDictPage::new(values, codec, column.values.len(), column.entries as usize, false);
            let page = CompressedDataPage::new(header, bytes, codec, data.size, descriptor.clone(), rows);
            pages.push(vec![CompressedPage::Dict(dictionary), CompressedPage::Data(page)]);
            shared = Some((column, data));
        }
        Ok(pages)
    }
}

/// The contents of a data page.
struct Data {
    compressed: Vec<u8>,
    /// Before compression.
    size: usize,
    nulls: usize,
}

/// Adds a cell that is unlike those before, and gives its number.
fn add([first, exact, log10]: &mut [Column; 3], cell: Cell) -> u32 {
    match cell {
        Cell::Text(text) => first.text(text),
        Cell::Int(number) => first.int(number),
        Cell::Float(number) => first.number(number.map(f64::to_le_bytes)),
        Cell::Count(count) => {
            let mut buffer = itoa::Buffer::new();
            first.int(count.and_then(Count::to_u64));
            exact.text(count.and_then(|count| count.digits(&mut buffer)));
            log10.number(count.map(|count| finite_log10(count).to_le_bytes()));
        }
    }
    first.indices.len() as u32 - 1
}

#[derive(Default)]
struct Column {
    /// The dictionary, in Parquet's plain encoding.
    values: Vec<u8>,
    entries: u32,
    /// For each distinct cell, its entry, unless it is null here.
    indices: Vec<Option<u32>>,
}

impl Column {
    fn entry(&mut self, parts: Option<[&[u8]; 2]>) {
        self.indices.push(parts.map(|_| self.entries));
        self.entries += u32::from(parts.is_some());
        parts.into_iter().flatten().for_each(|part| self.values.extend_from_slice(part));
    }

    fn number(&mut self, bytes: Option<[u8; 8]>) {
        self.entry(bytes.as_ref().map(|bytes| [bytes, &[][..]]));
    }

    /// The integer columns are signed, which is what pandas and SQL expect.
    fn int(&mut self, value: Option<u64>) {
        self.number(value.and_then(|value| i64::try_from(value).ok()).map(i64::to_le_bytes));
    }

    fn text(&mut self, text: Option<&str>) {
        let length = (text.map_or(0, str::len) as u32).to_le_bytes();
        self.entry(text.map(|text| [&length, text.as_bytes()]));
    }

    /// The data page holds a bit for each row that is set unless it is null, after their length, and then the indices.
    fn data(&self, rows: &[u32], zstd: &mut Compressor) -> io::Result<Data> {
        let width = self.entries.max(1).ilog2() + 1;
        let (present, values, nulls) = if self.entries as usize == self.indices.len() {
            (repeated(1, rows.len()), if self.entries == 1 { repeated(0, rows.len()) } else { packed(rows, width) }, 0)
        } else {
            let indices = rows.iter().map(|&distinct| self.indices[distinct as usize]);
            let present = Vec::from_iter(indices.clone().map(|index| u32::from(index.is_some())));
            let values = Vec::from_iter(indices.flatten());
            (packed(&present, 1), packed(&values, width), rows.len() - values.len())
        };
        let bytes = [&(present.len() as u32).to_le_bytes(), &present[..], &[width as u8], &values].concat();
        Ok(Data { compressed: zstd.compress(&bytes)?, size: bytes.len(), nulls })
    }
}

/// A run of one `number` of up to eight bits.
fn repeated(number: u8, times: usize) -> Vec<u8> {
    [varint(times << 1), vec![number]].concat()
}

/// A run of `numbers` that have `width` bits each. It is filled up to whole groups of eight.
fn packed(numbers: &[u32], width: u32) -> Vec<u8> {
    let groups = numbers.len().div_ceil(8);
    let (mut bytes, mut word, mut bits) = (varint(groups << 1 | 1), 0u64, 0);
    let length = bytes.len() + groups * width as usize;
    for &number in numbers {
        (word, bits) = (word | u64::from(number) << bits, bits + width);
        if bits >= 32 {
            bytes.extend_from_slice(&(word as u32).to_le_bytes());
            (word, bits) = (word >> 32, bits - 32);
        }
    }
    bytes.extend_from_slice(&word.to_le_bytes());
    bytes.resize(length, 0);
    bytes
}

/// Postcard writes an integer as the headers of Parquet's runs need it, in groups of seven bits.
fn varint(number: usize) -> Vec<u8> {
    postcard::to_stdvec(&number).expect("a vector takes any number")
}
