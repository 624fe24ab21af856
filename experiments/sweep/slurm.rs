//! A sweep as a Slurm job array of shards, and a job that merges them.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use amoebot_tables::{Folder, Shard};

use super::{Plan, Redo, Spec, Sweep};
use crate::catalogue::Catalogue;
use crate::error::{Error, Result};
use crate::shell::quote;

const SCRIPT: &str = include_str!("../submit.sh");

/// What to submit.
pub(crate) struct Submission<'a> {
    pub(crate) spec: &'a Spec,
    /// An absolute path.
    pub(crate) out: &'a Path,
    pub(crate) tasks: u64,
    /// The most tasks that may run at a time.
    pub(crate) throttle: Option<u64>,
    pub(crate) threads: Option<usize>,
    pub(crate) report: bool,
    /// The user's own options of `sbatch`.
    pub(crate) options: &'a [String],
}

impl Submission<'_> {
    /// Readies the folders, so that one of another experiment is refused now and not in a log tomorrow. Gives the shards
    /// that are still running.
    pub(crate) fn prepare(&self, catalogue: &Catalogue, mut plan: Plan, redo: Redo) -> Result<Vec<Shard>> {
        let folder = Folder::lock(self.out)?;
        folder.results()?.iter().try_for_each(|stored| plan.follow(stored.manifest(), self.spec, catalogue))?;
        let resume = |shard, path: &Path, folder: &Folder| {
            let sweep = Sweep::resume(catalogue, self.spec, &plan, shard, path, redo, folder.results()?)?;
            sweep.check_outdated().map(|()| sweep)
        };
        let (mut whole, mut running) = (resume(None, self.out, &folder)?, Vec::new());
        for (shard, path) in self.shards() {
            amoebot_progress::tell("readying the shards' folders", Some(shard.index as f64 / shard.count as f64));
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

    /// The POSIX shell script that submits both jobs of the `program` that these words start. Nothing of the user's reaches
    /// a shell or Slurm unquoted.
    pub(crate) fn script(&self, program: &[OsString]) -> Result<String> {
        let word = |path: &Path| match path.to_str() {
            Some(path) => Ok(quote(path).into_owned()),
            None => Err(Error::invalid(format_args!(
                "{} is not valid Unicode, so it cannot go into a script",
                path.display()
            ))),
        };
        let program = program.iter().map(|it| word(it.as_ref())).collect::<Result<Vec<_>>>()?.join(" ");
        let (out, shards) = (word(self.out)?, word(&self.shards_folder())?);
        let (source, tasks) = (quote(&self.spec.absolute_source()).into_owned(), self.tasks);
        let task = format!(
            "exec {program} sweep {source} --out {shards}/\"$shard\" --shard \"$shard\"/{tasks} \
             --threads \"${{SLURM_CPUS_ON_NODE:-${{SLURM_CPUS_PER_TASK:-1}}}}\""
        );
        let merge = format!("{program} merge {shards}/* --out {out}{}", if self.report { "" } else { " --no-report" });
        // Slurm reads the whole path of a log as a pattern, in which a backslash cannot be written.
        let pattern = self.out.join("logs").display().to_string().replace('%', "%%");
        if pattern.contains('\\') {
            let out = self.out.display();
            return Err(Error::invalid(format_args!("Slurm cannot write logs under {out}: the path has a backslash")));
        }
        let (options, throttle) = self.users_options()?;
        let values = [
            ("tasks", tasks.to_string()),
            ("throttle", throttle.map_or(String::new(), |throttle| throttle.to_string())),
            ("cpus", self.threads.map_or(String::new(), |threads| threads.to_string())),
            ("logs", self.out.join("logs").display().to_string()),
            ("log_pattern", pattern),
            ("task", task),
            ("merge", merge),
        ];
        let settings = String::from_iter(values.map(|(name, value)| format!("{name}={}\n", quote(&value))));
        let options = String::from_iter(options.into_iter().map(|option| format!(" {}", quote(option))));
        Ok(SCRIPT.replacen("# SETTINGS\n", &format!("{settings}set --{options}\n"), 1).trim_end().to_owned())
    }

    /// The options that both jobs can be given, and the throttle, which may come as `--array=0-49%10`.
    fn users_options(&self) -> Result<(Vec<&str>, Option<u64>)> {
        let (mut options, mut throttle) = (Vec::new(), self.throttle);
        let mut words = self.options.iter().map(String::as_str);
        while let Some(word) = words.next() {
            let array = match word {
                // It would hide the jobs' ids too.
                "--quiet" | "-Q" => continue,
                "--array" | "-a" => words.next(),
                _ => word.strip_prefix("--array=").or_else(|| word.strip_prefix("-a")),
            };
            match array {
                Some(array) => throttle = self.throttle_in(array.trim())?.or(throttle),
                None => options.push(word),
            }
        }
        Ok((options, throttle))
    }

    fn throttle_in(&self, array: &str) -> Result<Option<u64>> {
        let (range, throttle) = array.split_once('%').map_or((array, None), |(range, most)| (range, Some(most)));
        let is_all = ["", &format!("0-{}", self.tasks - 1), &format!("1-{}", self.tasks)].contains(&range);
        match throttle.map(str::parse).transpose() {
            Ok(throttle) if is_all && throttle != Some(0) => Ok(throttle),
            _ => Err(Error::invalid(format_args!(
                "--sbatch=--array={array}: --slurm {} makes the array 0-{}, and --throttle K lets K tasks run at a time",
                self.tasks,
                self.tasks - 1
            ))),
        }
    }
}
