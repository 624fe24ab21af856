//! The binary, end to end. This is one test program with a module per topic, since each program is slow to link.

mod fixture;
mod inputs;
mod own_protocol;
mod pictures;
mod released;
mod run;
mod shapes;
mod support;
mod sweep;
mod verify;
mod worst_case;
