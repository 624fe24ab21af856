//! Getting files safely to a disk, on file systems that can do that and on those that cannot.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::Path;

/// What Linux's network file systems say in place of "not supported". It has no name outside the kernel.
const ENOTSUPP: i32 = 524;

/// The result of a sync, in which it is no error that the file system has none.
pub(crate) fn synced(result: io::Result<()>) -> io::Result<()> {
    let is_refusal = |error: &io::Error| {
        matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput | ErrorKind::PermissionDenied)
            || error.raw_os_error() == Some(ENOTSUPP)
    };
    result.or_else(|error| if is_refusal(&error) { Ok(()) } else { Err(error) })
}

/// Makes new names in a folder survive a power cut. Only Unix can, and needs to.
pub(crate) fn sync_folder(path: &Path) -> io::Result<()> {
    if cfg!(unix) { synced(File::open(path).and_then(|folder| folder.sync_all())) } else { Ok(()) }
}

/// Writes the file `name` in `folder`, so that a crash leaves the old one or the new one.
pub(crate) fn replace(folder: &Path, name: &Path, bytes: &[u8]) -> io::Result<()> {
    let (draft, path) = (folder.join(".file.draft"), folder.join(name));
    let parent = path.parent().unwrap_or(folder);
    let mut file = File::create(&draft)?;
    file.write_all(bytes)?;
    synced(file.sync_all())?;
    fs::create_dir_all(parent)?;
    fs::rename(&draft, &path)?;
    sync_folder(parent)
}
