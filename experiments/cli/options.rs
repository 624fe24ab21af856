//! The options of a run as flags.

use std::ffi::OsString;
use std::fmt::Display;
use std::ops::RangeInclusive;
use std::path::Path;
use std::time::Duration;

use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgGroup, ArgMatches, Command, ValueHint};

use indicatif::HumanDuration;

use super::note;
use crate::catalogue::Catalogue;
use crate::error::Result as Checked;
use crate::input::numbers::within;
use crate::input::picture::is_png;
use crate::run::{Declaration, Engine, Form, Job, OPTIONS, RunOptions};

/// A run of more seconds than this says so before it begins.
const LONG: f64 = 60.0;
/// The group of these flags, for others that conflict with them.
pub(super) const GROUP: &str = "run-options";

/// A flag for every option, or for a command that chooses starts and schedules itself, only those of the program.
pub(super) struct RunArgs<const ALL: bool = true>(pub(super) RunOptions);

impl<const ALL: bool> RunArgs<ALL> {
    fn offered() -> impl Iterator<Item = &'static Declaration> {
        OPTIONS.iter().filter(|option| ALL || RunOptions::OF_PROGRAM.contains(&option.field))
    }
}

impl<const ALL: bool> RunArgs<ALL> {
    /// For a command that makes no one run: warns of the options that have no effect on what the particles run.
    pub(super) fn warn_of_unused_in_program(&self, catalogue: &Catalogue) -> Checked<()> {
        let program = catalogue.program(&self.0.choice(), Path::new(""))?;
        let is_unused = |field| match field {
            "protocol" | "n" => false,
            "straightening" => program.straightening.is_none(),
            "shape" | "machine" | "dismantle" => program.shaping.is_none(),
            "invert" | "threshold" => !program.shaping.as_ref().is_some_and(|shaping| is_png(&shaping.name)),
            _ => true,
        };
        self.0
            .given()
            .filter(|(option, _)| is_unused(option.field))
            .for_each(|(option, _)| warn(&option.key(), "here"));
        Ok(())
    }
}

impl RunArgs {
    /// A sweep gives every option to every protocol, but whoever types one for a single run expects an effect.
    pub(super) fn warn_of_unused(&self, job: &Job) {
        let used = job.all_options(job.seed());
        let is_overruled = self.0.engine.is_some_and(|engine| engine != Engine::Auto && engine != job.engine());
        for (option, _) in self.0.given() {
            if (option.get)(&used).is_none() || option.field == "engine" && is_overruled {
                warn(&option.key(), format_args!("on this run of {}", job.program.protocol));
            }
        }
    }

    /// Says what a user should know before `job` begins: which options have no effect, and that it will take long.
    pub(super) fn announce(&self, job: &Job) {
        self.warn_of_unused(job);
        if let Some(seconds) = job.seconds().filter(|&seconds| seconds > LONG) {
            let time = HumanDuration(Duration::from_secs_f64(seconds));
            let work =
                if job.engine().jumps() { String::new() } else { format!("some {:.0e} activations, and ", job.work) };
            note(format_args!(
                "this run takes {work}about {time}, by a rough estimate; --max-seconds or Ctrl-C ends it sooner"
            ));
        }
    }
}

/// Says that the flag `key` has no effect, and where.
pub(super) fn warn(key: &str, place: impl Display) {
    note(format_args!("warning: --{key} has no effect {place}"));
}

/// The parser of a flag whose value is a whole number in `range`.
pub(super) fn number<T: TryFrom<u64>>(range: RangeInclusive<u64>) -> impl Fn(&str) -> Checked<T> + Clone {
    move |text| within(text, range.clone())
}

/// The parser of `--threads`.
pub(super) fn threads(text: &str) -> Checked<u16> {
    within(text, 1..=4096)
}

fn flag(option: &'static Declaration) -> Arg {
    let checked = |text: OsString| (option.set)(&mut RunOptions::new(), &text).map(|()| text);
    let flag = Arg::new(option.field).long(option.key()).help(option.help);
    let flag = flag.value_parser(OsStringValueParser::new().try_map(checked));
    if option.form == Form::Flag {
        return flag.action(ArgAction::Set).num_args(0).default_missing_value("true");
    }
    flag.value_name(option.placeholder)
        .value_hint(if option.placeholder.contains("FILE") { ValueHint::FilePath } else { ValueHint::Unknown })
        .allow_negative_numbers(option.form != Form::Text)
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE, such as lambda=4")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}

impl<const ALL: bool> clap::Args for RunArgs<ALL> {
    fn augment_args(command: Command) -> Command {
        let set =
            Arg::new("set").long("set").value_name("NAME=VALUE").action(ArgAction::Append).value_parser(assignment);
        let mut flags: Vec<_> = Self::offered().map(flag).collect();
        flags.insert(1, set.help("A parameter of the protocol; may be repeated"));
        let group = ArgGroup::new(GROUP).multiple(true).args(flags.iter().map(|flag| flag.get_id().clone()));
        let heading = "The run (`amoebot list` gives the choices)";
        command.args(flags.into_iter().map(|flag| flag.help_heading(heading))).group(group)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<const ALL: bool> clap::FromArgMatches for RunArgs<ALL> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut args = Self(RunOptions::new());
        args.update_from_arg_matches(matches).map(|()| args)
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        let refuse = |cause: String| clap::Error::raw(clap::error::ErrorKind::ValueValidation, cause);
        for option in Self::offered() {
            if let Some(text) = matches.get_one::<OsString>(option.field) {
                (option.set)(&mut self.0, text).map_err(|error| refuse(error.to_string()))?;
            }
        }
        for (name, value) in matches.get_many::<(String, String)>("set").into_iter().flatten() {
            if self.0.set.insert(name.clone(), value.clone()).is_some() {
                return Err(refuse(format!("--set gives {name} twice")));
            }
        }
        Ok(())
    }
}
