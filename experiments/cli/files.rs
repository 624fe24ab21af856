//! The files that commands write.

use std::fs;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::run::RunOptions;

/// Finds out before a long run, and without touching any file, whether each output has a folder and is neither an input
/// nor another output.
pub(super) fn check_outputs<'a>(
    outputs: impl IntoIterator<Item = &'a PathBuf>,
    run: &RunOptions,
    file: Option<&Path>,
) -> Result<()> {
    let named = [&run.shape, &run.start].into_iter().flatten().map(Path::new);
    let mut taken: Vec<_> =
        named.chain(run.case.as_deref()).chain(file).filter_map(|path| path.canonicalize().ok()).collect();
    // A pipe or a device is opened only once, when it is written.
    for path in outputs.into_iter().filter(|path| path.is_file() || path.is_dir() || !path.exists()) {
        let is_new = path.symlink_metadata().is_err();
        fs::File::options().append(true).create(true).open(path).map_err(Error::unwritable(path))?;
        let real = path.canonicalize().map_err(Error::unwritable(path))?;
        if is_new {
            fs::remove_file(path).map_err(Error::unwritable(path))?;
        }
        if taken.contains(&real) {
            let cause = format!("{} would be overwritten: it is also an input, or another output", path.display());
            return Err(Error::impossible(cause));
        }
        taken.push(real);
    }
    Ok(())
}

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
