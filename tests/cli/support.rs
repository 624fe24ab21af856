//! Runs the binary as a user would, in a folder of the test's own.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use amoebot_tables::{Record, Results, Run};
use serde_json::Value;
use tempfile::TempDir;

/// An empty working folder, which is removed after the test.
pub struct Desk(TempDir);

/// How a command ended.
#[derive(Debug)]
pub struct Output {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Desk {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A desk with a copy of a folder of `tests/fixtures`, under the name `copy`.
    pub fn with_fixture(fixture: &str, copy: &str) -> Self {
        let desk = Self::new();
        desk.copy(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures").join(fixture), &desk.path(copy));
        desk
    }

    pub fn copy(&self, folder: &Path, to: &Path) {
        fs::create_dir_all(to).unwrap();
        for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
            match entry.path().is_dir() {
                true => self.copy(&entry.path(), &to.join(entry.file_name())),
                false => drop(fs::copy(entry.path(), to.join(entry.file_name())).unwrap()),
            }
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// `amoebot` with these arguments, which are split as a shell would split them.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_amoebot"));
        command.args(shlex::split(arguments).unwrap()).current_dir(self.0.path()).stdin(Stdio::null());
        command
    }

    pub fn run(&self, arguments: &str) -> Output {
        let output = self.command(arguments).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Output { status: output.status.code().unwrap(), stdout: text(output.stdout), stderr: text(output.stderr) }
    }

    /// Runs a command that must end with this exit status.
    #[track_caller]
    pub fn ends(&self, status: i32, arguments: &str) -> Output {
        let output = self.run(arguments);
        assert_eq!(output.status, status, "amoebot {arguments}: {output:#?}");
        output
    }

    /// Runs a command that must succeed.
    #[track_caller]
    pub fn ok(&self, arguments: &str) -> Output {
        self.ends(0, arguments)
    }

    /// Runs a command that must be refused as bad input, with each of `causes` in its message.
    #[track_caller]
    pub fn refuses(&self, arguments: &str, causes: &[&str]) {
        let output = self.ends(2, arguments);
        for cause in causes {
            assert!(output.stderr.contains(cause), "amoebot {arguments} does not say {cause:?}: {}", output.stderr);
        }
    }
}

impl Output {
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

impl Desk {
    /// Everything in a results folder but the times, which is what two equal sweeps must agree on.
    pub fn records(&self, folder: &str) -> Vec<Record> {
        let records = Results::open(&self.path(folder)).unwrap().records().unwrap().map(Result::unwrap);
        records.map(|record| Record { run: Run { seconds: 0.0, ..record.run }, ..record }).collect()
    }
}
