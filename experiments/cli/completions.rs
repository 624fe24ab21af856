//! `amoebot completions`.

use std::process::ExitCode;

use amoebot_model::{Ports, Scheduler};
use amoebot_ram::Shape;
use clap::builder::PossibleValuesParser;
use clap::{Arg, CommandFactory};
use clap_complete::Shell;

use super::list::names;
use super::{Command, print};
use crate::catalogue::{Catalogue, DISMANTLINGS, MACHINES};
use crate::error::Result;
use crate::run::{Engine, Origin};

/// Print a script that makes a shell complete commands, options and names
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  amoebot completions bash > ~/.local/share/bash-completion/completions/amoebot
  amoebot completions zsh > ~/.zfunc/_amoebot
  amoebot completions fish > ~/.config/fish/completions/amoebot.fish")]
pub(super) struct Args {
    shell: Shell,
}

pub(super) fn run(args: Args, catalogue: &Catalogue) -> Result<ExitCode> {
    // The parsers take more than a list of names, so only this copy of the command line is given the lists.
    let with_names = |option: Arg| {
        let forms: Vec<&str> = match option.get_long() {
            Some("protocol") => catalogue.entries().iter().map(|entry| entry.form.as_str()).collect(),
            Some("shape") => Shape::builtins().map(|(name, _)| name).collect(),
            Some("machine") => names(MACHINES).collect(),
            Some("dismantle") => names(DISMANTLINGS).collect(),
            Some("start") => Origin::names().collect(),
            Some("ports") => names(Ports::NAMES).collect(),
            Some("scheduler") => Scheduler::FORMS.to_vec(),
            Some("engine") => names(Engine::NAMES).collect(),
            _ => return option,
        };
        let stems = forms.into_iter().map(|form| form.split_inclusive(':').next().unwrap_or_default().to_owned());
        option.value_parser(PossibleValuesParser::new(stems))
    };
    let mut command = Command::command().mut_subcommands(|command| command.mut_args(with_names));
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, &catalogue.command, &mut script);
    print(String::from_utf8_lossy(&script).trim_end()).map(|()| ExitCode::SUCCESS)
}
