//! The rows of a results folder and their Parquet files.
//!
//! A folder holds `manifest.json`, the tables `runs`, `phases`, `messages` and `series`, and, while a sweep is under
//! way, a journal of the runs that are not in the tables yet. [`Results`] reads all of that as one stream of
//! [`Record`]s, and [`Folder`] writes it. Neither keeps more than a bit in memory for each run.

mod columns;
mod count;
mod disk;
mod error;
mod export;
mod folder;
mod id;
mod inputs;
mod journal;
mod manifest;
mod pages;
mod parameter;
mod reader;
mod results;
mod rows;
mod sort;
#[cfg(test)]
mod tests;
mod writer;

pub use count::Count;
pub use error::Error;
pub use export::export_csv;
pub use folder::{Folder, Stored};
pub use id::short_id;
pub use inputs::{is_kept, kept_name};
pub use journal::Journal;
pub use manifest::{Host, Manifest, Shard};
pub use parameter::Value;
pub use results::Results;
pub use rows::{Counters, Counts, Outcome, Phase, Record, Run, Sample, Time, Traffic};
