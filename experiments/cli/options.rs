//! The options of a run as flags.

use std::ffi::OsString;

use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgGroup, ArgMatches, Command, ValueHint};

use super::note;
use crate::run::{Declaration, Form, Job, OPTIONS, RunOptions};

/// The group of these flags, for others that conflict with them.
pub(super) const GROUP: &str = "run-options";
/// With `set`, the options that say what the particles run, and how many they are.
const OF_PROGRAM: [&str; 7] = ["protocol", "shape", "machine", "dismantle", "n", "invert", "threshold"];

/// A flag for every option, or for a command that chooses starts and schedules itself, only those of the program.
pub(super) struct RunArgs<const ALL: bool = true>(pub(super) RunOptions);

impl<const ALL: bool> RunArgs<ALL> {
    fn offered() -> impl Iterator<Item = &'static Declaration> {
        OPTIONS.iter().filter(|option| ALL || OF_PROGRAM.contains(&option.field))
    }
}

impl RunArgs {
    /// A sweep gives every option to every protocol, but whoever types one for a single run expects an effect.
    pub(super) fn warn_of_unused(&self, job: &Job) {
        let used = job.all_options(job.seed());
        for (option, _) in self.0.given().filter(|(option, _)| (option.get)(&used).is_none()) {
            note(format_args!("warning: --{} has no effect on this run of {}", option.key(), job.program.protocol));
        }
    }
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
