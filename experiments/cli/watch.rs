//! `amoebot watch`.

use std::process::{Command, ExitCode, Stdio};
use std::sync::{Arc, Mutex};
use std::time::Duration;
use std::{env, thread};

use super::options::{RunArgs, number, warn};
use super::{interrupt, note, print, progress};
use crate::catalogue::Catalogue;
use crate::error::Result;
use crate::viewer::{Viewer, check_size};

/// Watch and steer a run live, in a browser
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  amoebot watch --protocol compression --start line --n 100
  amoebot watch --shape sierpinski --machine unary --n 81
  amoebot watch --case violation.json
  amoebot watch --protocol hexagon --port 8000 --no-open    # then, at home: ssh -L 8000:127.0.0.1:8000 HOST

The first line of standard output is the address of the page. It holds a token, without which nothing is served.
Ctrl-C ends it, with exit status 0.")]
pub(super) struct Args {
    /// The port on 127.0.0.1; 0 takes any free one
    #[arg(long, value_name = "P", default_value = "0", value_parser = number::<u16>(0..=65535))]
    port: u16,
    /// Do not open a browser
    #[arg(long)]
    no_open: bool,
    #[command(flatten)]
    run: RunArgs,
}

pub(super) fn run(args: Args, catalogue: &Catalogue) -> Result<ExitCode> {
    let options = &args.run.0;
    check_size(options.n.unwrap_or(0))?;
    let simulation = catalogue.simulation(options)?;
    check_size(simulation.job.n())?;
    args.run.warn_of_unused(&simulation.job);
    options.max_seconds.inspect(|_| warn("max-seconds", "in a view"));
    let viewer = Viewer::start(catalogue, options, Arc::new(Mutex::new(simulation)), args.port)?;
    let control = interrupt::caught(None);
    progress::hide();
    print(viewer.url())?;
    note("the view is at that address; Ctrl-C ends it");
    if !args.no_open {
        open(viewer.url());
    }
    while !control.is_cancelled() {
        thread::sleep(Duration::from_millis(100));
    }
    Ok(ExitCode::SUCCESS)
}

/// Asks the desktop to open `url`, if there is one. Without, `xdg-open` would start a browser in this terminal.
fn open(url: &str) {
    let has_desktop = ["DISPLAY", "WAYLAND_DISPLAY"].iter().any(|name| env::var_os(name).is_some());
    let opener = match env::consts::OS {
        "macos" => &["open"][..],
        "windows" => &["rundll32", "url.dll,FileProtocolHandler"],
        _ if has_desktop => &["xdg-open"],
        _ => return,
    };
    let mut command = Command::new(opener[0]);
    command.args(&opener[1..]).arg(url).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    // Ctrl-C is for this program, and not for a browser that it has started.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    if let Err(cause) = command.spawn() {
        note(format_args!("warning: cannot open a browser with {}: {cause}", opener[0]));
    }
}
