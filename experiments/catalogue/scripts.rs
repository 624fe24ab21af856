//! Protocols and schedulers that are written in Python. The library knows them by their source, and runs none of it
//! itself: the Python package gives it an [`Interpreter`].

use std::collections::HashMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use amoebot_tables::kept_name;

use super::schedulers::{MakeSchedule, OwnScheduler};
use super::{Catalogue, Entry, Make, Maker, Parameter};
use crate::error::{Error, Result};
use crate::input::names;

const EXTENSION: &str = ".py";

/// Runs Python files.
pub trait Interpreter: Send + Sync {
    /// The one class of this `kind` that the file defines, or the one that is called `class`.
    fn read(&self, file: &Path, class: Option<&str>, kind: ScriptKind) -> Result<Script, String>;

    /// The words that start the `amoebot` command with this interpreter, from any folder.
    fn command(&self) -> Vec<OsString>;
}

/// What a file is read for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum ScriptKind {
    Protocol,
    Scheduler,
}

/// A protocol or a scheduler in Python.
#[derive(Clone)]
pub struct Script {
    /// A line for `list`.
    pub about: String,
    /// It changes with the source.
    pub digest: u64,
    /// What makes it.
    pub body: ScriptBody,
}

/// The arguments of [`Catalogue::with_parameters`], or of [`Catalogue::with_scheduler`].
#[derive(Clone)]
#[allow(missing_docs)]
pub enum ScriptBody {
    Protocol(Vec<Parameter>, Arc<Make>),
    Scheduler(Arc<MakeSchedule>),
}

/// Which script something is.
#[derive(Clone)]
pub(crate) struct Source {
    /// That of its file without the folder, as in `mine.py` or `mine.py:Voter`, or else the one that it was given.
    pub(crate) name: String,
    pub(crate) digest: u64,
    pub(crate) file: Option<PathBuf>,
}

impl Source {
    /// What the rows of a sweep call it, if it has a file of which their folder can keep a copy.
    pub(crate) fn kept_name(&self) -> Option<String> {
        self.file.as_ref().map(|_| kept_name(&self.name, self.digest))
    }

    /// Differs between any two scripts.
    pub(crate) fn identity(&self) -> String {
        format!("{}@{:016x}", self.name, self.digest)
    }
}

/// The file that a value of `--protocol` or `--scheduler` names, if it does, and the class in it.
pub(crate) fn file_of(value: &str) -> Option<(&str, Option<&str>)> {
    let with_class = value.rsplit_once(':').map(|(file, class)| (file, Some(class)));
    [(value, None)].into_iter().chain(with_class).find(|(file, _)| file.to_ascii_lowercase().ends_with(EXTENSION))
}

/// By kind and kept name.
type Read = HashMap<(ScriptKind, String), (Script, Source)>;

/// A catalogue's way to Python files.
#[derive(Clone, Default)]
pub(crate) struct Scripts {
    pub(crate) interpreter: Option<Arc<dyn Interpreter>>,
    read: Arc<Mutex<Read>>,
}

impl Scripts {
    /// The script that `value` names under `base`, if it names a file. That is read anew each time.
    pub(super) fn load(&self, value: &str, base: &Path, kind: ScriptKind) -> Result<Option<(Script, Source)>> {
        let Some((file, class)) = file_of(value) else { return Ok(None) };
        let read = || self.read.lock().unwrap_or_else(PoisonError::into_inner);
        if let known @ Some(_) = read().get(&(kind, value.to_owned())).cloned() {
            return Ok(known);
        }
        let interpreter = self.interpreter.as_ref().ok_or_else(|| {
            Error::impossible(format_args!(
                "{file} is written in Python, so it needs the `amoebot` command of the Python package, \
                 which `pip install .` in the project's folder gives"
            ))
        })?;
        let path = names::locate(file.as_ref(), base)?;
        let script = interpreter.read(&path, class, kind).map_err(Error::invalid)?;
        let name = path.file_name().unwrap_or_default().display().to_string() + &value[file.len()..];
        let source = Source { name, digest: script.digest, file: Some(path) };
        read().extend(source.kept_name().map(|kept| ((kind, kept), (script.clone(), source.clone()))));
        Ok(Some((script, source)))
    }
}

impl Script {
    pub(super) fn into_entry(self, name: &str, source: Source) -> Option<Entry> {
        let ScriptBody::Protocol(parameters, make) = self.body else { return None };
        let (form, maker) = (name.to_owned(), Maker::Plain(make));
        Some(Entry { form, about: self.about, parameters, source: Some(source), maker })
    }

    pub(super) fn into_scheduler(self, name: &str, source: Source) -> Option<OwnScheduler> {
        let ScriptBody::Scheduler(make) = self.body else { return None };
        Some(OwnScheduler { name: name.to_owned(), about: self.about, source: Some(source), make })
    }
}

#[doc(hidden)]
impl Catalogue {
    /// Lets `--protocol` and `--scheduler` name Python files.
    #[must_use]
    pub fn with_interpreter(mut self, interpreter: impl Interpreter + 'static) -> Self {
        self.scripts.interpreter = Some(Arc::new(interpreter));
        self
    }

    /// Adds a script that is in no file, under `name`.
    #[must_use]
    pub fn with_script(mut self, name: &str, script: Script) -> Self {
        let source = Source { name: name.to_owned(), digest: script.digest, file: None };
        script.clone().into_entry(name, source.clone()).into_iter().for_each(|entry| self.add(entry));
        script.into_scheduler(name, source).into_iter().for_each(|scheduler| self.add_scheduler(scheduler));
        self
    }

    /// The same, but it runs no file that it has not run already. A results folder may come from anybody.
    pub(crate) fn wary(&self) -> Self {
        Self { scripts: Scripts { interpreter: None, ..self.scripts.clone() }, ..self.clone() }
    }
}
