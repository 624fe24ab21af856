//! Runs a routine on the host.
