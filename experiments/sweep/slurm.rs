//! A sweep as a Slurm job array of shards, and a job that merges them.

use std::path::{Path, PathBuf};

use amoebot_tables::{Folder, Shard};

use super::{Plan, Spec, Sweep};
use crate::catalogue::Catalogue;
use crate::error::{Error, Result};
use crate::shell::quote;

/// What to submit.
pub(crate) struct Submission<'a> {
    pub(crate) spec: &'a Spec,
    /// An absolute path.
    pub(crate) out: &'a Path,
    pub(crate) tasks: u64,
    pub(crate) threads: Option<usize>,
    pub(crate) report: bool,
    /// The user's own options of `sbatch`.
    pub(crate) options: &'a [String],
}

impl Submission<'_> {
    /// Readies the folders, so that one of another experiment is refused now and not in a log tomorrow. Gives the shards
    /// that are still running.
    pub(crate) fn prepare(&self, catalogue: &Catalogue, plan: &Plan, redo_outdated: bool) -> Result<Vec<Shard>> {
        let resume = |shard, path: &Path, folder: &Folder| {
            let sweep = Sweep::resume(catalogue, self.spec, plan, shard, path, folder.results()?)?;
            sweep.check_outdated(redo_outdated).map(|()| sweep)
        };
        let folder = Folder::lock(self.out)?;
        let (mut whole, mut running) = (resume(None, self.out, &folder)?, Vec::new());
        for (shard, path) in self.shards() {
            match Folder::lock(&path) {
                Ok(part) => _ = resume(Some(shard), &path, &part)?.claim(&part, false)?,
                Err(amoebot_tables::Error::InUse(_)) => running.push(shard),
                Err(error) => return Err(error.into()),
            }
        }
        whole.claim(&folder, false)?;
        Ok(running)
    }

    /// Each shard with its folder.
    fn shards(&self) -> impl Iterator<Item = (Shard, PathBuf)> {
        (0..self.tasks).map(|index| (Shard { index, count: self.tasks }, self.shards_folder().join(index.to_string())))
    }

    /// Another number of tasks cuts the plan in another way, so it gets other folders.
    fn shards_folder(&self) -> PathBuf {
        self.out.join(format!("shards-{}", self.tasks))
    }

    /// The POSIX shell script that submits both jobs of `program`. Nothing of the user's reaches a shell or Slurm unquoted.
    pub(crate) fn script(&self, program: &Path) -> Result<String> {
        let word = |path: &Path| match path.to_str() {
            Some(path) => Ok(quote(path).into_owned()),
            None => Err(Error::invalid(format_args!(
                "{} is not valid Unicode, so it cannot go into a script",
                path.display()
            ))),
        };
        let (program, out, shards) = (word(program)?, word(self.out)?, word(&self.shards_folder())?);
        let (source, tasks) = (quote(&self.spec.absolute_source()).into_owned(), self.tasks);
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
            let out = self.out.display();
            return Err(Error::invalid(format_args!("Slurm cannot write logs under {out}: the path has a backslash")));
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
