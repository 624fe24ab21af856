//! `amoebot completions`.

use std::process::ExitCode;

use clap::builder::PossibleValuesParser;
use clap::{Arg, CommandFactory};
use clap_complete::Shell;

use super::{Command, print};
use crate::catalogue::Catalogue;
use crate::error::Result;
use crate::run::OPTIONS;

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
        let declared = OPTIONS.iter().find(|declared| option.get_long() == Some(&declared.key()));
        let forms = declared.map(|declared| catalogue.choices(declared)).unwrap_or_default();
        if forms.is_empty() {
            return option;
        }
        let stems = forms.into_iter().map(|form| form.split_inclusive(':').next().unwrap_or_default().to_owned());
        option.value_parser(PossibleValuesParser::new(stems))
    };
    let mut command = Command::command().mut_subcommands(|command| command.mut_args(with_names));
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, &catalogue.command, &mut script);
    print(String::from_utf8_lossy(&script).trim_end()).map(|()| ExitCode::SUCCESS)
}
