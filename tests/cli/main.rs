//! The binary and the library, end to end. This is one test program with a module per topic, since each program is slow to link.

mod algorithms;
mod browser;
mod circuits;
mod drawings;
mod fixture;
mod inputs;
mod kept;
mod layout;
mod library;
#[allow(dead_code, reason = "it is here for its unit test")]
#[path = "../../experiments/memory.rs"]
mod memory;
mod own_protocol;
mod parameters;
mod pictures;
mod powers;
mod released;
mod run;
mod schedulers;
mod shapes;
#[cfg(unix)]
mod slurm;
mod support;
mod sweep;
mod verify;
mod waiting;
mod watch;
mod worst_case;
