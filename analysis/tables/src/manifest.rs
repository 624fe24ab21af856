//! `manifest.json`: which experiment a folder holds, and what made it.

use std::collections::BTreeMap;
use std::path::Path;
use std::str::FromStr;
use std::{fmt, fs, io};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::Error;

pub(crate) const MANIFEST: &str = "manifest.json";

/// What a results folder says about itself.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Manifest {
    /// The layout of the folder: [`FORMAT_VERSION`](Self::FORMAT_VERSION) when it was written.
    pub format_version: u64,
    /// The name of the program: `amoebot`, or that of a user's own.
    pub program: String,
    /// Its version.
    pub program_version: String,
    /// Changes only if the runs of all protocols would give other numbers. Each run has its own version as well.
    pub results_version: String,
    /// Whether new runs get [short ids](crate::short_id). A folder that began with long ones keeps to them.
    #[serde(default)]
    pub short_ids: bool,
    /// The ids that combinations have kept from an earlier plan, where a new folder would give them others. They are
    /// text, like the hashes by which they are listed, for they may be too long for a reader of JSON.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub kept_ids: BTreeMap<String, String>,
    /// The name of the preset, or of the spec's file without its ending.
    pub name: String,
    /// The spec's keys and values, its `report` table included.
    pub spec: Value,
    /// The spec as it was written.
    pub spec_text: String,
    /// The shell command that makes this folder.
    pub command: String,
    /// A digest of the set of planned runs.
    pub plan: String,
    /// The digests of the smaller plans from which this one grew.
    pub earlier_plans: Vec<String>,
    /// The number of runs in the whole plan, over all shards.
    pub planned_runs: u64,
    /// The part of the plan that this folder is for, unless it is for all of it.
    pub shard: Option<Shard>,
    /// The number of runs in that part.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shard_runs: Option<u64>,
    /// The computers on which runs were made.
    pub machines: Vec<Host>,
}

/// A computer.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Host {
    /// The processor's model.
    pub cpu: String,
    /// The threads that it offered.
    pub threads: usize,
    /// Its operating system.
    pub os: String,
    /// Its instruction set.
    pub arch: String,
}

/// One of several parts of a plan, written `I/N`: the runs whose `run_id` is I modulo N, however the plan grows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    /// Which part, from 0.
    pub index: u64,
    /// Of how many.
    pub count: u64,
}

impl Shard {
    /// The most parts that a plan may be cut into.
    pub const MAX_COUNT: u64 = 100_000;

    /// Whether the run of this id is in it.
    pub fn has(self, run_id: u64) -> bool {
        run_id % self.count == self.index
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers = text.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
        match numbers {
            None => Err("a shard is written I/N, such as 0/4".into()),
            Some((_, count)) if count > Self::MAX_COUNT => Err(format!("the limit is {} shards", Self::MAX_COUNT)),
            Some((index, count)) if index >= count => Err("in I/N, I counts from 0 and must be less than N".into()),
            Some((index, count)) => Ok(Self { index, count }),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl Manifest {
    /// The layout that this version writes, and the latest that it reads.
    pub const FORMAT_VERSION: u64 = 2;

    pub(crate) fn read(folder: &Path) -> Result<Self, Error> {
        let path = folder.join(MANIFEST);
        let bytes = match fs::read(&path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Err(Error::NoResults(folder.to_owned())),
            bytes => bytes.map_err(Error::io(&path))?,
        };
        let json: Value = serde_json::from_slice(&bytes).map_err(|cause| Error::damaged(&path, cause))?;
        if let Some(found) = json["format_version"].as_u64().filter(|&found| found > Self::FORMAT_VERSION) {
            return Err(Error::TooNew { path, found, known: Self::FORMAT_VERSION });
        }
        let manifest: Self = serde_json::from_value(json).map_err(|cause| Error::damaged(&path, cause))?;
        if let Some(shard) = manifest.shard {
            shard.to_string().parse::<Shard>().map_err(|cause| Error::damaged(&path, cause))?;
        }
        Ok(manifest)
    }
}
