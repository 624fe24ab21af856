//! Keeps the files that are written for a run from destroying those that it reads.

use std::fs;
use std::path::{Path, PathBuf};

use super::RunOptions;
use crate::catalogue::file_of;
use crate::error::{Error, Result};

impl RunOptions {
    /// Finds out before a long run, and without touching any file, whether each output has a folder and is neither an
    /// input, such as `file`, nor another output.
    pub(crate) fn check_outputs<'a>(
        &self,
        outputs: impl IntoIterator<Item = &'a PathBuf>,
        file: Option<&Path>,
    ) -> Result<()> {
        let scheduler = self.scheduler.map(|scheduler| scheduler.to_string());
        let scripts = [&self.protocol, &scheduler].into_iter().flatten().filter_map(|name| Some(file_of(name)?.0));
        let named = [&self.shape, &self.start].into_iter().flatten().map(String::as_str).chain(scripts).map(Path::new);
        let mut taken: Vec<_> =
            named.chain(self.case.as_deref()).chain(file).filter_map(|path| path.canonicalize().ok()).collect();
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
}
