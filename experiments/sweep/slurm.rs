//! A sweep as a Slurm job array of shards, and a job that merges them.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use amoebot_tables::Shard;

use crate::Result;
use crate::shell::quote;

/// What to submit.
pub(crate) struct Submission<'a> {
    /// The spec's absolute path, or a preset.
    pub(crate) source: &'a str,
    /// An absolute path.
    pub(crate) out: &'a Path,
    pub(crate) tasks: u64,
    pub(crate) threads: Option<usize>,
    pub(crate) report: bool,
    /// The user's own options of `sbatch`.
    pub(crate) options: &'a [String],
}

impl Submission<'_> {
    /// Each shard with its folder.
    pub(crate) fn shards(&self) -> impl Iterator<Item = (Shard, PathBuf)> {
        (0..self.tasks).map(|index| (Shard { index, count: self.tasks }, self.shards_folder().join(index.to_string())))
    }

    /// Another number of tasks cuts the plan in another way, so it gets other folders.
    fn shards_folder(&self) -> PathBuf {
        self.out.join(format!("shards-{}", self.tasks))
    }

    /// The POSIX shell script that submits both jobs. Nothing of the user's reaches a shell or Slurm unquoted.
    pub(crate) fn script(&self) -> Result<String> {
        let word = |path: &Path| match path.to_str() {
            Some(path) => Ok(quote(path).into_owned()),
            None => Err(format!("{} is not valid Unicode, so it cannot go into a script", path.display())),
        };
        let (program, out, shards) = (word(&std::env::current_exe()?)?, word(self.out)?, word(&self.shards_folder())?);
        let (source, tasks) = (quote(self.source), self.tasks);
        let task = format!(
            "exec {program} sweep {source} --out {shards}/\"$SLURM_ARRAY_TASK_ID\" \
             --shard \"$SLURM_ARRAY_TASK_ID\"/{tasks} --threads \"${{SLURM_CPUS_PER_TASK:-1}}\""
        );
        let merge =
            format!("exec {program} merge {shards}/* --out {out}{}", if self.report { "" } else { " --no-report" });
        let cpus = self.threads.map_or(String::new(), |threads| format!(" --cpus-per-task={threads}"));
        let options: String = self.options.iter().map(|option| format!(" {}", quote(option))).collect();
        let (logs, last, task, merge) = (word(&self.out.join("logs"))?, tasks - 1, quote(&task), quote(&merge));
        // Slurm reads the whole path of a log as a pattern, in which a backslash cannot be written.
        let pattern = self.out.join("logs").display().to_string().replace('%', "%%");
        if pattern.contains('\\') {
            return Err(
                format!("Slurm cannot write logs under {}: the path has a backslash", self.out.display()).into()
            );
        }
        let pattern = quote(&pattern);
        Ok(format!(
            r#"#!/bin/sh
# Submits the shards of a sweep, and a merge that follows however they end. Run it again to finish what is missing.
set -e
mkdir -p {logs}
array=$(sbatch --parsable --job-name=amoebot --output={pattern}/shard-%A-%a.log{cpus}{options} \
    --array=0-{last} --wrap={task})
array=${{array%%;*}}
merge=$(sbatch --parsable --job-name=amoebot-merge --output={pattern}/merge-%j.log{options} \
    --dependency=afterany:"$array" --wrap={merge})
echo "submitted job array $array ({tasks} tasks) and merge job ${{merge%%;*}}""#
        ))
    }
}

pub(crate) fn check_sbatch() -> Result<()> {
    let asked = Command::new("sbatch").arg("--version").stdout(Stdio::null()).stderr(Stdio::null()).status();
    asked.map_err(|cause| format!("cannot run sbatch: {cause}; --print-script shows what it would be given"))?;
    Ok(())
}

pub(crate) fn submit(script: &str) -> Result<()> {
    let status = Command::new("sh").args(["-c", script]).stdin(Stdio::null()).status()?;
    if status.success() { Ok(()) } else { Err("sbatch did not take the jobs; its reason is above".into()) }
}
