//! The programs and starts that options name, each compiled or read once.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Origin, RunOptions};
use crate::catalogue::{Catalogue, Choice, Program};
use crate::error::{Error, Result};
use crate::input::names;
use crate::input::picture::Scan;

pub(crate) struct Loader<'a> {
    catalogue: &'a Catalogue,
    /// The folder under which files are looked for.
    base: &'a Path,
    programs: HashMap<Choice, Arc<Program>>,
    /// By `start`, how that is read, and `case`.
    origins: HashMap<(Option<String>, Scan, Option<PathBuf>), Arc<Origin>>,
}

impl<'a> Loader<'a> {
    pub(crate) fn new(catalogue: &'a Catalogue, base: &'a Path) -> Self {
        Self { catalogue, base, programs: HashMap::new(), origins: HashMap::new() }
    }

    pub(crate) fn origin(&mut self, options: &RunOptions) -> Result<Arc<Origin>> {
        let RunOptions { start, case, ports, scheduler, .. } = options;
        if case.is_some() && (start.is_some() || ports.is_some() || scheduler.is_some()) {
            return Err(Error::impossible("a case cannot be used with a start, ports or a scheduler: it has its own"));
        }
        let scan = options.scan().of(start.as_deref());
        let key = (start.clone(), scan, case.clone());
        if !self.origins.contains_key(&key) {
            let origin = match (case, start) {
                (Some(path), _) => Origin::load_case(&names::locate(path, self.base)?)?,
                (None, Some(name)) => Origin::load(name, self.base, scan)?,
                (None, None) => Origin::unnamed(),
            };
            self.origins.insert(key.clone(), Arc::new(origin));
        }
        Ok(self.origins[&key].clone())
    }

    pub(crate) fn program(&mut self, choice: Choice) -> Result<Arc<Program>> {
        if !self.programs.contains_key(&choice) {
            self.programs.insert(choice.clone(), Arc::new(self.catalogue.program(&choice, self.base)?));
        }
        Ok(self.programs[&choice].clone())
    }
}
