//! The marker machines.
