//! The `amoebot` binary.

fn main() {}
