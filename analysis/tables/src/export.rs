//! The tables as CSV.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::columns::Row;
use crate::parameter::ParameterColumns;
use crate::{Error, Results};

/// Writes each table as `NAME.csv` into `folder`, with the columns of its Parquet file, and returns the paths.
pub fn export_csv(results: &Results, folder: &Path) -> Result<Vec<PathBuf>, Error> {
    fs::create_dir_all(folder).map_err(Error::io(folder))?;
    let (mut runs, mut phases, mut messages) = (Sheet::new(folder), Sheet::new(folder), Sheet::new(folder));
    for run in results.runs()? {
        runs.parameters.admit(&run?.parameters);
    }
    let mut series = Sheet::new(folder);
    runs.open()?;
    phases.open()?;
    messages.open()?;
    for record in results.records()? {
        let record = record?;
        let run_id = record.run.run_id;
        runs.write(run_id, &[record.run])?;
        phases.write(run_id, &record.phases)?;
        messages.write(run_id, &record.messages)?;
        series.write(run_id, &record.series)?;
    }
    Ok([runs.finish()?, phases.finish()?, messages.finish()?, series.finish()?].into_iter().flatten().collect())
}

/// The CSV file of one table, which is created when it is first needed.
struct Sheet<R> {
    path: PathBuf,
    writer: Option<csv::Writer<File>>,
    parameters: ParameterColumns,
    row: std::marker::PhantomData<R>,
}

impl<R: Row> Sheet<R> {
    fn new(folder: &Path) -> Self {
        let path = folder.join(format!("{}.csv", R::TABLE));
        Self { path, writer: None, parameters: ParameterColumns::default(), row: std::marker::PhantomData }
    }

    fn open(&mut self) -> Result<(), Error> {
        if self.writer.is_none() {
            self.writer = Some(csv::Writer::from_writer(File::create(&self.path).map_err(Error::io(&self.path))?));
            self.line("run_id".into(), R::header(&self.parameters))?;
        }
        Ok(())
    }

    fn write(&mut self, run_id: u64, rows: &[R]) -> Result<(), Error> {
        rows.iter().try_for_each(|row| {
            self.open()?;
            self.line(run_id.to_string(), row.values(&self.parameters).into_iter().map(field))
        })
    }

    fn line(&mut self, first: String, rest: impl IntoIterator<Item = String>) -> Result<(), Error> {
        let writer = self.writer.as_mut().expect("the sheet is open");
        writer.write_record(std::iter::once(first).chain(rest)).map_err(|error| Error::io(&self.path)(error.into()))
    }

    fn finish(self) -> Result<Option<PathBuf>, Error> {
        let Some(mut writer) = self.writer else { return Ok(None) };
        writer.flush().map_err(Error::io(&self.path))?;
        Ok(Some(self.path))
    }
}

/// A spreadsheet would run text that begins like a formula, so such text gets a leading apostrophe.
fn field(value: Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) if text.starts_with(['=', '+', '-', '@', '\t', '\r']) => format!("'{text}"),
        Value::String(text) => text,
        number => number.to_string(),
    }
}
