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

/// What fills one column, or the three of a count.
#[derive(Default)]
pub(crate) struct Field {
    /// For each row, which of the distinct cells it has.
    rows: Vec<u32>,
    numbers: HashMap<Option<u64>, u32>,
    texts: HashMap<String, u32>,
    columns: [Column; 3],
}

impl Field {
    /// Gives the bytes that a reader will need for the text of the cell.
    pub(crate) fn push(&mut self, cell: Cell) -> usize {
        let Self { rows, numbers, texts, columns } = self;
        let mut add = || add(columns, cell);
        let mut of_number = |number| *numbers.entry(number).or_insert_with(&mut add);
        let (distinct, bytes) = match cell {
            Cell::Text(Some(text)) => (*texts.entry_ref(text).or_insert_with(add), text.len()),
            Cell::Text(None) | Cell::Count(None) => (of_number(None), 0),
            Cell::Int(number) => (of_number(number), 0),
            Cell::Float(number) => (of_number(number.map(f64::to_bits)), 0),
            Cell::Count(Some(count)) => match count.to_u64() {
                Some(number) => (of_number(Some(number)), 0),
                None => (add(), count.digits(&mut itoa::Buffer::new()).map_or(0, str::len)),
            },
        };
        rows.push(distinct);
        bytes
    }

    /// The pages of each of its columns, which it takes from the front of `descriptors`.
    pub(crate) fn pages<'a>(
        self,
        descriptors: &mut impl Iterator<Item = &'a Descriptor>,
        zstd: &mut Compressor,
    ) -> io::Result<Vec<Vec<CompressedPage>>> {
        let columns = self.columns.iter().filter(|column| !column.indices.is_empty());
        columns.zip(descriptors).map(|(column, descriptor)| column.pages(&self.rows, descriptor, zstd)).collect()
    }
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
    fn pages(&self, rows: &[u32], descriptor: &Descriptor, zstd: &mut Compressor) -> io::Result<Vec<CompressedPage>> {
        let indices = || rows.iter().map(|&distinct| self.indices[distinct as usize]);
        let present = match self.entries as usize == self.indices.len() {
            true => [varint(rows.len() << 1), vec![1]].concat(),
            false => packed(indices().map(|index| index.is_some().into()), 1).0,
        };
        let width = self.entries.max(1).ilog2() + 1;
        let (values, count) = packed(indices().flatten(), width);
        let data = [&(present.len() as u32).to_le_bytes(), &present[..], &[width as u8], &values].concat();
        // Without a count of the nulls, some readers turn every column of integers into doubles.
        let nulls = (rows.len() - count) as i64;
        let header = DataPageHeader::V1(DataPageHeaderV1 {
            num_values: rows.len() as i32,
            encoding: Encoding::RleDictionary.into(),
            definition_level_encoding: Encoding::Rle.into(),
            repetition_level_encoding: Encoding::Rle.into(),
            statistics: Some(ParquetStatistics::new(None, None, nulls, None, None, None, None, None)),
        });
        let (codec, mut compress) = (Compression::Zstd, |bytes| zstd.compress(bytes).map(CowBuffer::Owned));
        let dictionary =
            CompressedDictPage::new(compress(&self.values)?, codec, self.values.len(), self.entries as usize, false);
        let data = CompressedDataPage::new(header, compress(&data)?, codec, data.len(), descriptor.clone(), rows.len());
        Ok(vec![CompressedPage::Dict(dictionary), CompressedPage::Data(data)])
    }
}

/// `numbers` of `width` bits each as one bit-packed run, and how many they are.
fn packed(numbers: impl Iterator<Item = u32>, width: u32) -> (Vec<u8>, usize) {
    let (mut bytes, mut word, mut bits, mut count) = (Vec::new(), 0u64, 0, 0usize);
    numbers.for_each(|number| {
        (word, bits, count) = (word | u64::from(number) << bits, bits + width, count + 1);
        if bits >= 32 {
            bytes.extend_from_slice(&(word as u32).to_le_bytes());
            (word, bits) = (word >> 32, bits - 32);
        }
    });
    bytes.extend_from_slice(&word.to_le_bytes());
    // A run is of whole groups of eight numbers.
    bytes.resize(count.div_ceil(8) * width as usize, 0);
    ([varint(count.div_ceil(8) << 1 | 1), bytes].concat(), count)
}

/// Postcard writes an integer as the headers of Parquet's runs need it, in groups of seven bits.
fn varint(number: usize) -> Vec<u8> {
    postcard::to_stdvec(&number).expect("a vector takes any number")
}
