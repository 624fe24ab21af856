//! An experiment engine for programmable matter.
