//! The files that commands write.

use std::fs;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

pub(super) fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    fs::write(path, bytes).map_err(Error::unwritable(path))
}

/// Writes a case, and says where. By default its name is `kind` and a hash of the text, so that no other case is
/// overwritten. So it is if the `chosen` file cannot be written, for the search must not be lost.
pub(super) fn save_case(text: &str, kind: &str, chosen: Option<&Path>) -> Result<PathBuf> {
    let own_name = PathBuf::from(format!("{kind}-{:08x}.json", xxhash_rust::xxh3::xxh3_64(text.as_bytes()) as u32));
    let path = chosen.unwrap_or(&own_name);
    let Err(error) = write(path, text) else { return Ok(path.to_owned()) };
    let rescued = write(&own_name, text).map(|()| format!("; the case is in {}", own_name.display()));
    Err(Error::io(format_args!("{error}{}", rescued.unwrap_or_default())))
}
