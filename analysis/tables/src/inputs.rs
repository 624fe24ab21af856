//! The copies of users' files that a results folder keeps, so that its rows stay whole wherever it is sent.

use std::path::Path;

use crate::Run;

const INPUTS: &str = "inputs";
/// The hexadecimal digits that tell two files of one name apart.
const DIGITS: usize = 12;

/// What rows call the file `name` whose contents have this `digest`: its path in the results folder.
pub fn kept_name(name: &str, digest: u64) -> String {
    format!("{INPUTS}/{:0DIGITS$x}/{name}", digest >> (64 - 4 * DIGITS))
}

/// Whether `path` is one that [`kept_name`] gives. Such a path never leads out of the folder.
pub fn is_kept(path: &str) -> bool {
    let Some((INPUTS, rest)) = path.split_once('/') else { return false };
    rest.split_once('/').is_some_and(|(digest, name)| {
        let is_digest = digest.len() == DIGITS && digest.bytes().all(|digit| digit.is_ascii_hexdigit());
        is_digest && Path::new(name).file_name() == Some(name.as_ref())
    })
}

impl Run {
    /// The files of its results folder that it names.
    pub fn inputs(&self) -> impl Iterator<Item = &str> {
        // A script's file may be followed by the name of a class.
        let scripts = [&self.protocol, &self.scheduler].map(|name| name.rsplit_once(':').map_or(&**name, |it| it.0));
        self.shape.iter().chain([&self.start]).map(String::as_str).chain(scripts).filter(|path| is_kept(path))
    }
}
