//! A live view of a simulation, served to a browser on this machine.
//!
//! The `server` lets through what the `gate` admits, and hands it to the `driver`, a thread that alone steps the run.
//! The page asks for each `frame` when it has drawn the last, so a slow or closed browser costs the run nothing.

mod command;
mod controls;
mod driver;
mod files;
mod frame;
mod gate;
mod history;
mod pace;
mod recipe;
mod search;
mod server;

use std::sync::{Arc, Mutex, mpsc};
use std::thread;

use self::driver::Driver;
use self::recipe::Recipe;
pub(crate) use self::recipe::check_size;
use self::server::Server;
use crate::catalogue::Catalogue;
use crate::error::{Error, Result};
use crate::run::{RunOptions, Simulation};

/// Serves the page of `amoebot watch`, until it is dropped.
///
/// ```
/// use std::sync::{Arc, Mutex};
///
/// use amoebot::{Catalogue, RunOptions, Viewer};
///
/// let (catalogue, options) = (Catalogue::built_in(), RunOptions::new().protocol("hexagon"));
/// let simulation = Arc::new(Mutex::new(catalogue.simulation(&options)?));
/// let viewer = Viewer::start(&catalogue, &options, simulation.clone(), 0)?;
/// println!("open {}", viewer.url());
/// simulation.lock().unwrap().step(1000); // The page shows this too.
/// # Ok::<(), amoebot::Error>(())
/// ```
pub struct Viewer {
    server: Server,
}

impl Viewer {
    /// Shows `simulation`, which `options` gave, on this `port` of the loopback address, or on any free one for 0.
    ///
    /// The page steps the simulation, for which it holds the lock some 30 ms at a time, and replaces it with another
    /// when an option is changed.
    pub fn start(
        catalogue: &Catalogue,
        options: &RunOptions,
        simulation: Arc<Mutex<Simulation>>,
        port: u16,
    ) -> Result<Self> {
        let (requests, inbox) = mpsc::channel();
        let (server, recipe) = (Server::start(port, requests)?, Recipe::new(catalogue, options));
        // Nobody waits for this thread, which may itself be waiting for the lock. It ends after the server.
        let drive = move || Driver::serve(recipe, &simulation, &inbox);
        thread::Builder::new().name("viewer".into()).stack_size(8 << 20).spawn(drive).map_err(unstarted)?;
        Ok(Self { server })
    }

    /// The address of the page. It holds the token, so whoever knows it can steer the run.
    pub fn url(&self) -> &str {
        &self.server.url
    }
}

fn unstarted(cause: impl std::fmt::Display) -> Error {
    Error::io(format_args!("cannot start the viewer: {cause}"))
}
